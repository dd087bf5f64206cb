"""The routing stage: the router builds the trips of one leg or of both."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hybrid_lrp.heuristics.routers.routed_leg import RoutedLeg, plan_of, route_leg, routed_leg_of
from hybrid_lrp.heuristics.routers.trips import depot_loads
from hybrid_lrp.instances.arrays import Floats, Ints
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.plan import Plan
from hybrid_lrp.instances.solver.legs import Leg, delivery_leg, trunk_leg
from hybrid_lrp.instances.solver.reach import largest_load
from hybrid_lrp.instances.solver.run import Run

SHARE_OF_TIME_FOR_TRUNK = 0.1


class ProposedSites(NamedTuple):
    """What the location stage hands over."""

    facilities: Ints
    facility_of: Ints  # per customer
    sources: Ints
    source_of: Ints  # per facility, open or not
    estimate: float


@dataclass(frozen=True, eq=False)
class RoutedPlan:
    """A feasible plan."""

    delivery: RoutedLeg
    trunk: RoutedLeg | None = None
    repaired: bool = False  # its sites are the repair step's

    @property
    def legs(self) -> list[RoutedLeg]:
        return [self.delivery] if self.trunk is None else [self.delivery, self.trunk]

    @property
    def cost(self) -> float:
        return sum(leg.cost for leg in self.legs)

    @property
    def plan(self) -> Plan:
        return plan_of(*self.legs)


class RoutingStage:
    """Turns proposed sites into plans, and plans into better ones."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.leg = instance, delivery_leg(instance)
        self.has_trunk = instance.problem == "two-echelon"
        if self.has_trunk:  # one trunk vehicle brings all of a facility's load
            nobody = np.zeros(0, dtype=np.int64)
            self.leg = _capped(self.leg, largest_load(trunk_leg(instance, nobody, np.zeros(0))))

    def routed_plan_of(self, plan: Plan, repaired: bool = False) -> RoutedPlan:
        delivery = routed_leg_of(self.leg, plan)
        if not self.has_trunk:
            return RoutedPlan(delivery, None, repaired)
        return RoutedPlan(delivery, routed_leg_of(self._trunk_leg(delivery), plan), repaired)

    def route(self, choice: ProposedSites, run: Run) -> RoutedPlan | None:
        if not self.has_trunk:
            delivery = route_leg(self.leg, choice.facilities, choice.facility_of, run)
            return RoutedPlan(delivery) if delivery else None
        loads = depot_loads(self.leg, choice.facility_of)[choice.facilities]
        leg = trunk_leg(self.instance, choice.facilities, loads)
        planned = self._route_trunk(leg, choice, run)
        # The router is free to move customers, unless that spoils the trunk routes.
        free = self._route_both(self.leg, choice, None, run.stage(0.6 * run.time_left))
        if planned is None or (
            free and free.trunk and free.trunk.cost <= planned.cost * (1 + 1e-9)
        ):
            return free
        leg = _capped(self.leg, self._room_on(planned, choice.facilities))
        return cheaper(free, self._route_both(leg, choice, planned, run))

    def improve(self, routed: RoutedPlan, run: Run) -> RoutedPlan:
        """Route the same sites again, from the assignment that their routes have reached."""
        delivery, trunk = routed.delivery, routed.trunk
        facilities, run = delivery.open_depots, replace(run, start=plan_of(delivery))
        if trunk is None:
            again = route_leg(self.leg, facilities, delivery.assignment, run)
            found = RoutedPlan(again) if again else None
        else:
            source_of = np.full(len(self.leg.depots), -1)
            source_of[facilities] = trunk.assignment
            choice = ProposedSites(
                facilities, delivery.assignment, trunk.open_depots, source_of, np.nan
            )
            leg = _capped(self.leg, self._room_on(trunk, facilities))
            found = self._route_both(leg, choice, trunk, run)
        return replace(cheaper(routed, found) or routed, repaired=routed.repaired)

    def _route_both(
        self, leg: Leg, choice: ProposedSites, fitting: RoutedLeg | None, run: Run
    ) -> RoutedPlan | None:
        """`fitting` has trunk trips that carry any loads that `leg` allows."""
        delivering = run.stage((1 - SHARE_OF_TIME_FOR_TRUNK) * run.time_left)
        delivery = route_leg(leg, choice.facilities, choice.facility_of, delivering)
        if delivery is None:
            return None
        loaded = self._trunk_leg(delivery)
        trunk = self._route_trunk(loaded, choice, run, share_of_time=1.0)
        still_fits = fitting is not None and len(delivery.open_depots) == len(choice.facilities)
        kept = (
            RoutedPlan(delivery, replace(fitting, leg=loaded)) if fitting and still_fits else None
        )
        return cheaper(kept, RoutedPlan(delivery, trunk) if trunk else None)

    def _trunk_leg(self, delivery: RoutedLeg) -> Leg:
        return trunk_leg(self.instance, delivery.open_depots, delivery.loads[delivery.open_depots])

    def _route_trunk(
        self,
        leg: Leg,
        choice: ProposedSites,
        run: Run,
        share_of_time: float = SHARE_OF_TIME_FOR_TRUNK,
    ) -> RoutedLeg | None:
        facilities = [self.leg.depots.index[id_] for id_ in leg.stop_ids]
        routing = run.subproblem(share_of_time * run.time_left)
        return route_leg(leg, choice.sources, choice.source_of[facilities], routing)

    def _room_on(self, trunk: RoutedLeg, facilities: Ints) -> Floats:
        """Per facility: its load, and an even share of the room on its trunk trip and source."""
        leg, room = trunk.leg, np.zeros(len(self.leg.depots))
        for vehicle, source, stops in trunk.trips:
            spare = (leg.fleet.capacity[vehicle] - leg.demand[stops].sum()) / len(stops)
            if not self.instance.settings.reserve_capacity:
                fed = np.count_nonzero(trunk.assignment == source)
                spare = min(spare, (leg.depots.capacity[source] - trunk.loads[source]) / fed)
            room[facilities[stops]] = leg.demand[stops] + spare
        return room


def cheaper(first: RoutedPlan | None, second: RoutedPlan | None) -> RoutedPlan | None:
    return second if first is None or (second and second.cost < first.cost) else first


def _capped(leg: Leg, most: Floats | float) -> Leg:
    return replace(leg, depots=replace(leg.depots, capacity=np.minimum(leg.depots.capacity, most)))
