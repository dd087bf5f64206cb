"""`ant-colony`: facilities chosen by the cost of an ant tour of all waiting customers (§4)."""

from dataclasses import dataclass

import numpy as np

from hybrid_lrp.heuristics.papers.siting.planning import site_and_route
from hybrid_lrp.heuristics.papers.siting.rounds import SitingCase
from hybrid_lrp.heuristics.papers.siting.tour_costs import (
    Cycle,
    Tariff,
    TourFigures,
    has_customer_lanes,
)
from hybrid_lrp.heuristics.routers.ants import AntParameters, ant_tour
from hybrid_lrp.heuristics.routers.pieces import neighbourhoods
from hybrid_lrp.instances.arrays import Bools, Floats, Ints
from hybrid_lrp.instances.errors import InputError
from hybrid_lrp.instances.features import FORMAT_1
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.solver.parameters import parameter
from hybrid_lrp.instances.solver.reach import usual_vehicle
from hybrid_lrp.instances.solver.run import Outcome, Run

KEEPS = FORMAT_1

# Past this many candidates times customers, one tour serves all the candidates of a round.
MOST_STOPS_TOURED_APART = 2_000
MOST_STOPS_IN_OWN_TOUR = 500
SHARE_OF_TIME_FOR_PRICING = 0.5


@dataclass(frozen=True)
class Parameters(Tariff, AntParameters):
    cycles: int = parameter(50, "Cycles of the colony for each pricing tour.", least=1)
    pricing: str = parameter(
        "instance",
        "Price tours in the instance's own costs, or by trip cost.",
        choices=("instance", "trip"),
    )


def solve(instance: Instance, run: Run, parameters: Parameters) -> Outcome:
    if not (instance.is_routed or len(instance.customers) < 2 or has_customer_lanes(instance)):
        raise InputError(
            "method ant-colony needs distances between customers, and the distances table has "
            "none; add them, or use the method radiation"
        )
    return site_and_route(
        instance, run, lambda problem: TourPrice(instance, problem, parameters, run)
    )


class TourPrice:
    """Opening, the trunk trip, and a tour of the waiting customers."""

    figure, prefers_more = "costs", False

    def __init__(self, instance: Instance, problem: SitingCase, parameters: Parameters, run: Run):
        self.instance, self.problem, self.parameters, self.run = instance, problem, parameters, run
        self.pricing = run.stage(SHARE_OF_TIME_FOR_PRICING * run.time_left)
        self.homes, self.places = instance.places("facility"), instance.places("customer")
        self.fleet = instance.fleet("delivery")
        self.prices = np.full(len(problem.facilities), np.inf)
        self.common_order: Ints | None = None

    def rate(self, candidates: Ints, waiting: Bools) -> Floats:
        """Once the time for pricing is spent, each candidate keeps its last price."""
        is_late = self.pricing.should_stop()
        due = candidates[np.isinf(self.prices[candidates])] if is_late else candidates
        if len(due) == 0:
            return self.prices[candidates]
        toured = waiting & np.isfinite(self.problem.distance)[candidates].any(axis=0)
        customers = np.flatnonzero(toured)
        is_small = len(customers) <= min(MOST_STOPS_IN_OWN_TOUR, MOST_STOPS_TOURED_APART / len(due))
        common = None if is_small else self._cycle(self._common_order(toured))
        for rank, facility in enumerate(due):
            if self.run.should_stop():
                break
            home = self.homes[facility]
            cycle = common or self._cycle(self._own_order(home, customers, len(due) - rank))
            self.prices[facility] = min(self._price(facility, tour) for tour in cycle.spliced(home))
        return self.prices[candidates]

    def _cycle(self, customers: Ints) -> Cycle:
        return Cycle(
            self.instance.distances, self.places[customers], self.problem.demand[customers]
        )

    def _own_order(self, home: int, customers: Ints, tours_left: int) -> Ints:
        return customers[self._ant_order(np.append(self.places[customers], home), tours_left)]

    def _common_order(self, toured: Bools) -> Ints:
        """One tour of everybody, found once; later rounds skip those who have been served."""
        if self.common_order is None:
            pieces = neighbourhoods(self.instance.distances, self.places)
            for rank, piece in enumerate(pieces):
                if not self.run.should_stop():
                    piece[:-1] = piece[self._ant_order(self.places[piece], len(pieces) - rank)]
            self.common_order = np.concatenate(pieces)
        return self.common_order[toured[self.common_order]]

    def _ant_order(self, places: Ints, tours_left: int) -> Ints:
        """The order of a tour from the last place through the others."""
        if len(places) <= 2:
            return np.arange(len(places) - 1)
        seconds = self.pricing.time_left / (tours_left + 1)
        colony = self.pricing.stage(seconds, iterations=self.parameters.cycles)
        return ant_tour(self.instance.distances, places[-1], places[:-1], colony, self.parameters)

    def _price(self, facility: int, tour: TourFigures) -> float:
        settings, trunk_distance = self.instance.settings, self.problem.trunk_distance[facility]
        if self.parameters.pricing == "trip":
            cost = self.parameters.tour_cost(tour)
            if len(self.instance.sources):
                cost += self.parameters.trunk_cost(trunk_distance, tour.load)
        elif self.instance.is_routed:
            vehicle = usual_vehicle(self.fleet, tour.length, tour.load)
            cost = self.fleet.cost_per_distance[vehicle] * tour.length
        else:
            cost = settings.trunk_unit_cost * trunk_distance * tour.load
            cost += settings.delivery_unit_cost * tour.work
        return float(self.problem.facilities.opening_cost[facility] + cost)
