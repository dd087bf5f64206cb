"""`hga2` is `hga1` with a neighbourhood search on each new child (section 4.6)."""

from collections.abc import Iterator

import numpy as np

from hybrid_lrp.heuristics.papers.ga_framework.evolution import evolve
from hybrid_lrp.heuristics.papers.ga_framework.operators import Individual, rank
from hybrid_lrp.heuristics.papers.location_routing.hga1 import GreedyStartAlgorithm, Parameters
from hybrid_lrp.heuristics.papers.location_routing.linked_routes import link, unlink
from hybrid_lrp.heuristics.papers.location_routing.moves import descend
from hybrid_lrp.heuristics.papers.route_decoding.decoder import strips
from hybrid_lrp.heuristics.papers.route_decoding.echelon import Rows
from hybrid_lrp.instances.features import FORMAT_1
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.solver.run import Outcome, Run

KEEPS = FORMAT_1

# A customer is inserted only before or after one of this many nearest customers.
NEIGHBOURS = 20


def solve(instance: Instance, run: Run, parameters: Parameters) -> Outcome:
    return evolve(instance, NeighbourhoodAlgorithm(instance, run, parameters))


class NeighbourhoodAlgorithm(GreedyStartAlgorithm):
    has_local_search = True

    def __init__(self, instance: Instance, run: Run, parameters: Parameters) -> None:
        super().__init__(instance, run, parameters)
        count = len(self.customers)
        # A customer counts among its own, and is passed over.
        self.neighbours = np.empty((count, min(count, NEIGHBOURS + 1)), np.int64)

    def preparation(self) -> Iterator[None]:
        yield from super().preparation()
        leg, wanted = self.echelon.leg, self.neighbours.shape[1]
        for rows, distances in strips(leg, leg.stop_places):
            self.neighbours[rows] = np.sort(np.argpartition(distances, wanted - 1)[:, :wanted])
            yield

    def improve(self, child: Individual[Rows]) -> Individual[Rows]:
        if child.faults:
            return child
        decoder, (depot_of, order, decoded) = self.echelon.decoder, child.genes
        routes = link(decoder, depot_of, decoded.is_open, decoded.tour, decoded.vehicle_at)
        while not descend(decoder, routes, self.neighbours) and not self.run.should_stop():
            pass
        return min(self.evaluate(Rows(*unlink(routes, depot_of, order))), child, key=rank)
