"""`convert --roads`, against distances worked out by hand and against networkx."""

import json
import math

import networkx as nx
import numpy as np
import pytest

import hybrid_lrp as lrp
from tests.instances.io.helpers import delivery, run
from tests.support import public_file

KM_A_STEP = 6371.0088 * math.radians(0.001)


@pytest.fixture
def convert(tmp_path):
    def convert(roads, axes, points, exit_code=0):
        """The first point is a facility, and the others are customers."""
        places = [dict(zip(("id", *axes), (n, *p), strict=True)) for n, p in enumerate(points)]
        document = {
            "problem": "location-routing",
            "facilities": places[:1],
            "customers": places[1:],
        }
        (tmp_path / "in.json").write_text(json.dumps(document))
        words = ("convert", tmp_path / "in.json", "--roads", roads, "-o", tmp_path / "out.json")
        output = run(*words, exit_code=exit_code)
        return output if exit_code else (lrp.read(tmp_path / "out.json"), output)

    return convert


@pytest.fixture
def ring(tmp_path):
    """A one-way square with a parallel street, a loop, and a one-way dead end off corner 1."""
    graph = nx.MultiDiGraph(crs="EPSG:32632")
    for node, (x, y) in enumerate([(0, 0), (100, 0), (100, 100), (0, 100), (130, 0)]):
        graph.add_node(node, x=str(x), y=str(y))
    for start, end, length in [(0, 1, 500), (0, 1, 100), (1, 2, 100), (2, 3, 100), (3, 0, 100)]:
        graph.add_edge(start, end, length=str(length))
    graph.add_edges_from([(1, 4), (2, 2)], length="30")
    nx.write_graphml(graph, tmp_path / "ring.graphml")
    return tmp_path / "ring.graphml"


def test_one_way_streets_and_dead_ends(convert, ring):
    instance, output = convert(ring, "xy", [(0, 0), (100, 0), (130, 0), (130, 0)])
    assert delivery(instance) == [[100, 130, 130]]
    assert instance.distance_matrix("customer", "facility").tolist() == [[300], [330], [330]]
    assert instance.distance_matrix("customer", "customer")[1].tolist() == [30, 0, 0]
    assert "in metres" in output


def test_a_point_off_the_map_is_named_with_its_distance(convert, ring):
    assert "customer 1 (50.0 km)" in convert(ring, "xy", [(0, 0), (50_100, 0)])[1]
    assert "every place is off" in convert(ring, "xy", [(9e4, 0), (0, 9e4)], exit_code=2)


def test_osm_ways_are_driven_as_tagged(convert, tmp_path):
    corners = [(0, 0), (0.001, 0), (0.001, 0.001), (0, 0.001)]
    nodes = [f'<node id="{n}" lon="{x}" lat="{y}"/>' for n, (x, y) in enumerate(corners)]
    ways = [
        ([0, 1, 2, 99], {"highway": "residential", "oneway": "yes"}),
        ([3, 2], {"highway": "primary_link", "oneway": "-1"}),
        ([3, 0], {"highway": "tertiary", "junction": "roundabout"}),
        ([0, 2], {"highway": "footway"}),
        ([0, 3], {"highway": "service", "access": "private"}),
        ([1, 0], {"waterway": "river"}),
    ]
    for refs, tags in ways:
        parts = [f'<nd ref="{ref}"/>' for ref in refs]
        parts += [f'<tag k="{key}" v="{value}"/>' for key, value in tags.items()]
        nodes.append(f"<way>{''.join(parts)}</way>")
    (tmp_path / "a.osm").write_text(f"<osm>{''.join(nodes)}</osm>")
    instance, _ = convert(tmp_path / "a.osm", ("lon", "lat"), corners)
    assert delivery(instance)[0] == pytest.approx([n * KM_A_STEP for n in (1, 2, 3)], abs=1e-6)
    back = instance.distance_matrix("customer", "facility")[0, 0]
    assert back == pytest.approx(3 * KM_A_STEP, abs=1e-6)
    assert "needs lat and lon" in convert(tmp_path / "a.osm", "xy", corners, exit_code=2)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("</graphml>", "", "cannot be read as a road map"),
        ('"length"', '"weight"', "lacks a value for 'length'"),
        (">500<", ">-5<", "has the length -5"),
        ("EPSG:32632", "epsg:4326", "are not coordinates in its crs"),
    ],
)
def test_a_bad_map_exits_2(convert, ring, old, new, message):
    ring.write_text(ring.read_text().replace(old, new))
    assert message in convert(ring, "xy", [(0, 0), (1, 1)], exit_code=2)


@pytest.mark.parametrize("file", ["adliswil/Adliswil", "mission-town/MissionTown"])
def test_public_maps_agree_with_networkx(convert, file):
    pyproj = pytest.importorskip("pyproj")
    path = public_file(f"planner-data/roads-{file}.graphml")
    graph = nx.read_graphml(path)
    nodes = sorted(max(nx.strongly_connected_components(graph), key=len))[::40]
    to_degrees = pyproj.Transformer.from_crs(graph.graph["crs"], 4326, always_xy=True).transform
    points = [to_degrees(float(graph.nodes[n]["x"]), float(graph.nodes[n]["y"])) for n in nodes]
    instance, _ = convert(path, ("lon", "lat"), points)

    def shortest(start, end, parallel):
        return min(float(edge["length"]) for edge in parallel.values())

    rows = [nx.shortest_path_length(graph, node, weight=shortest) for node in nodes[1:]]
    expected = [[row[node] / 1000 for node in nodes[1:]] for row in rows]
    np.testing.assert_allclose(
        instance.distance_matrix("customer", "customer"), expected, atol=1e-6
    )
