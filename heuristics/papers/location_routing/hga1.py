"""`hga1` is `gga` from greedy-random facilities and nearest-neighbour routes (section 4.3)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hybrid_lrp.heuristics.papers.ga_framework.evolution import evolve
from hybrid_lrp.heuristics.papers.location_routing import gga
from hybrid_lrp.heuristics.papers.route_decoding.assignment import nearest_depots
from hybrid_lrp.heuristics.papers.route_decoding.decoder import NONE, Decoder
from hybrid_lrp.heuristics.papers.route_decoding.echelon import Ordering, Rows
from hybrid_lrp.instances.arrays import Floats, Ints
from hybrid_lrp.instances.features import FORMAT_1
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.solver.parameters import parameter
from hybrid_lrp.instances.solver.run import Outcome, Run

KEEPS = FORMAT_1

# Added to each demand nearby, as a share of the mean, so that any facility may be drawn.
LEAST_WEIGHT = 0.1


@dataclass(frozen=True)
class Parameters(gga.Parameters):
    assignment: str = parameter(
        "random", "Which of a start's facilities a customer gets.", choices=("random", "nearest")
    )


def solve(instance: Instance, run: Run, parameters: Parameters) -> Outcome:
    return evolve(instance, GreedyStartAlgorithm(instance, run, parameters))


class GreedyStartAlgorithm(gga.GeneralAlgorithm):
    def __init__(self, instance: Instance, run: Run, parameters: Parameters) -> None:
        super().__init__(instance, run, parameters)
        self.to_nearest = parameters.assignment == "nearest"

    @cached_property
    def demand_nearby(self) -> Floats:
        return demand_nearby(self.echelon.decoder)

    def create(self, number: int) -> Rows:
        ranking = greedy_random_ranking(self.rng, self.demand_nearby)
        facility_of = self.echelon.drawn(self.customers, self.to_nearest, ranking)
        return self.echelon.arranged(facility_of, self.customers, Ordering.NEAREST_NEIGHBOUR)


def demand_nearby(decoder: Decoder) -> Floats:
    """For each facility the demand of the customers to which it is the nearest."""
    candidates, customers = (
        np.flatnonzero(decoder.depots.may_open),
        np.arange(len(decoder.leg.stops)),
    )
    nearest = nearest_depots(decoder, candidates, customers)
    reached = nearest != NONE
    demand = decoder.leg.stops["demand"]
    return np.bincount(nearest[reached], demand[reached], len(decoder.hosts)).astype(float)


def greedy_random_ranking(rng: np.random.Generator, demands: Floats) -> Ints:
    """Facilities one by one, each drawn with a chance in proportion to its demand nearby."""
    weights = demands + LEAST_WEIGHT * (demands.sum() / max(1, len(demands)) or 1.0)
    return np.argsort(rng.exponential(size=len(demands)) / weights)
