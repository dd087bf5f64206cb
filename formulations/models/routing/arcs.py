"""A routed leg whose routes are made of moves along arcs, as in both papers."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from hybrid_lrp.formulations.models import terms
from hybrid_lrp.formulations.models.routing.leg_block import LegBlock
from hybrid_lrp.formulations.models.terms import total
from hybrid_lrp.formulations.pyomo_core import pyo
from hybrid_lrp.instances.arrays import Bools
from hybrid_lrp.instances.solver.legs import Trip


class VehicleArc(NamedTuple):
    """A vehicle's move between two nodes, numbered as in `Leg.matrix`."""

    vehicle: int
    tail: int
    head: int
    is_driven: Any


def driven(arcs: Iterable[VehicleArc]) -> Any:
    return total(arc.is_driven for arc in arcs)


class ArcLeg(LegBlock):
    """Moves are `leave`, `drive` and `back`, kept apart as a depot and a stop may share an id."""

    def _add_moves(self, usable: Bools, names: Sequence[str], types: Sequence[int]) -> None:
        """A "vehicle" is a type or, in the paper's model, one vehicle; `types` has each one's."""
        leg, self.types = self.leg, types
        self.stop_count = len(leg.stop_ids)
        self.ids = ids = [*leg.stop_ids, *leg.depots.id]
        self.stop = {id_: node for node, id_ in enumerate(leg.stop_ids)}
        self.depot = {id_: self.stop_count + row for row, id_ in enumerate(leg.depots.id)}
        moves: dict[str, dict[Any, tuple[int, int, int]]] = {"leave": {}, "drive": {}, "back": {}}
        for v, i, j in np.argwhere(usable).tolist():
            moves[self.kind(i, j)][names[v], ids[i], ids[j]] = v, i, j
        self.arcs: list[VehicleArc] = []
        for kind, cells in moves.items():
            self.block.add_component(kind, variable := pyo.Var(list(cells), domain=pyo.Binary))
            self.arcs += [VehicleArc(*cell, variable[index]) for index, cell in cells.items()]
        self.into: dict[int, list[VehicleArc]] = defaultdict(list)
        self.out_of: dict[int, list[VehicleArc]] = defaultdict(list)
        self.between: dict[tuple[int, int], list[VehicleArc]] = {}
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

    def _add_visits(self, equation: str) -> None:
        hosted_by = {stop: depot for depot, stop in self.host.items()}

        @self.block.Constraint(list(self.stop), doc=equation)
        def visited(_: Any, s: str) -> Any:
            hosted = self.assigned(hosted_by[s], s) if s in hosted_by else 0
            return driven(self.into[self.stop[s]]) == total(self.depots_of[s]) - hosted

    def _add_continuity(self, names: Sequence[str], at_stops: str, at_depots: str) -> None:
        number = {name: vehicle for vehicle, name in enumerate(names)}

        def balanced(v: str, node: int) -> Any:
            sides = self.into[node], self.out_of[node]
            ins, outs = ([arc for arc in side if arc.vehicle == number[v]] for side in sides)
            return driven(ins) == driven(outs) if ins or outs else pyo.Constraint.Skip

        @self.block.Constraint(names, list(self.stop), doc=at_stops)
        def moves_on(_: Any, v: str, s: str) -> Any:
            return balanced(v, self.stop[s])

        @self.block.Constraint(names, list(self.depot), doc=at_depots)
        def comes_back(_: Any, v: str, d: str) -> Any:
            return balanced(v, self.depot[d])

    def _forbid_loops(self, among: Sequence[int], equation: str) -> None:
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
        fixed = self.leg.fleet.fixed_cost[list(self.types)].tolist()
        rate = self.leg.fleet.cost_per_distance[list(self.types)].tolist()
        length = self.leg.matrix().tolist()
        return (
            total(fixed[v] * x for v, i, _, x in self.arcs if i >= self.stop_count),
            total(rate[v] * length[i][j] * x for v, i, j, x in self.arcs),
        )

    def trips(self) -> Iterator[Trip]:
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

    def _set_trips(self, trips: Sequence[Trip], loads: Mapping[str, float]) -> None:
        used = {(trip.vehicle, *move) for trip in trips for move in self.path(trip)}
        for arc in self.arcs:
            if not arc.is_driven.fixed:
                arc.is_driven.set_value(int(arc[:3] in used), skip_validation=True)
        position: dict[str, int] = {}
        for trip in trips:
            numbered = [self.ids[s] for s in trip.stops if self.ids[s] in self.block.position]
            position |= {stop: number for number, stop in enumerate(numbered)}
        terms.assign(self.block.position, position)
