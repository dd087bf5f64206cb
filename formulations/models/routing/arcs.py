"""The variables of a routed leg that both formulations share, and the way to and from routes."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from hybrid_lrp.formulations.models import base
from hybrid_lrp.formulations.models.base import total
from hybrid_lrp.formulations.models.routing.resources import may_serve
from hybrid_lrp.instances.arrays import Bools
from hybrid_lrp.instances.legs import Leg, Trip


class Arc(NamedTuple):
    """A vehicle's move between two nodes, numbered as in `Leg.matrix`."""

    vehicle: int
    tail: int
    head: int
    is_driven: Any


def driven(arcs: Iterable[Arc]) -> Any:
    return total(arc.is_driven for arc in arcs)


class LegVariables:
    """`assigned[depot, stop]`, and a vehicle's moves `leave`, `drive` and `back`, on a block.

    The moves are three variables, since a depot and a stop may have the same id. A "vehicle" is
    a type or, in the paper's model, one vehicle; `types` gives the type of each.
    """

    def __init__(
        self, block: Any, leg: Leg, usable: Bools, names: Sequence[Any], types: Sequence[int]
    ) -> None:
        self.block, self.leg, self.types = block, leg, types
        self.stop_count = count = len(leg.stop_ids)
        self.ids = ids = [*leg.stop_ids, *leg.depots.id]
        self.stop = {id_: node for node, id_ in enumerate(leg.stop_ids)}
        self.depot = {id_: count + row for row, id_ in enumerate(leg.depots.id)}
        pairs = base.id_pairs(leg.depots.id, leg.stop_ids, may_serve(leg))
        block.assigned = pyo.Var(pairs, domain=pyo.Binary)
        moves: dict[str, dict[Any, list[int]]] = {"leave": {}, "drive": {}, "back": {}}
        for v, i, j in np.argwhere(usable).tolist():
            moves[self.kind(i, j)][names[v], ids[i], ids[j]] = [v, i, j]
        self.arcs: list[Arc] = []
        for kind, cells in moves.items():
            block.add_component(kind, variable := pyo.Var(list(cells), domain=pyo.Binary))
            self.arcs += [Arc(*cell, variable[index]) for index, cell in cells.items()]
        self.into: dict[int, list[Arc]] = defaultdict(list)
        self.out_of: dict[int, list[Arc]] = defaultdict(list)
        self.between: dict[tuple[int, int], list[Arc]] = {}
        for arc in self.arcs:
            self.into[arc.head].append(arc)
            self.out_of[arc.tail].append(arc)
            self.between.setdefault((arc.tail, arc.head), []).append(arc)

    def kind(self, tail: int, head: int) -> str:
        if tail >= self.stop_count:
            return "leave"
        return "back" if head >= self.stop_count else "drive"

    def moves(self, tail: int, head: int) -> Any:
        """1 if any vehicle goes from one node straight to the other."""
        return driven(self.between.get((tail, head), ()))

    def assigned(self, depot: str, stop: str) -> Any:
        return base.entry(self.block.assigned, (depot, stop))

    def forbid_loops(self, among: Sequence[int], equation: str) -> None:
        """Number these stops along their routes (Miller, Tucker and Zemlin), so no loop closes."""
        block, ids, count = self.block, self.ids, len(among)
        block.position = pyo.Var([ids[i] for i in among], bounds=(0, count - 1))
        pairs = [(ids[i], ids[j]) for i in among for j in among if (i, j) in self.between]

        @block.Constraint(pairs, doc=equation)
        def no_loop(_: Any, a: str, b: str) -> Any:
            i, j = self.stop[a], self.stop[b]
            moves = count * self.moves(i, j) + (count - 2) * self.moves(j, i)
            return block.position[a] - block.position[b] + moves <= count - 1

    def costs(self) -> tuple[Any, Any]:
        """The vehicles' fixed costs, and their travel."""
        fixed = self.leg.fleet.fixed_cost[list(self.types)].tolist()
        rate = self.leg.fleet.cost_per_distance[list(self.types)].tolist()
        length = self.leg.matrix().tolist()
        return (
            total(fixed[v] * x for v, i, _, x in self.arcs if i >= self.stop_count),
            total(rate[v] * length[i][j] * x for v, i, j, x in self.arcs),
        )

    def trips(self) -> Iterator[Trip]:
        """The routes that the variables' values stand for."""
        used = [arc for arc in self.arcs if (arc.is_driven.value or 0) > 0.5]
        following = {arc.tail: arc.head for arc in used if arc.tail < self.stop_count}
        for vehicle, depot, node, _ in used:
            if depot >= self.stop_count:
                stops = []
                while node in following:
                    stops.append(node)
                    node = following.pop(node)
                yield Trip(self.types[vehicle], depot - self.stop_count, stops)

    def path(self, trip: Trip) -> list[tuple[int, int]]:
        depot = self.stop_count + trip.depot
        return list(pairwise([depot, *trip.stops, depot]))

    def set_trips(self, trips: Sequence[Trip], hosted: Iterable[tuple[str, str]] = ()) -> None:
        """Load trips whose `vehicle` counts as in `types`, and the (depot, host) pairs served."""
        used = {(trip.vehicle, *move) for trip in trips for move in self.path(trip)}
        for arc in self.arcs:
            if not arc.is_driven.fixed:
                arc.is_driven.set_value(int(arc[:3] in used), skip_validation=True)
        depots, ids, position = self.leg.depots.id, self.ids, {}
        pairs = [(depots[trip.depot], ids[stop]) for trip in trips for stop in trip.stops]
        base.assign(self.block.assigned, dict.fromkeys([*pairs, *hosted], 1))
        for trip in trips:
            numbered = [ids[stop] for stop in trip.stops if ids[stop] in self.block.position]
            position |= {stop: number for number, stop in enumerate(numbered)}
        base.assign(self.block.position, position)
