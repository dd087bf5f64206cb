"""Trunk routes by enumeration. A set of zones is the bits of a whole number."""

from typing import NamedTuple

import numpy as np

from hybrid_lrp.instances.arrays import Floats, Ints
from hybrid_lrp.instances.solver.kernels import hot, kernel


class LoadOffer(NamedTuple):
    """What the facilities pay one source's routes, the best price per unit first."""

    zone: Ints
    room: Floats
    unit_price: Floats
    zone_prize: Floats  # [zone]: paid for a visit, whatever is delivered


class TrunkFleet(NamedTuple):
    """The vehicles of one source."""

    cost: Floats  # the fixed cost, reduced
    rate: Floats
    room: Floats
    max_distance: Floats
    max_duration: Floats
    speed: Floats


@kernel
def shortest_tours(out: Floats, lanes: Floats, back: Floats) -> Floats:
    """For each set of zones, its shortest tour from one source (Held and Karp 1962)."""
    count = len(out)
    paths, tours = np.full((1 << count, count), np.inf), np.full(1 << count, np.inf)
    for zones in range(1, 1 << count):
        for last in range(count):
            if zones >> last & 1:
                others = zones ^ 1 << last
                shortest = np.inf if others else out[last]
                for previous in range(count):
                    shortest = min(shortest, paths[others, previous] + lanes[previous, last])
                paths[zones, last] = shortest
                tours[zones] = min(tours[zones], shortest + back[last])
    return tours


@kernel
def price_tours(
    tours: Floats,
    service: Floats,
    prize: Floats,
    offer: LoadOffer,
    fleet: TrunkFleet,
    vehicles: Ints,
) -> Floats:
    """For each set the least reduced cost, or 0 if that is less, and its vehicle in `vehicles`.

    `prize` is what each set is paid beside the offer.
    """
    reduced, for_visits, at_most = np.zeros(len(tours)), np.zeros(len(tours)), np.zeros(len(tours))
    for zone in range(len(offer.zone_prize)):
        for_all = offer.zone_prize[zone] + _earned(offer, 1 << zone, np.inf)
        for others in range(1 << zone):
            for_visits[others | 1 << zone] = for_visits[others] + offer.zone_prize[zone]
            at_most[others | 1 << zone] = at_most[others] + for_all
    for zones in range(1, len(tours)):
        length = tours[zones]
        for vehicle in range(len(fleet.cost)):
            cost = fleet.cost[vehicle] + fleet.rate[vehicle] * length - prize[zones]
            if cost - at_most[zones] < reduced[zones] and _fits(
                fleet, vehicle, length, service[zones]
            ):
                cost -= for_visits[zones] + _earned(offer, zones, fleet.room[vehicle])
                if cost < reduced[zones]:
                    reduced[zones], vehicles[zones] = cost, vehicle
    return reduced


@hot
def _fits(fleet: TrunkFleet, vehicle: int, length: float, service: float) -> bool:
    on_time = length / fleet.speed[vehicle] + service <= fleet.max_duration[vehicle]
    return on_time & (length <= fleet.max_distance[vehicle]) & (length < np.inf)


@hot
def _earned(offer: LoadOffer, zones: int, room: float) -> float:
    """By filling the vehicle for the facilities that pay best."""
    earned = 0.0
    for facility in range(len(offer.zone)):
        if zones >> offer.zone[facility] & 1:
            load = min(room, offer.room[facility])
            earned += load * offer.unit_price[facility]
            room -= load
    return earned
