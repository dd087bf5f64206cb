"""A road map, reduced to what shortest paths need."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError

import networkx as nx
import numpy as np

from hybrid_lrp.instances.arrays import Floats
from hybrid_lrp.instances.errors import InputError
from hybrid_lrp.instances.io.readers.text import file_bytes
from hybrid_lrp.instances.io.roads.graphml import graphml_streets
from hybrid_lrp.instances.io.roads.osm import osm_streets
from hybrid_lrp.instances.io.roads.projection import is_degrees


@dataclass(frozen=True)
class RoadNetwork:
    """The largest part of a map in which every junction can be reached from every other."""

    file: str
    crs: str
    junctions: Floats  # a row of x and y for each, in the map's coordinates
    metres: Any  # a sparse matrix of street lengths, from row to column


def read_roads(path: Path) -> RoadNetwork:
    readers = {".graphml": graphml_streets, ".osm": osm_streets}
    if path.suffix.lower() not in readers:
        raise InputError(f"{path}: a road map must be an OSMnx .graphml or an .osm XML file")
    data = file_bytes(path)
    try:
        streets = readers[path.suffix.lower()](data)
    except KeyError as error:
        raise InputError(f"{path}: is not a road map: it lacks a value for {error}") from None
    except (ParseError, nx.NetworkXError, ValueError, TypeError, LookupError) as error:
        raise InputError(f"{path}: cannot be read as a road map: {error}") from None
    connected = max(nx.strongly_connected_components(streets), key=len, default=())
    nodes = [node for node in streets if node in connected]
    if len(nodes) < 2:
        raise InputError(f"{path}: has no streets on which a vehicle can drive there and back")
    junctions = np.array([streets.nodes[node]["point"] for node in nodes])
    crs = streets.graph["crs"]
    if not np.isfinite(junctions).all() or (is_degrees(crs) and (abs(junctions) > (180, 90)).any()):
        raise InputError(f"{path}: its nodes' x and y are not coordinates in its crs, {crs}")
    metres = nx.to_scipy_sparse_array(streets, nodes, dtype=np.dtype(float), weight="length")
    return RoadNetwork(str(path), crs, junctions, metres)
