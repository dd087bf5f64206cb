"""One of a route's `rules.resources`, such as its load, as a commodity that flows along its arcs.

With u_sj what a route has used when it leaves stop s for node j, and r_vij the use of a step:

    Σ_j u_sj = Σ_i u_is + Σ_vi r_vis x_vis + the stop's own load, where that is a variable
    Σ_v before_vs x_vsj ≤ u_sj ≤ Σ_v (limit_v − r_vsj − after_vj) x_vsj
"""

from collections.abc import Mapping, Sequence
from typing import Any

from hybrid_lrp.formulations.models import terms
from hybrid_lrp.formulations.models.routing.arcs import ArcLeg, VehicleArc
from hybrid_lrp.formulations.models.routing.rules import Resource
from hybrid_lrp.formulations.models.terms import total
from hybrid_lrp.formulations.pyomo_core import pyo
from hybrid_lrp.instances.solver.legs import Trip


class ResourceFlow:
    """Adds a block named as the resource, with `used[move, from, to]`."""

    def __init__(self, routes: ArcLeg, resource: Resource, stop_load: Any = None) -> None:
        self.routes, self.resource, self.stop_load = routes, resource, stop_load
        routes.block.add_component(resource.name, block := pyo.Block())
        ids, is_load = routes.ids, resource.name == "load"
        self.index = {
            (i, j): (routes.kind(i, j), ids[i], ids[j])
            for i, j in routes.between
            if i < routes.stop_count
        }
        arcs: dict[Any, list[VehicleArc]] = {
            index: routes.between[move] for move, index in self.index.items()
        }
        block.used = self.used = pyo.Var(
            list(arcs), bounds=lambda _, *index: (0, max(map(self._room, arcs[index])))
        )

        @block.Constraint(list(routes.stop), doc="(3.9), [6], [14], [18]" if is_load else None)
        def grows(_: Any, s: str) -> Any:
            node = routes.stop[s]
            arriving, leaving = routes.into[node], routes.out_of[node]
            steps = total(float(resource.step[arc[:3]]) * arc.is_driven for arc in arriving)
            own = 0 if stop_load is None else stop_load[s]
            return self._on(leaving) == self._on(arriving) + steps + own

        @block.Constraint(list(arcs), doc="(3.2), [10], [19]–[21]" if is_load else None)
        def at_most(_: Any, *index: str) -> Any:
            return self.used[index] <= total(self._room(a) * a.is_driven for a in arcs[index])

        @block.Constraint([index for index in arcs if any(map(self._least, arcs[index]))])
        def at_least(_: Any, *index: str) -> Any:
            return self.used[index] >= total(self._least(a) * a.is_driven for a in arcs[index])

    def _least(self, arc: VehicleArc) -> float:
        return float(self.resource.before[arc.vehicle, arc.tail])

    def _room(self, arc: VehicleArc) -> float:
        resource = self.resource
        to_come = resource.step[arc[:3]] + resource.after[arc.vehicle, arc.head]
        return max(float(resource.limit[arc.vehicle] - to_come), self._least(arc))

    def _on(self, arcs: Sequence[VehicleArc]) -> Any:
        moves = dict.fromkeys((arc.tail, arc.head) for arc in arcs)
        return total(self.used[self.index[move]] for move in moves if move in self.index)

    def on_return(self, depot: int) -> Any:
        return self._on(self.routes.into[depot])

    def set_trips(self, trips: Sequence[Trip], loads: Mapping[str, float]) -> None:
        used = {}
        for trip in trips:
            so_far = 0.0
            for tail, head in self.routes.path(trip):
                if (tail, head) in self.index:
                    so_far += 0.0 if self.stop_load is None else loads[self.routes.ids[tail]]
                    used[self.index[tail, head]] = so_far
                so_far += float(self.resource.step[trip.vehicle, tail, head])
        terms.assign(self.used, used)
