"""Tighten a routed model by rounds of solving its LP and adding the cuts that this breaks.

HiGHS takes no cuts during its search, so they are all found beforehand.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse

from hybrid_lrp.formulations.exact.cuts import Separator
from hybrid_lrp.formulations.highs import LinearProgram, Program
from hybrid_lrp.formulations.highs.from_pyomo import CompiledModel
from hybrid_lrp.formulations.highs.scaling import scale
from hybrid_lrp.formulations.models.routing.flow_leg import FlowLeg
from hybrid_lrp.instances.solver.run import Run

SHARE_OF_TIME = 0.5
MOST_ROUNDS = 60
# Rounds end once the last few together have raised the bound by less than this share.
STALL_ROUNDS, STALL_GAIN = 3, 1e-4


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
    if not separators:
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
