"""Inputs on which a bound is easy to get wrong. Each optimum is worked out by hand."""

import pytest

from hybrid_lrp.formulations.bounds import improve_bound, instant_bound
from hybrid_lrp.formulations.rounding import Rounding
from hybrid_lrp.instances.solver.run import Run
from tests.strategies import build


def on_a_line(demands, vehicle, spacing=1.0, facility=None, **settings):
    """A facility at 0, and a customer at each multiple of `spacing`."""
    customers = [
        {"id": f"C{n}", "x": n * spacing, "y": 0, "demand": demand}
        for n, demand in enumerate(demands, 1)
    ]
    return build(
        {
            "format": 1,
            "settings": {"problem": "location-routing", **settings},
            "facilities": [{"id": "F", "x": 0, "y": 0, **(facility or {})}],
            "customers": customers,
            "vehicles": [{"id": "van", **vehicle}],
        }
    )


def ring(other_lanes, **vehicle):
    """F, A, B, C, F are 1 apart in that direction."""
    lanes = [
        {"from": a, "to": b, "distance": 1 if a + b in "FABCF" else other_lanes}
        for a in "FABC"
        for b in "FABC"
        if a != b
    ]
    return build(
        {
            "format": 1,
            "settings": {"problem": "location-routing"},
            "facilities": [{"id": "F"}],
            "customers": [{"id": name, "demand": 1} for name in "ABC"],
            "vehicles": [{"id": "van", **vehicle}],
            "distances": lanes,
        }
    )


OPTIMA = {
    "0.1 and 0.2 fit in 0.3": (
        lambda: on_a_line([0.1, 0.2], {"capacity": 0.3, "fixed_cost": 10}, 0.2),
        10.8,
    ),
    "thirds fit in 1": (lambda: on_a_line([1 / 3] * 3, {"capacity": 1, "fixed_cost": 10}), 16),
    "zero demands": (lambda: on_a_line([0, 0, 0], {"capacity": 0, "fixed_cost": 1}, 100), 601),
    "zero demands in a full van": (lambda: on_a_line([0, 5, 0, 5, 0], {"capacity": 5}), 14),
    "a huge capacity": (lambda: on_a_line([1, 2], {"capacity": 999999999, "fixed_cost": 3}), 7),
    "huge demands": (lambda: on_a_line([3e14, 3e14, 1], {"capacity": 4e14}), 8),
    "one point": (lambda: on_a_line([1] * 14, {"capacity": 5, "fixed_cost": 1}, 0.0), 3),
    "nothing costs anything": (lambda: on_a_line([1, 1], {}, 0.0), 0),
    "no customers": (lambda: on_a_line([], {}, facility={"opening_cost": 5}), 0),
    "a dear site": (lambda: on_a_line([1], {}, 0.2, {"opening_cost": 5e11}), 5e11 + 0.4),
    "tiny costs": (lambda: on_a_line([2, 2, 2], {"capacity": 4}, 1e-9), 8e-9),
    "a dear way round": (lambda: ring(50), 4),
    "missing lanes and a limit": (lambda: ring(None, max_distance=4), 4),
}


@pytest.mark.parametrize("name", OPTIMA)
def test_the_bounds_end_at_the_optimum(name):
    make, optimum = OPTIMA[name]
    run = Run(iterations=500)
    assert instant_bound(make()) <= optimum
    assert not improve_bound(make(), run, exact=False).infeasible
    assert optimum * (1 - 1e-6) <= run.best.bound <= optimum


def test_three_sixes_do_not_fit_in_two_tens():
    instance = on_a_line([6, 6, 6], {"capacity": 10, "count": 2})
    assert improve_bound(instance, Run(), exact=False).infeasible


@pytest.mark.parametrize(
    ("vehicle", "facility", "rounding", "expected"),
    [
        ({}, {}, "up", 8),
        ({}, {}, "none", 7.2),
        ({"cost_per_distance": 0.5}, {}, "up", 7.2),
        ({"fixed_cost": 0.5}, {}, "up", 7.2),
        ({}, {"opening_cost": 0.5}, "up", 7.2),
        ({}, {"handling_cost": 1}, "up", 7.2),  # of a demand of 0.5
    ],
)
def test_a_bound_is_rounded_up_only_where_every_cost_is_whole(
    vehicle, facility, rounding, expected
):
    instance = on_a_line([0.5], vehicle, facility=facility, distance_rounding=rounding)
    assert Rounding.of(instance).safe(7.2) == pytest.approx(expected)
    assert Rounding.of(instance).safe(7 + 1e-12) <= 7
