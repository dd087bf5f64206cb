"""What to branch on: sums of variables that are whole in every plan."""

import math
from typing import NamedTuple

import numpy as np

from hybrid_lrp.formulations.pricing.variables import MasterRow, OriginalVariables
from hybrid_lrp.instances.arrays import Floats, Ints

CLEARLY_FRACTIONAL, BARELY_FRACTIONAL = 0.1, 1e-5


class Disjunction(NamedTuple):
    variables: Ints
    value: float  # of their sum in the LP

    def rows(self, variables: OriginalVariables) -> tuple[MasterRow, MasterRow]:
        below, term = math.floor(self.value), (1, self.variables)
        return variables.at_most(below, term), variables.at_least(below + 1, term)


class Branching:
    """Families of sums, each an array [sum, term]. Those that decide most of the cost are first."""

    def __init__(self, variables: OriginalVariables, facility_room: Floats) -> None:
        delivery, trunk = variables.delivery, variables.trunk
        families = [
            delivery.open[None],
            *_by_size(delivery.open, facility_room),
            trunk.open[:, None],
            delivery.open[:, None],
            trunk.routes.reshape(1, -1),
            delivery.routes.reshape(1, -1),
            trunk.routes,
            delivery.routes,
            trunk.routes.T,
            delivery.routes.T,
            trunk.visits.reshape(-1, 1),
            trunk.links.reshape(-1, 1),
            trunk.routes.reshape(-1, 1),
            delivery.routes.reshape(-1, 1),
            delivery.visits.reshape(-1, 1),
            _either_way(delivery.links),
        ]
        self.families = [family for family in families if family.size]

    def choose(self, values: Floats, precise: bool = True) -> Disjunction | None:
        """The most fractional sum of the first family that has one."""
        for least in (CLEARLY_FRACTIONAL, BARELY_FRACTIONAL) if precise else (CLEARLY_FRACTIONAL,):
            for family in self.families:
                sums = values[family].sum(axis=1)
                distance = np.abs(sums - np.round(sums))
                if distance.max() > least:
                    return Disjunction(family[distance.argmax()], float(sums[distance.argmax()]))
        return None


def _by_size(is_open: Ints, room: Floats) -> list[Ints]:
    """The sites of each size or more, where sizes recur and so one site can replace another."""
    sizes = np.unique(room)
    return [is_open[None, room >= size] for size in sizes[:0:-1] if 3 * len(sizes) <= len(room)]


def _either_way(lanes: Ints) -> Ints:
    one, other = np.triu_indices(len(lanes), 1)
    return np.column_stack([lanes[one, other], lanes[other, one]])
