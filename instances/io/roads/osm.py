"""Streets from OpenStreetMap XML, which also holds footpaths, rivers and buildings."""

import io
from collections.abc import Mapping
from itertools import pairwise
from xml.etree.ElementTree import iterparse

import networkx as nx
import numpy as np

from hybrid_lrp.instances.distances import great_circle_km
from hybrid_lrp.instances.io.roads.projection import DEGREES

_DRIVABLE = {"motorway", "trunk", "primary", "secondary", "tertiary", "unclassified"}
_DRIVABLE |= {"residential", "living_street", "service", "road"}
# From the most specific rule to the least.
_ACCESS_TAGS = ("motorcar", "motor_vehicle", "vehicle", "access")


def osm_streets(data: bytes) -> nx.DiGraph:
    """Nodes with a `point`, and an edge with a `length` for each direction that may be driven."""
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
