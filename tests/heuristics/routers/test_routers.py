"""The routers behind their one interface, on inputs that have broken other tools."""

import gc
import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

import hybrid_lrp as lrp
from hybrid_lrp.heuristics.routers import ROUTERS, ants, or_tools
from hybrid_lrp.heuristics.routers.ants import AntParameters, new_colony, new_walk
from hybrid_lrp.heuristics.routers.ants.kernels import run_cycles
from hybrid_lrp.heuristics.routers.or_tools.model import IntegerScale, OrToolsModel
from hybrid_lrp.heuristics.routers.pieces import neighbourhoods
from hybrid_lrp.heuristics.routers.routed_leg import plan_of, route_leg
from hybrid_lrp.heuristics.routers.savings import savings_trips
from hybrid_lrp.heuristics.routers.task import compile_task
from hybrid_lrp.heuristics.routers.trips import Spare, tour_leg, with_most_routes
from hybrid_lrp.instances.arrays import with_tolerance
from hybrid_lrp.instances.distances import ListedDistances
from hybrid_lrp.instances.generators import generate
from hybrid_lrp.instances.solver.legs import Trip, delivery_leg
from hybrid_lrp.instances.solver.run import Run

each_router = pytest.mark.parametrize("router", ROUTERS)
ITERATIONS = {"search": 3_000, "ortools": 150, "ant-colony": 100}
POINTS = [(3, 9), (8, 8), (9, 2), (5, -4), (-2, -7), (-8, -3), (-7, 5), (1, 2)]


def network(customers, vehicles=(), facilities=None, lanes=None):
    tables = {
        "settings": {"problem": "location-routing"},
        "facilities": facilities or [{"id": "F"} | ({} if lanes else {"x": 0, "y": 0})],
        "customers": customers,
        "vehicles": list(vehicles),
    }
    if lanes:
        tables["distances"] = [{"from": a, "to": b, "distance": d} for (a, b), d in lanes.items()]
    return lrp.from_tables(tables)


def at(points, **columns):
    return [{"id": f"C{i}", "x": x, "y": y, **columns} for i, (x, y) in enumerate(points)]


def routed(instance, router, assignment=None, leg=None, start=None):
    """The routed leg from all the facilities, once the checker has agreed with its cost."""
    leg = leg or delivery_leg(instance)
    assignment = np.array(assignment or [0] * len(leg.stop_ids))
    run = Run(iterations=ITERATIONS[router], router=router, start=start)
    found = route_leg(leg, np.arange(len(leg.depots)), assignment, run)
    checked = lrp.check(instance, plan_of(found))
    assert checked.feasible, checked.violations
    assert checked.objective == pytest.approx(found.cost, rel=1e-9)
    return found


@each_router
def test_fractions_that_fit_exactly_share_a_vehicle(router):
    customers = [
        {"id": "A", "x": 0.3, "y": 0, "demand": 0.1},
        {"id": "B", "x": 0.3, "y": 0.4, "demand": 0.2},
    ]
    instance = network(customers, [{"id": "van", "capacity": 0.3, "max_distance": 1.2}])
    assert routed(instance, router).cost == pytest.approx(1.2)


def test_or_tools_itself_makes_an_exact_fit():
    customers = at([(1.1, 0), (1.1, 0)], demand=1.1, service_time=0.1)
    van = {"id": "van", "capacity": 2.2, "max_distance": 2.2, "max_duration": 2.4}
    apart = lrp.Plan(routes=[lrp.Route("delivery", "van", "F", [c["id"]]) for c in customers])
    assert len(routed(network(customers, [van]), "ortools", start=apart).trips) == 1


@pytest.mark.parametrize("unit", [1e-9, 1e-3, 1, 1e6, 1e15])
def test_integers_keep_a_fit_and_refuse_an_excess(unit):
    amounts, limits = np.array([0.1, 0.2, 0.2000001]) * unit, np.array([0.3, 999999999]) * unit
    scale = IntegerScale(with_tolerance(limits), amounts.sum())
    (a, b, c), (small, large) = scale.amounts(amounts), scale.limits(with_tolerance(limits))
    assert a + b <= small < a + c
    assert a + b + c <= large


@pytest.mark.parametrize(
    ("length", "money", "opening"),
    [
        (1, 1, 0),
        (1000, 1, 0),
        (1e-3, 1, 0),
        (1, 1e6, 0),
        (1, 1e-3, 0),
        (0.04, 1, 5e11),
        (1e7, 1e6, 0),
    ],
)
def test_or_tools_finds_the_optimum_in_any_units(length, money, opening):
    def tour(stops):
        way = [(0, 0), *stops, (0, 0)]
        return 2 + sum(itertools.starmap(math.dist, itertools.pairwise(way)))

    points = POINTS[:7]
    optimum = min(tour(order[:4]) + tour(order[4:]) for order in itertools.permutations(points))
    van = {
        "id": "van",
        "capacity": 4 * money,
        "count": 2,
        "fixed_cost": 2 * length * money,
        "cost_per_distance": money,
        "max_distance": 90 * length,
    }
    instance = network(
        at([(x * length, y * length) for x, y in points], demand=money),
        [van],
        [{"id": "F", "x": 0, "y": 0, "opening_cost": opening, "capacity": 999999999 * money}],
    )
    tangled = [["C0", "C4", "C1", "C5"], ["C2", "C6", "C3"]]
    start = lrp.Plan(routes=[lrp.Route("delivery", "van", "F", stops) for stops in tangled])
    cost = routed(instance, "ortools", start=start).cost - opening
    assert cost / (length * money) == pytest.approx(optimum, rel=1e-4)


@each_router
@pytest.mark.parametrize("others", [50, 1e9, None])
def test_a_one_way_ring_is_driven_its_way_within_a_tight_length(router, others):
    lanes = dict.fromkeys(itertools.permutations("FABC", 2), others)
    lanes |= dict.fromkeys(itertools.pairwise("FABCF"), 1) | {(p, p): 99999 for p in "FABC"}
    instance = network([{"id": c} for c in "CAB"], [{"id": "van", "max_distance": 4}], lanes=lanes)
    assert plan_of(routed(instance, router)).routes[0].stops == ("A", "B", "C")


@each_router
def test_customers_at_one_point_and_on_the_facility(router):
    assert routed(network(at([(0, 0), (0, 0), (3, 4), (3, 4), (3, 4)])), router).cost == 10
    assert routed(network(at([(0, 0)] * 3)), router).cost == 0


@each_router
def test_counts_and_durations_of_a_mixed_fleet(router):
    fleet = [
        {"id": "free", "count": 0, "cost_per_distance": 0},
        {"id": "quick", "count": 1, "capacity": 3, "speed": 10, "max_duration": 7},
        {"id": "slow", "count": 3, "capacity": 2, "max_duration": 40, "fixed_cost": 9},
    ]
    found = routed(network(at(POINTS, demand=1, service_time=1), fleet), router)
    assert sorted(trip.vehicle for trip in found.trips) == [1, 2, 2, 2]


@each_router
def test_a_host_rides_no_vehicle_but_fills_its_depot(router):
    facilities = [{"id": "F", "host": "C7", "capacity": 3}, {"id": "G", "x": 40, "y": 0}]
    found = routed(network(at(POINTS, demand=1), facilities=facilities), router)
    assert found.assignment[7] == 0
    assert all(7 not in trip.stops for trip in found.trips)


@each_router
def test_infinite_assignment_costs_hold_stops_at_their_depots(router):
    facilities = [{"id": "F", "x": 0, "y": 0}, {"id": "G", "x": 40, "y": 0}]
    instance, held = network(at(POINTS), facilities=facilities), [0, 1] * 4
    cost = np.where(np.arange(2)[:, None] == held, 0.0, np.inf)
    leg = replace(delivery_leg(instance), assignment_cost=cost)
    assert routed(instance, router, held, leg).assignment.tolist() == held


@pytest.mark.parametrize("router", ["search", "ortools"])
def test_a_poor_assignment_is_improved(router):
    facilities = [{"id": "F", "x": 0, "y": 0}, {"id": "G", "x": 400, "y": 0}]
    found = routed(network(at(POINTS), facilities=facilities), router, [0, 1] * 4)
    assert found.open_depots.tolist() == [0]


@pytest.mark.parametrize("router", ["ortools", "ant-colony"])
def test_a_large_depot_is_routed_in_pieces_that_share_the_fleet(router, monkeypatch):
    points = np.random.default_rng(0).uniform(-50, 50, (1_100, 2)).tolist()
    fleet = [{"id": f"V{i}", "count": 1, "capacity": 20 + i} for i in range(50)]
    monkeypatch.setitem(ITERATIONS, router, 2)
    assert len(routed(network(at(points, demand=1), fleet), router).trips) <= 50


@pytest.mark.parametrize("router", ["ortools", "ant-colony"])
def test_a_stopped_run_still_gives_its_first_trips(router):
    leg = delivery_leg(network(at(POINTS, demand=1), [{"id": "van", "capacity": 3}]))
    run = Run(router=router)
    run.stop()
    assert route_leg(leg, np.array([0]), np.zeros(8, int), run).assignment.tolist() == [0] * 8


def test_or_tools_models_are_freed():
    def models_alive():
        gc.collect()
        return sum(type(one).__name__ == "RoutingModel" for one in gc.get_objects())

    instance = network(at(POINTS))
    _held = OrToolsModel(delivery_leg(instance), [Trip(0, 0, range(8))])
    routed(instance, "ortools")
    assert models_alive() == 1


def test_a_task_is_its_part_of_the_leg_with_only_what_is_spare():
    facilities = [{"id": id_, "x": 0, "y": 0, "capacity": 9, "max_routes": 3} for id_ in "FG"]
    customers = [row | {"demand": 2, "service_time": n} for n, row in enumerate(at(POINTS))]
    spare = Spare(
        delivery_leg(network(customers, [{"id": "van", "count": 5}], facilities)), np.arange(2)
    )
    spare.take([Trip(0, 1, [0, 1]), Trip(0, 0, [2])])
    task = spare.task(np.array([1]), np.array([7, 4]))
    assert ([*task.stop_ids], [*task.service_time]) == (["C7", "C4"], [7, 4])
    assert task.depots.capacity == pytest.approx([5])
    assert ([*task.depots.max_routes], [*task.fleet.count]) == ([2], [3])


def test_or_tools_starts_from_the_search_where_savings_and_ants_lack_a_rule(monkeypatch):
    instance = network(at(POINTS), [{"id": "van", "max_distance": 30}])
    monkeypatch.setattr(ants, "KEEPS", ants.KEEPS - {"max-distance"})
    monkeypatch.delattr(or_tools, "savings_trips")
    monkeypatch.delattr(ants, "route_fixed_sites")
    assert len(routed(instance, "ortools").trips) > 1


def test_savings_merge_the_largest_saving_first():
    """A and B save 20, C and D 18.2, B and C 11.6; a vehicle takes two."""
    customers = at([(10, 0), (11, 0), (5, 9), (4, 9)], demand=1)
    leg = delivery_leg(network(customers, [{"id": "van", "capacity": 2}]))
    task = Spare(leg, np.array([0])).task(np.array([0]), np.arange(4))
    assert sorted(sorted(t.stops) for t in savings_trips(task, Run(), (1.0,))) == [[0, 1], [2, 3]]


def tour_task(matrix):
    """One round trip from the last of three places."""
    lanes = ListedDistances(3, *np.indices((3, 3)).reshape(2, -1), matrix.ravel())
    return compile_task(with_most_routes(tour_leg(lanes, 2, np.arange(2)), 1))


def test_one_ant_cycle_evaporates_and_then_lays_its_trail():
    """Only the ring depot-0-1-depot exists, so both ants walk it and together lay 1."""
    ring = np.array([[0, 2, np.inf], [np.inf, 0, 4], [1, np.inf, 0]])
    task = tour_task(ring)
    colony = new_colony(task, AntParameters(ants=2, evaporation=0.25, alpha=2, beta=3), seed=0)
    run_cycles(task, colony, new_walk(task), new_walk(task), 1)
    on_ring = np.isfinite(ring) & (ring > 0)
    assert colony.costs[1] == 7
    assert colony.trail == pytest.approx(np.where(on_ring, 1.75, 0.75))
    run_cycles(task, colony, new_walk(task), new_walk(task), 1)
    assert colony.attraction[on_ring] == pytest.approx(1.75**2 * (2 / ring[on_ring]) ** 3)


def test_ants_draw_in_proportion_to_attraction():
    """Stop 0 is twice as near the depot as stop 1: with β 2 it is first four times in five."""
    task = tour_task(np.array([[0.0, 1, 1], [1, 0, 1], [1, 2, 0]]))
    firsts = []
    for seed in range(400):
        colony, walk = new_colony(task, AntParameters(ants=1, beta=2), seed), new_walk(task)
        run_cycles(task, colony, walk, new_walk(task), 1)
        firsts.append(walk.order[0])
    assert firsts.count(0) / 400 == pytest.approx(0.8, abs=0.06)


def test_neighbourhoods_are_a_partition_into_compact_groups():
    instance = generate("location-routing", customers=400)
    places = instance.places("customer")
    groups = neighbourhoods(instance.distances, places, 25)
    assert sorted(np.concatenate(groups)) == list(range(400))
    assert {len(group) for group in groups} == {25}
    distance = instance.distance_matrix("customer", "customer")
    assert np.mean([distance[np.ix_(g, g)].mean() for g in groups]) < distance.mean() / 2.5
