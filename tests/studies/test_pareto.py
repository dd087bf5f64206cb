import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hybrid_lrp as lrp
from hybrid_lrp.studies.fronts.presentation import fitness
from hybrid_lrp.studies.fronts.probes import Probe
from hybrid_lrp.studies.fronts.zones import Zones

SITES = {
    "id": ["W1", "W2", "W3", "W4"],
    "x": [0, 0, 0, 8],
    "y": [12, 10, 3, 0],
    "opening_cost": [10, 25, 30, 45],
    "distance_to_rail": [9, 1, 6, 2],
}
SHOPS = {"id": ["C1", "C2"], "x": [6, -3], "y": [0, 0]}


def tiny():
    return lrp.from_tables(
        problem="multi-criteria",
        direct_delivery=False,
        sources=[{"id": "S", "x": 0, "y": 0}],
        facilities=SITES,
        customers=SHOPS,
        products=[{"id": "P"}],
        supply=[{"source": "S", "product": "P", "amount": 10}],
        demand=[{"customer": shop, "product": "P", "amount": 1} for shop in SHOPS["id"]],
    )


def every_plan():
    """With no capacities, each shop takes its shortest way through the open sites."""
    sites = np.column_stack([SITES["x"], SITES["y"]])
    shops = np.column_stack([SHOPS["x"], SHOPS["y"]])
    ways = np.linalg.norm(sites, axis=1)[:, None] + np.linalg.norm(sites[:, None] - shops, axis=2)
    for chosen in map(np.array, list(itertools.product([False, True], repeat=4))[1:]):
        yield {
            "transport": ways[chosen].min(axis=0).sum(),
            "opening": chosen @ SITES["opening_cost"],
            "rail": chosen @ SITES["distance_to_rail"],
        }


def front_of(points):
    points = set(map(tuple, points))
    return sorted(p for p in points if sum(np.less_equal(q, p).all() for q in points) == 1)


@pytest.mark.parametrize("criteria", ["opening,transport", "rail,transport,opening"])
def test_the_front_equals_enumeration(criteria):
    names = criteria.split(",")
    study = lrp.pareto(tiny(), criteria, time_limit=600, jobs=1)
    expected = front_of([plan[name] for name in names] for plan in every_plan())
    found = sorted(tuple(row[name] for name in names) for row in study.rows)
    assert np.array(found) == pytest.approx(np.array(expected))
    assert study.finding.startswith(f"The whole front has {len(expected)} points")
    scores = [row["fitness"] for row in study.rows]
    assert scores == sorted(scores, reverse=True)
    for row, result in zip(study.rows, study.results, strict=True):
        assert lrp.check(tiny(), result).criteria[names[0]] == row[names[0]]
    if len(names) == 2:  # W2 alone lies above the line from W1 to W3, so weights never choose it
        assert [row["open_facilities"] for row in study.rows if not row["supported"]] == ["W2"]


def test_a_continuous_front_is_sampled_evenly(line):
    instance = line().with_changes({"facilities.F1.handling_cost": 1})
    study = lrp.pareto(instance, ["delivery", "handling"], 5, time_limit=600, jobs=1)
    points = sorted((row["handling"], row["delivery"]) for row in study.rows)
    expected = [(share, 120 - 2 * share) for share in (0, 2.5, 5, 7.5, 10)]
    assert np.array(points) == pytest.approx(np.array(expected), abs=0.01)
    assert study.finding.startswith("A part of the front")


def test_an_infeasible_instance_exits_1(command):
    done = command("pareto example:kyiv --criteria trunk,delivery --set max_facilities=1 -o f.html")
    assert done.exit_code == 1
    assert "Infeasible" in done.output


@given(st.integers(2, 4), st.integers(1, 30), st.integers(0, 10**6))
def test_zones_lead_to_every_point(count, size, seed):
    plans = np.random.default_rng(seed).integers(0, 8, (size, count)) * 1.0

    def solve(probe):
        allowed = plans[(plans <= probe.ceiling).all(axis=1)]
        return min(allowed, key=lambda plan: (plan[probe.lead], plan.sum()), default=None)

    probes = [Probe(lead, (np.inf,) * count) for lead in range(count)]
    zones = Zones(np.array([solve(probe) for probe in probes]), wanted=10)
    while probes:
        for probe in probes:
            zones.note(probe, point := solve(probe))
            if point is not None:
                zones.add(point)
        probes = zones.next_probes(4)
    assert sorted(map(tuple, zones.points)) == front_of(plans)
    assert zones.are_all_empty


def test_fitness_scores_a_least_value_of_zero_as_one():
    assert fitness(np.array([[0.0, 40], [5, 10], [2, 20]])).tolist() == [1.25, 1, 0.5]
