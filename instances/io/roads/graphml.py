"""Streets from GraphML, as OSMnx saves it: one edge for each direction that may be driven."""

import io
import math

import networkx as nx

from hybrid_lrp.instances.io.roads.projection import DEGREES


def graphml_streets(data: bytes) -> nx.DiGraph:
    """Nodes with a `point`, and of parallel edges the one of least `length`."""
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
