"""Pricing against the enumeration of every route, at random prices."""

import itertools

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.optimize import linprog

import hybrid_lrp as lrp
from hybrid_lrp.formulations.bounds.routed import instant, shares
from hybrid_lrp.formulations.pricing import areas, delivery, problems, trunk
from hybrid_lrp.formulations.pricing.graph_kernels import count_worth_visiting
from hybrid_lrp.formulations.pricing.network import PricingNetwork, whole_levels
from hybrid_lrp.formulations.pricing.variables import OriginalVariables
from hybrid_lrp.instances.arrays import with_tolerance
from hybrid_lrp.instances.solver.run import Run
from tests.strategies import DEMANDS, instances

SEEDS = st.integers(0, 2**32)


def routes(leg, depot):
    """Each vehicle and order of stops that keeps the limits on distance and time, and its cost."""
    matrix, fleet, home = leg.matrix(), leg.fleet, len(leg.demand) + depot
    for size in range(1, len(leg.demand) + 1):
        for stops in map(list, itertools.permutations(range(len(leg.demand)), size)):
            length = matrix[[home, *stops], [*stops, home]].sum()
            duration = length / fleet.speed + leg.service_time[stops].sum()
            allowed = (length <= with_tolerance(fleet.max_distance)) & (length < np.inf)
            for vehicle in np.flatnonzero(
                allowed & (duration <= with_tolerance(fleet.max_duration))
            ):
                cost = fleet.fixed_cost[vehicle] + fleet.cost_per_distance[vehicle] * length
                yield vehicle, stops, cost + leg.assignment_cost[depot, stops].sum()


def least_delivery_cost(network, on, prices):
    leg, least = network.delivery, 0.0
    for depot in range(len(leg.depots)):
        for vehicle, stops, cost in routes(leg, depot):
            fits = leg.demand[stops].sum() <= network.route_room[depot, vehicle]
            if fits and leg.hosts[depot] not in stops:
                paid = [on.routes[depot, vehicle], *on.visits[depot, stops]]
                least = min(least, cost - prices[[*paid, *on.links[stops[:-1], stops[1:]]]].sum())
    return least


def random_prices(variables, seed):
    random = np.random.default_rng(seed)
    prices = random.uniform(-4, 4, variables.count)
    for visits in (variables.delivery.visits, variables.trunk.visits, variables.trunk_loads):
        prices[visits] = random.uniform(-5, 25, visits.shape)
    return prices


def least_found(priced, prices):
    return (priced.columns.cost - priced.columns.variables @ prices).min(initial=0.0)


def price_deliveries(instance, seed, exact=True, needs_exact_levels=True):
    """What pricing finds, the loss that it proves, and the least reduced cost of all routes."""
    network = PricingNetwork(instance)
    variables = OriginalVariables(network)
    prices, usable = random_prices(variables, seed), np.ones(len(instance.facilities), dtype=bool)
    pricer = delivery.DeliveryPricer(network, variables)
    priced = pricer.price(prices, usable, exact, Run())
    least = least_delivery_cost(network, variables.delivery, prices)
    assume(pricer.problems.levels.exact or not needs_exact_levels)
    return least_found(priced, prices), priced.loss, least


@given(instances("location-routing"), SEEDS, st.booleans())
def test_exact_pricing_finds_the_cheapest_delivery_route(instance, seed, by_area):
    assume(len(instance.customers))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(areas, "MOST_CUSTOMERS_UNDIVIDED", 0 if by_area else 9)
        found, _, least = price_deliveries(instance, seed)
    assert found == pytest.approx(least, abs=1e-9)


def test_quick_pricing_finds_only_real_routes_and_nearly_the_cheapest():
    shares_of_least = []

    @given(instances("location-routing"), SEEDS)
    def price(instance, seed):
        assume(len(instance.customers))
        found, _, least = price_deliveries(instance, seed, exact=False)
        assert found >= least - 1e-9
        shares_of_least.extend([found / least] if least else [])

    price()
    assert np.median(shares_of_least) > 0.9


@given(instances("location-routing"), SEEDS, st.integers(0, 2), st.sampled_from([0, 40, 10**6]))
def test_short_memory_and_unfinished_labels_still_bound(instance, seed, neighbours, work):
    assume(len(instance.customers) and instance.facilities.max_routes.all())
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(problems, "NEIGHBOURS", neighbours)
        patch.setattr(delivery, "MOST_WORK", work)
        _, loss, least = price_deliveries(instance, seed, needs_exact_levels=False)
    assert -least - 1e-9 <= loss < np.inf


def least_trunk_cost(network, variables, prices):
    leg, on, least = network.trunk, variables.trunk, 0.0
    for source in range(len(leg.depots)):
        for vehicle, stops, cost in routes(leg, source):
            reserved = leg.depot_demand[stops].sum()
            if reserved > with_tolerance(leg.depots.capacity[source]):
                continue
            pairs = [on.links[pair] for pair in itertools.combinations(sorted(stops), 2)]
            cost -= prices[[on.routes[source, vehicle], *on.visits[source, stops], *pairs]].sum()
            rooms = network.facility_room[stops]
            earnings = np.where(rooms > 0, prices[variables.trunk_loads[source, stops]], 0.0)
            if cost - np.maximum(earnings, 0).sum() < least:
                room = min(with_tolerance(leg.fleet.capacity[vehicle]), network.source_room[source])
                least = min(least, cost + linprog(-earnings, [rooms], [room], bounds=(0, 1)).fun)
    return least


@given(instances("two-echelon", facilities=4), SEEDS, st.sampled_from([2, 15]))
def test_trunk_pricing_is_exact_and_zones_only_relax_it(instance, seed, zones):
    network = PricingNetwork(instance)
    variables = OriginalVariables(network)
    prices = random_prices(variables, seed)
    exact = zones >= len(instance.facilities)
    if not exact:
        prices[variables.trunk.links] = 0.0
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(trunk, "MOST_ZONES", zones)
        pricer = trunk.TrunkPricer(network, variables, network.trunk)
    found = least_found(pricer.price(prices, np.ones(variables.site_count, dtype=bool)), prices)
    least = least_trunk_cost(network, variables, prices)
    assert found == pytest.approx(least, abs=1e-6) if exact else found <= least + 1e-6


@given(st.lists(st.sampled_from([*DEMANDS, 1 / 3, 1e-7]), min_size=1, max_size=6), SEEDS)
def test_what_fits_in_a_vehicle_fits_in_its_levels(demands, seed):
    random, demand = np.random.default_rng(seed), np.array(demands, dtype=float)
    loads = np.array(list(itertools.product([0, 1], repeat=len(demand))))
    room = with_tolerance(random.choice(loads @ demand, 2))
    levels = whole_levels(demand, room, room, int(random.choice([3, 50, 1000])))
    fits, fits_levels = (
        (loads @ demand)[:, None] <= room,
        (loads @ levels.weight)[:, None] <= levels.room,
    )
    assert np.all(fits_levels[fits])
    assert np.array_equal(fits, fits_levels) or not levels.exact


@given(SEEDS)
def test_no_route_of_negative_cost_lies_out_of_reach(seed):
    random = np.random.default_rng(seed)
    least_cost, prize = np.sort(random.uniform(0, 60, 8)), random.uniform(-5, 15, 8)
    weight, sets = random.integers(1, 6, 8), np.array(list(itertools.product([0, 1], repeat=8)))
    pays = (sets @ weight <= 9) & (sets @ prize > (sets * least_cost).max(axis=1))
    reach = count_worth_visiting(least_cost, prize, weight, 9)
    assert not sets[pays, reach:].any()
    assert reach <= np.searchsorted(least_cost, np.maximum(prize, 0).sum())


@pytest.mark.parametrize("center", [None, (60.0, 179.9)])
def test_a_tree_finds_the_same_nearest_lanes_as_the_matrix(center):
    instance = lrp.generate("location-routing", customers=60, seed=2, center=center)
    by_matrix, by_tree = (
        instant.LocationRelaxation(instance, shares.ShareEffort(0, most, by_tree=True)).shares
        for most in (60, 0)
    )
    direct = by_matrix.direct(slice(None))
    assert by_tree.local(slice(None), direct) == pytest.approx(by_matrix.local(slice(None), direct))
