"""Road maps from GraphML and OpenStreetMap files, reduced to what shortest paths need."""

import io
import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError, iterparse

import networkx as nx
import numpy as np

from hybrid_lrp.instances.arrays import Floats
from hybrid_lrp.instances.distances import great_circle_km
from hybrid_lrp.instances.errors import InputError
from hybrid_lrp.instances.io.readers.text import file_bytes

DEGREES = "epsg:4326"
_DRIVABLE = {"motorway", "trunk", "primary", "secondary", "tertiary", "unclassified"}
_DRIVABLE |= {"residential", "living_street", "service", "road"}
# From the most specific rule to the least.
_ACCESS_TAGS = ("motorcar", "motor_vehicle", "vehicle", "access")


@dataclass(frozen=True)
class RoadNetwork:
    """The largest part of a map in which every junction can be reached from every other."""

    file: str
    crs: str
    junctions: Floats  # a row of x and y for each, in the map's coordinates
    metres: Any  # a sparse matrix of street lengths, from row to column


def read_roads(path: Path) -> RoadNetwork:
    readers = {".graphml": _graphml_streets, ".osm": _osm_streets}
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


def _graphml_streets(data: bytes) -> nx.DiGraph:
    """Nodes with a `point`, and of parallel edges the one of least `length`.

    OSMnx saves one edge for each direction that may be driven.
    """
    graph = nx.read_graphml(io.BytesIO(data), force_multigraph=True)
    streets: nx.DiGraph = nx.DiGraph(crs=str(graph.graph.get("crs", DEGREES)))
    for node, values in graph.nodes(data=True):
        streets.add_node(node, point=(float(values["x"]), float(values["y"])))
    for start, end, values in graph.to_directed(as_view=True).edges(data=True):
        length = float(values["length"])
        if not length >= 0:
            raise ValueError(f"the street from {start} to {end} has the length {length}")
        if length < streets.get_edge_data(start, end, {"length": math.inf})["length"]:
            streets.add_edge(start, end, length=length)
    return streets


def _osm_streets(data: bytes) -> nx.DiGraph:
    """The same from OpenStreetMap XML, which also holds footpaths, rivers and buildings."""
    points: dict[str, tuple[float, float]] = {}
    steps: list[tuple[str, str]] = []
    for _, element in iterparse(io.BytesIO(data)):
        if element.tag == "node":
            points[element.attrib["id"]] = (
                float(element.attrib["lon"]),
                float(element.attrib["lat"]),
            )
        elif element.tag == "way":
            tags = {tag.attrib["k"]: tag.attrib["v"] for tag in element.iter("tag")}
            nodes = [node.attrib["ref"] for node in element.iter("nd")]
            steps += [step for order in _directions(tags) for step in pairwise(nodes[::order])]
        if element.tag in ("node", "way", "relation"):
            element.clear()
    # An extract cuts ways off at its edge.
    steps = [(start, end) for start, end in steps if start in points and end in points]
    ends = np.array([(*points[start], *points[end]) for start, end in steps]).reshape(-1, 4)
    streets: nx.DiGraph = nx.DiGraph(crs=DEGREES)
    for step, km in zip(steps, great_circle_km(*ends.T), strict=True):
        streets.add_edge(*step, length=1000 * km)
    nx.set_node_attributes(streets, points, "point")
    return streets


def _directions(tags: Mapping[str, str]) -> tuple[int, ...]:
    """1 where a way may be driven along its nodes, and -1 where against them."""
    highway = tags.get("highway", "")
    access = next((tags[key] for key in _ACCESS_TAGS if key in tags), "yes")
    if highway.removesuffix("_link") not in _DRIVABLE or access in ("no", "private"):
        return ()
    is_implied = highway == "motorway" or tags.get("junction") in ("roundabout", "circular")
    oneway = tags.get("oneway", "yes" if is_implied else "no")
    if oneway in ("yes", "true", "1"):
        return (1,)
    return (-1,) if oneway in ("-1", "reverse") else (1, -1)


def is_degrees(crs: str) -> bool:
    return crs.lower().removeprefix("+init=") == DEGREES or "+proj=longlat" in crs


def in_degrees(points: Floats, crs: str, file: str) -> Floats:
    """Rows of x and y as rows of lon and lat."""
    if is_degrees(crs):
        return points
    try:
        from pyproj import Transformer
        from pyproj.exceptions import ProjError
    except ImportError:
        raise InputError(
            f"{file}: is projected ({crs}); placing lat and lon on it needs pyproj: "
            "pip install pyproj"
        ) from None
    try:
        transformer = Transformer.from_crs(crs, DEGREES, always_xy=True)
        return np.column_stack(transformer.transform(points[:, 0], points[:, 1], errcheck=True))
    except ProjError as error:
        raise InputError(f"{file}: its projection {crs!r} cannot be used: {error}") from None
