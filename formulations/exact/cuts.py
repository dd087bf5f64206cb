"""Tighten a routed model by cuts on the vehicles that must enter a set S of stops.

HiGHS takes no cuts during its search, so rounds of solving the LP find them all beforehand.

With in(S) the moves into S from other stops, x_d(S) those from depot d, Q the largest vehicle,
k(q) = ⌈q / Q⌉, and y, z and V as in `models.routing.flow_leg`:

    capacity    in(S) + Σ_d x_d(S) ≥ k(q(S))
    depot       in(S) + Σ_{e ≠ d} x_e(S) ≥ k(q(S)) (1 − z_d) + k(q(S) − V_d) z_d
    path        in(S) + Σ_{d ∈ D} x_d(S) ≥ Σ_{d ∈ D} y_ds          for a stop s in S
    share       in(S) + Σ_{d ∈ D} x_d(S) ≥ Σ_{d ∈ D, s ∈ S} q_s y_ds / Q

Each holds for the moves out of S too. A host that is served without a trip lowers the first two,
and is left out of the others. The trunk's stops are optional, so only `path` serves it.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from hybrid_lrp.formulations.highs.from_pyomo import CompiledModel
from hybrid_lrp.formulations.highs.linear import LinearProgram
from hybrid_lrp.formulations.highs.program import Program
from hybrid_lrp.formulations.highs.scaling import scale
from hybrid_lrp.formulations.models.routing.flow_leg import FlowLeg
from hybrid_lrp.instances.arrays import SUM_TOLERANCE, Bools, Floats, Ints
from hybrid_lrp.instances.features import FORMAT_1, can_bound
from hybrid_lrp.instances.solver.run import Run

# Apart from the model's: a rule that lets a customer go unserved, say, would make these cuts false.
KEEPS = FORMAT_1

SHARE_OF_TIME = 0.5
MOST_ROUNDS = 60
# Rounds end once the last few together have raised the bound by less than this share.
STALL_ROUNDS, STALL_GAIN = 3, 1e-4
LEAST_VIOLATION = 0.02
MOST_SEEDS = 80
CUTS_PER_KIND = 12


def tightened(
    model: Any, compiled: CompiledModel, run: Run, on_bound: Callable[[float], None]
) -> Program:
    """The model's program, with the cuts that bind at the end."""
    program = compiled.program
    separators = [
        Separator(leg, compiled)
        for leg in getattr(model, "leg_blocks", ())
        if isinstance(leg, FlowLeg)
    ]
    if not separators or not can_bound(model.instance, KEEPS):
        return program
    scaled = scale(program)  # cuts have integer columns only, and those keep their units
    lp, stage = LinearProgram(scaled.program), run.stage(SHARE_OF_TIME * run.time_left)
    cuts, sides = sparse.csr_array((0, len(program.cost))), np.zeros(0)
    bounds: list[float] = []
    binding = np.zeros(0, dtype=np.int64)
    for _ in range(MOST_ROUNDS):
        solution = lp.solve(stage)
        if solution.status != "optimal" or solution.values is None:
            break
        bounds.append(solution.objective / scaled.cost)
        on_bound(bounds[-1])
        binding = np.flatnonzero(np.asarray(cuts @ solution.values) < sides + 1e-6)
        if _has_stalled(bounds):
            break
        found = [separator.violated(solution.values) for separator in separators]
        rows, lower = sparse.vstack([f[0] for f in found]), np.concatenate([f[1] for f in found])
        if not len(lower):
            break
        lp.add_rows(rows, lower)
        cuts, sides = sparse.vstack([cuts, rows], format="csr"), np.concatenate([sides, lower])
    return program.with_rows(cuts[binding], sides[binding])


def _has_stalled(bounds: list[float]) -> bool:
    return len(bounds) > STALL_ROUNDS and bounds[-1] <= bounds[-1 - STALL_ROUNDS] * (1 + STALL_GAIN)


@dataclass
class _Point:
    """Values of a leg's variables, or an inequality's coefficients on them."""

    moves: Floats  # [from, to], over all vehicle types
    assigned: Floats  # [depot, stop]
    is_open: Floats

    def flat(self) -> Floats:
        return np.concatenate([self.moves.ravel(), self.assigned.ravel(), self.is_open])


class Separator:
    """Finds broken inequalities for one `FlowLeg`, among sets grown greedily from each stop."""

    def __init__(self, routes: Any, compiled: CompiledModel) -> None:
        self.leg = leg = routes.leg
        self.stops, self.depots = len(leg.stop_ids), len(leg.depots)
        self.vehicle = routes.largest_load
        self.has_demands = routes.stop_open is None and self.vehicle > 0
        self.is_host = leg.hosts[:, None] == np.arange(self.stops)
        self.to_point = self._projection(routes, compiled)
        self.random = np.random.default_rng(0)

    def _projection(self, routes: Any, compiled: CompiledModel) -> Any:
        """The matrix from the program's columns to a flat `_Point`."""
        stops, nodes = self.stops, self.stops + self.depots
        pairs, size = routes.block.assigned, nodes**2 + self.depots * (stops + 1)
        cells = [arc.tail * nodes + arc.head for arc in routes.arcs]
        cells += [nodes**2 + self.leg.depots.index[d] * stops + routes.stop[s] for d, s in pairs]
        cells += range(size - self.depots, size)
        moves = (arc.is_driven for arc in routes.arcs)
        columns = compiled.columns([*moves, *pairs.values(), *routes.depot_open.values()])
        entries = np.ones(len(cells)), (np.array(cells, dtype=np.int64), columns)
        return sparse.csr_array(entries, shape=(size, len(compiled.variables)))

    def violated(self, values: Floats) -> tuple[Any, Floats]:
        """Rows over the program's columns, and the least value of each."""
        nodes, cuts = self.stops + self.depots, {}
        flat = self.to_point @ values
        moves, assigned, is_open = np.split(flat, [nodes**2, len(flat) - self.depots])
        moves, assigned = moves.reshape(nodes, nodes), assigned.reshape(self.depots, self.stops)
        if self.stops and self.depots:
            sets, seeds = self._grown_sets(moves[: self.stops, : self.stops])
            for outward in (False, True):
                point = _Point(moves.T if outward else moves, assigned, is_open)
                for cut, least in self._broken(point, sets, seeds, outward):
                    cut.moves = cut.moves.T if outward else cut.moves
                    cuts[cut.flat().tobytes()] = cut.flat(), least
        rows = np.array([row for row, _ in cuts.values()]).reshape(len(cuts), len(flat))
        return sparse.csr_array(rows) @ self.to_point, np.array([c[1] for c in cuts.values()])

    def _grown_sets(self, moves: Floats) -> tuple[Bools, Ints]:
        """From each seed, add again and again the stop that is most tied to the set."""
        seeds = np.resize(self.random.permutation(self.stops), min(MOST_SEEDS, 4 * self.stops))
        rows, ties, sets = np.arange(len(seeds)), moves + moves.T, []
        pull = (
            self.random.random((len(seeds), self.stops)) * self.random.random((len(seeds), 1)) / 4
        )
        inside, added = np.zeros(pull.shape, dtype=np.bool_), seeds
        for _ in range(self.stops):
            inside[rows, added] = True
            sets.append(inside.copy())
            pull += ties[added]
            added = np.where(inside, -1.0, pull).argmax(axis=1)
        return np.concatenate(sets), np.tile(seeds, self.stops)

    def _vehicles(self, load: Any) -> Any:
        return np.ceil(np.maximum(load, 0) / self.vehicle * (1 - 4 * SUM_TOLERANCE))

    def _broken(
        self, point: _Point, sets: Bools, seeds: Ints, outward: bool
    ) -> Iterator[tuple[_Point, float]]:
        stops, members = self.stops, sets.astype(np.float64)
        from_stops = ((1 - members) @ point.moves[:stops, :stops] * members).sum(axis=1)
        from_depots = members @ point.moves[stops:, :stops].T
        riding = point.assigned * ~self.is_host
        gains = riding.T[seeds] - from_depots
        for s in _worst(np.maximum(gains, 0).sum(axis=1) - from_stops, sets):
            yield self._path_cut(sets[s], gains[s] > 0, np.arange(stops) == seeds[s])
        if not self.has_demands:
            return
        shares = self.leg.demand / self.vehicle
        gains = members @ (riding * shares).T - from_depots
        for s in _worst(np.maximum(gains, 0).sum(axis=1) - from_stops, sets):
            yield self._path_cut(sets[s], gains[s] > 0, shares * sets[s])
        demand = members @ self.leg.demand
        needed = self._vehicles(demand)
        spared = members @ (self._vehicles(self.leg.demand) * (point.assigned - riding).sum(axis=0))
        short = needed - spared - from_stops - from_depots.sum(axis=1)
        for s in [] if outward else _worst(short, sets):  # as many leave as enter
            yield self._capacity_cut(sets[s], needed[s])
        room = self.leg.depots.capacity * (1 + 4 * SUM_TOLERANCE)
        own = needed[:, None] - self._vehicles(demand[:, None] - room)
        lacking = short[:, None] + from_depots - own * point.is_open
        for s in _worst(lacking.max(axis=1), sets):
            depot = int(lacking[s].argmax())
            cut, least = self._capacity_cut(sets[s], needed[s])
            cut.moves[stops + depot, :stops] -= sets[s]
            cut.is_open[depot] = own[s, depot]
            yield cut, least

    def _entering(self, inside: Bools, depots: Bools) -> tuple[_Point, float]:
        """The moves into the set from other stops and from these depots, less a constant."""
        nodes, size = self.stops + self.depots, int(inside.sum())
        cut = _Point(np.zeros((nodes, nodes)), np.zeros(self.is_host.shape), np.zeros(self.depots))
        cut.moves[:, : self.stops] = np.outer(np.concatenate([~inside, depots]), inside)
        if not self.has_demands or 2 * size > self.stops:
            return cut, 0.0
        # Each stop is entered once or hosted. Taking that away leaves a small set fewer terms.
        cut.moves[:, : self.stops] -= inside
        cut.assigned -= self.is_host * inside
        return cut, -size

    def _path_cut(self, inside: Bools, depots: Bools, weights: Any) -> tuple[_Point, float]:
        cut, least = self._entering(inside, depots)
        cut.assigned -= np.outer(depots, weights) * ~self.is_host
        return cut, least

    def _capacity_cut(self, inside: Bools, needed: float) -> tuple[_Point, float]:
        cut, least = self._entering(inside, np.ones(self.depots, dtype=np.bool_))
        cut.assigned += self.is_host * inside * self._vehicles(self.leg.demand)
        return cut, least + needed


def _worst(violation: Floats, sets: Bools) -> list[int]:
    """The rows of the few different sets that break their inequality most."""
    worst: dict[bytes, int] = {}
    for row in np.argsort(-violation, kind="stable").tolist():
        if violation[row] < LEAST_VIOLATION or len(worst) == CUTS_PER_KIND:
            break
        worst.setdefault(sets[row].tobytes(), row)
    return list(worst.values())
