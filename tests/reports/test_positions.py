import numpy as np
import pytest

import hybrid_lrp as lrp
from hybrid_lrp.reports.maps import layout
from hybrid_lrp.reports.maps.positions import positions_of


def listed(facilities, customers, lanes):
    distances = [{"from": a, "to": b, "distance": length} for a, b, length in lanes]
    tables = {"facilities": facilities, "customers": customers, "distances": distances}
    return positions_of(lrp.from_tables({"settings": {"problem": "two-stage"}, **tables}))


def ids(prefix, count):
    return [{"id": f"{prefix}{row}"} for row in range(count)]


def all_distances(points):
    return np.linalg.norm(points[:, None] - points, axis=-1)


@pytest.mark.parametrize("most_lanes", [1000, 200])
def test_a_layout_recovers_a_plane_from_delivery_lanes_alone(most_lanes, monkeypatch):
    monkeypatch.setattr(layout, "MOST_LANES", most_lanes)
    truth = all_distances(np.random.default_rng(3).random((66, 2)) * 1000)
    lanes = [(f"F{f}", f"C{c}", truth[f, 6 + c]) for f in range(6) for c in range(60)]
    positions = listed(ids("F", 6), ids("C", 60), [*lanes, ("C0", "C1", 9_999_999)])
    assert positions.kind == "layout"
    assert np.corrcoef(all_distances(positions.points).ravel(), truth.ravel())[0, 1] > 0.99


@pytest.mark.parametrize("length", [0, None, 5])
def test_a_layout_parts_places_that_the_table_does_not(length):
    points = listed(ids("F", 2), ids("C", 3), [("F0", "C0", length)]).points
    assert np.isfinite(points).all()
    assert len(np.unique(points, axis=0)) == 5


def test_coordinates_are_used_beside_a_table_and_a_missing_one_is_owned_up_to():
    customers = [{"id": "C0", "lat": 60, "lon": 25}, {"id": "C1", "lat": 0, "lon": 26}]
    positions = listed(ids("F", 1), customers, [("F0", "C0", 1), ("F0", "C1", 1)])
    assert "lack of coordinates: 1 place" in positions.note
    assert positions.drawn[1:].ravel() == pytest.approx([25, 75.4561, 26, 0], abs=1e-4)


def test_a_network_across_the_date_line_stays_together():
    site, customer = {"id": "F", "lat": -17, "lon": 179}, {"id": "C", "lat": -17, "lon": -179}
    assert listed([site], [customer], [("F", "C", 1)]).drawn[:, 0].tolist() == [179, 181]
