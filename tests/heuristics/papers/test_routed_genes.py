"""Decoding, ordering and the neighbourhood search of the routed algorithms."""

import itertools
import math
import random

import numpy as np
import pytest

import hybrid_lrp as lrp
from hybrid_lrp.heuristics.papers import two_echelon
from hybrid_lrp.heuristics.papers.location_routing import gga, hga1, hga2, linked_routes, moves
from hybrid_lrp.heuristics.papers.route_decoding import decoder as decoder
from hybrid_lrp.heuristics.papers.route_decoding.echelon import Ordering, Rows
from hybrid_lrp.instances.distances import ComputedDistances
from hybrid_lrp.instances.solver.run import Run
from tests.strategies import build, draw_document


def places(prefix, points, **columns):
    return [
        {"id": f"{prefix}{number}", "x": x, "y": y, **columns}
        for number, (x, y) in enumerate(points, 1)
    ]


def routed(facilities, customers, **tables):
    settings = {"problem": "location-routing", **tables.pop("settings", {})}
    return build({"settings": settings, "facilities": facilities, "customers": customers, **tables})


def prepared(instance, kind=hga2.NeighbourhoodAlgorithm, parameters=hga2.Parameters):
    algorithm = kind(instance, Run(), parameters())
    list(algorithm.preparation())
    return algorithm


def rows(facilities, order):
    """Genes as the thesis prints them, counted from 1."""
    return Rows(np.array(facilities) - 1, np.array(order) - 1)


def tours(algorithm, genes):
    plan = algorithm.plan(algorithm.evaluate(genes).genes)
    return [" ".join([route.start, *route.stops]) for route in plan.routes]


FIRST = rows([3, 2, 2, 3, 3, 1, 1, 1, 3, 1], [4, 6, 8, 2, 3, 1, 5, 7, 9, 10])
SECOND = rows([1, 3, 1, 3, 3, 1, 2, 1, 1, 2], [9, 10, 3, 7, 6, 8, 2, 4, 5, 1])


@pytest.fixture(scope="module")
def ten_hospitals():
    banks = [{"id": f"F{bank}", "host": host} for bank, host in enumerate(["H6", "H2", "H4"], 1)]
    return routed(banks, places("H", [(n, n * n % 7) for n in range(10)], demand=1))


def test_the_chromosome_of_figure_3_2_drives_6_8_7_10_6(ten_hospitals):
    assert tours(prepared(ten_hospitals), FIRST) == ["F1 H8 H7 H10", "F2 H3", "F3 H1 H5 H9"]


def test_crossover_gives_the_offspring_of_figure_3_4():
    child = gga.crossed(FIRST, SECOND, 4, 10)
    assert (child.depot_of + 1).tolist() == [3, 2, 2, 3, 3, 1, 2, 1, 1, 2]
    assert (child.order + 1).tolist() == [4, 6, 8, 2, 9, 10, 3, 7, 5, 1]


def test_inversion_changes_exactly_one_assignment_gene(ten_hospitals):
    algorithm = prepared(ten_hospitals)
    for mutant in (algorithm.mutate(FIRST) for _ in range(20)):
        assert (mutant.depot_of != FIRST.depot_of).sum() == 1
        assert np.array_equal(mutant.order, FIRST.order)


def test_a_fifth_of_the_population_is_selected(ten_hospitals):
    algorithm = prepared(ten_hospitals)
    assert algorithm.couples([algorithm.evaluate(FIRST)] * 500).shape == (50, 2)


def test_the_hospitals_of_highest_demand_in_table_4_4_become_banks_most_often():
    demands = [2, 4, 1, 6, 3, 7, 5, 3, 6, 4]
    hospitals = [{"id": f"H{n}", "x": n, "y": 0, "demand": d} for n, d in enumerate(demands, 1)]
    algorithm = prepared(routed([{"id": h["id"], "host": h["id"]} for h in hospitals], hospitals))
    assert algorithm.demand_nearby.tolist() == demands
    firsts = [
        hga1.greedy_random_ranking(algorithm.rng, algorithm.demand_nearby)[0] for _ in range(3000)
    ]
    by_frequency = np.argsort(np.bincount(firsts)) + 1
    assert (by_frequency[0], set(by_frequency[-3:])) == (3, {4, 6, 9})


@pytest.mark.parametrize(
    ("ordering", "tour"),
    [(Ordering.SAVINGS, "F1 C2 C3 C1 C4"), (Ordering.NEAREST_NEIGHBOUR, "F1 C2 C1 C3 C4")],
)
def test_savings_goes_by_the_depot_and_nearest_neighbour_by_the_last_stop(ordering, tour):
    customers = places("C", [(3, 0), (1, 0), (-2, 0), (-5, 0)])
    algorithm = prepared(routed(places("F", [(0, 0)], max_routes=1), customers))
    assert tours(
        algorithm, algorithm.echelon.arranged(np.zeros(4, int), np.arange(4), ordering)
    ) == [tour]


def test_the_hybrid_start_is_30_30_40():
    instance = lrp.generate("two-echelon", customers=8)
    algorithm = prepared(instance, two_echelon.HybridStartAlgorithm, two_echelon.Parameters)
    starts = [algorithm.create(number).ordering for number in range(30)]
    kinds = Ordering.SAVINGS, Ordering.NEAREST_NEIGHBOUR, Ordering.RANDOM
    assert [starts.count(kind) for kind in kinds] == [9, 9, 12]


def test_a_two_echelon_mutation_is_two_swaps():
    instance = lrp.generate("two-echelon", customers=30)
    algorithm = prepared(instance, two_echelon.HybridStartAlgorithm, two_echelon.Parameters)
    parent = two_echelon.EchelonChromosome(np.arange(30), Ordering.RANDOM)
    mutants = [algorithm.mutate(parent).facility_of for _ in range(20)]
    assert all(sorted(mutant) == list(range(30)) for mutant in mutants)
    assert max((mutant != parent.facility_of).sum() for mutant in mutants) == 4


@pytest.mark.parametrize(
    ("settings", "genes", "mended"),
    [
        ({}, [1, 1, 1, 3], [1, 1, 3, 3]),  # the overflow goes to an open facility
        ({}, [1, 1, 1, 1], [1, 1, 2, 2]),  # or opens the nearest
        ({"max_facilities": 2}, [1, 1, 2, 3], [1, 1, 2, 2]),
    ],
)
def test_an_assignment_is_mended_to_keep_capacity_and_the_number_of_sites(settings, genes, mended):
    facilities = places("F", [(0, 0), (10, 0), (20, 0)], capacity=10)
    customers = places("C", [(1, 0), (2, 0), (3, 0), (4, 0)], demand=5)
    algorithm = prepared(routed(facilities, customers, settings=settings))
    individual = algorithm.evaluate(rows(genes, [1, 2, 3, 4]))
    assert ((individual.genes.depot_of + 1).tolist(), individual.faults) == (mended, 0)


def awkward_instance(seed):
    """Two facilities and five customers, with a mixed fleet and every limit on a route."""
    pick = random.Random(seed).choice
    facilities = [{"id": f"F{n}", "max_routes": pick([1, 2, None])} for n in (1, 2)]
    customers = [
        {"id": f"C{n}", "demand": pick([0, 1, 2, 4]), "service_time": pick([0, 3])}
        for n in range(5)
    ]
    vehicles = [
        {
            "id": f"V{n}",
            "capacity": pick([4, 6, 9]),
            "count": pick([0, 1, 1, 2, None]),
            "fixed_cost": pick([0, 5]),
            "cost_per_distance": pick([0, 1, 2]),
            "max_distance": pick([25, None]),
            "max_duration": pick([20, None]),
            "speed": pick([1, 2]),
        }
        for n in range(3)
    ]
    pairs = itertools.permutations([place["id"] for place in facilities + customers], 2)
    lanes = [{"from": a, "to": b, "distance": pick([*range(12), None])} for a, b in pairs]
    return routed(facilities, customers, vehicles=vehicles, distances=lanes)


def every_split(leg, depot, stops):
    """Each way to cut the stops into routes that keep their vehicles' limits: (vehicle, cost)s."""
    if not stops:
        yield []
    fleet, matrix, home = leg.fleet, leg.matrix(), len(leg.stop_ids) + depot
    for cut, vehicle in itertools.product(range(1, len(stops) + 1), range(len(fleet))):
        route = stops[:cut]
        length = sum(matrix[lane] for lane in itertools.pairwise([home, *route, home]))
        duration = length / fleet.speed[vehicle] + leg.service_time[route].sum()
        fits = leg.demand[route].sum() <= fleet.capacity[vehicle] and math.isfinite(length)
        if (
            fits
            and length <= fleet.max_distance[vehicle]
            and duration <= fleet.max_duration[vehicle]
        ):
            cost = fleet.fixed_cost[vehicle] + fleet.cost_per_distance[vehicle] * length
            yield from ([(vehicle, cost), *rest] for rest in every_split(leg, depot, stops[cut:]))


def split_and_least_cost(seed):
    algorithm = prepared(awkward_instance(seed))
    leg, individual = (
        algorithm.echelon.leg,
        algorithm.evaluate(rows([1, 2, 1, 2, 1], [5, 2, 3, 4, 1])),
    )
    depot_of, order, _ = individual.genes
    splits = [
        [
            split
            for split in every_split(leg, depot, [*order[depot_of[order] == depot]])
            if len(split) <= most
        ]
        for depot, most in enumerate(leg.depots.max_routes)
    ]
    least = math.inf
    for first, second in itertools.product(*splits) if min(depot_of) >= 0 else ():
        vehicles, costs = zip(*first, *second, strict=True)
        if (np.bincount(vehicles, minlength=3) <= leg.fleet.count).all():
            least = min(least, sum(costs))
    return math.inf if individual.faults else individual.cost, least


def test_the_split_is_the_cheapest_by_enumeration():
    found, least = np.array([split_and_least_cost(seed) for seed in range(100)]).T
    assert found == pytest.approx(least)
    assert 30 <= np.isfinite(least).sum() <= 90


def after_moves(algorithm, genes, neighbours):
    depot_of, order, decoded = algorithm.evaluate(genes).genes
    leg = algorithm.echelon.decoder
    routes = linked_routes.link(leg, depot_of, decoded.is_open, decoded.tour, decoded.vehicle_at)
    assert moves.descend(leg, routes, neighbours)
    return tours(algorithm, Rows(*linked_routes.unlink(routes, depot_of, order)))


def test_two_opt_turns_1_2_3_4_5_into_1_4_3_2_5_as_in_figure_4_2():
    customers = places("C", [(0, 4), (8, 4), (6, 8), (2, 8), (8, 0)])
    algorithm = prepared(routed(places("F", [(0, 0)], max_routes=1), customers))
    nobody = np.empty((5, 0), np.int64)  # no neighbours, and so no insertions
    assert after_moves(algorithm, rows([1] * 5, [1, 2, 3, 4, 5]), nobody) == ["F1 C1 C4 C3 C2 C5"]


def test_insertion_moves_customer_3_in_front_of_1_as_in_figure_4_1():
    customers = places("C", [(0, 4), (4, 4), (-1, 2), (30, 4)], demand=1)
    algorithm = prepared(routed(places("F", [(0, 0), (30, 0)], capacity=3), customers))
    genes = rows([1, 1, 2, 2], [1, 2, 3, 4])
    assert after_moves(algorithm, genes, algorithm.neighbours) == ["F1 C3 C1 C2", "F2 C4"]


def test_moves_keep_every_limit_and_never_raise_the_cost():
    improved = 0
    for seed in range(60):
        algorithm = prepared(build(draw_document("location-routing", seed, customers=9)))
        leg = algorithm.echelon.decoder
        starts = [algorithm.evaluate(algorithm.create(number)) for number in range(5)]
        for start in (start for start in starts if not start.faults):
            depot_of, order, (is_open, _, tour, vehicle_at, *_) = start.genes
            routes = linked_routes.link(leg, depot_of, is_open, tour, vehicle_at)
            assert moves.descend(leg, routes, algorithm.neighbours)
            moved = algorithm.evaluate(Rows(*linked_routes.unlink(routes, depot_of, order)))
            assert not moved.faults
            assert moved.cost <= start.cost * (1 + 1e-9)
            improved += moved.cost < start.cost * (1 - 1e-9)
    assert improved >= 30


def test_a_depot_out_of_reach_is_ruled_out_only_where_another_is_within_it(monkeypatch):
    monkeypatch.setattr(decoder, "CELLS_IN_A_STRIP", 3)
    facilities, customers = places("F", [(0, 0), (8, 0)]), places("C", [(4, 0), (4, 9), (9, 0)])
    algorithm = prepared(routed(facilities, customers, vehicles=[{"id": "V", "max_distance": 8}]))
    costs = algorithm.echelon.decoder.leg.assignment_costs
    assert costs.tolist() == [[0, 0], [0, 0], [math.inf, 0]]


def test_a_run_can_stop_while_its_matrix_is_filled(monkeypatch):
    instance, cells = lrp.generate("location-routing", customers=1_500, facilities=2), []
    between = ComputedDistances.between

    def counted(*arguments):
        distances = between(*arguments)
        cells.append(distances.size)
        return distances

    monkeypatch.setattr(ComputedDistances, "between", counted)
    assert gga.solve(instance, Run(time_limit=0), gga.Parameters()).plan is None
    assert decoder.CELLS_IN_A_STRIP <= sum(cells) < 2 * decoder.CELLS_IN_A_STRIP


@pytest.mark.parametrize("center", [None, (50.0, 10.0)])
@pytest.mark.parametrize("rounding", ["none", "up"])
def test_distances_computed_on_demand_are_those_of_the_checker(monkeypatch, center, rounding):
    monkeypatch.setattr(decoder, "MOST_SPOTS_KEPT_DENSE", 0)
    changes = {"distance_rounding": rounding, "distance_factor": 1.3, "trunk_distance_factor": 2}
    instance = lrp.generate("two-echelon", customers=15, center=center).with_changes(changes)
    algorithm = prepared(instance, two_echelon.HybridStartAlgorithm, two_echelon.Parameters)
    individual = algorithm.evaluate(algorithm.create(0))
    audit = lrp.check(instance, algorithm.plan(individual.genes))
    assert individual.cost == pytest.approx(audit.objective, rel=1e-12)


def test_a_split_of_very_long_routes_tries_fewer_cuts_and_stays_feasible():
    customers = places("C", [(n % 100, n // 100) for n in range(9_000)], demand=1)
    instance = routed(places("F", [(0, 0)]), customers, vehicles=[{"id": "V", "capacity": 4_501}])
    algorithm = prepared(instance, gga.GeneralAlgorithm)
    individual = algorithm.evaluate(Rows(np.zeros(9_000, np.int64), np.arange(9_000)))
    plan = algorithm.plan(individual.genes)
    assert len(plan.routes) == 2
    assert lrp.check(instance, plan).objective == pytest.approx(individual.cost)
