"""Solve a program of very many binary columns on its most promising ones first.

Taking a column costs at least its reduced cost on top of the LP's value. So a solve without the
dearest columns still bounds the whole program, and proves it once they cannot beat the best plan.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hybrid_lrp.formulations.highs.program import Program
from hybrid_lrp.formulations.highs.solving import solve_program
from hybrid_lrp.instances.solver.run import Run, relative_gap

FIRST_COLUMNS, GROWTH = 600, 4
LP_SHARE_OF_TIME = 0.4
NEAR_GAP = 0.025
TRIAL_NODES = 100  # for a part that is likely to give a plan but no proof


class Restriction(NamedTuple):
    """A program with some columns shut, and the least cost of any point that uses one of them."""

    program: Program
    rest_costs: float = math.inf
    most_nodes: float = math.inf
    is_proof: bool = False  # a plan near the optimum is known, so the time goes to the bound


def widening_parts(
    program: Program,
    run: Run,
    best_cost: Callable[[], float],
    on_bound: Callable[[float], None],
    isolate: bool | None,
) -> Iterator[Restriction]:
    """Ever larger parts. The last is one outside which nothing is cheaper than `best_cost()`."""
    stage = run.stage(LP_SHARE_OF_TIME * run.time_left)
    lp = solve_program(program.relaxed(), stage, options={"presolve": "off"}, isolate=isolate)
    if lp.reduced_costs is None:
        yield Restriction(program)
        return
    on_bound(lp.objective)
    may_shut = program.integer & (program.lower == 0) & (lp.reduced_costs > 0)
    with_column = np.where(may_shut, lp.objective + lp.reduced_costs, -math.inf)
    thresholds, size = np.sort(with_column[may_shut]), FIRST_COLUMNS
    while True:
        # Rather than stop just short of the proof, take all that could matter.
        useful = np.searchsorted(thresholds, best_cost() * (1 + 1e-9), side="right")
        is_near = relative_gap(best_cost(), max(lp.objective, 0.0)) <= NEAR_GAP
        count = useful if useful <= (GROWTH**2 if is_near else 2) * size else size
        rest_costs = float(thresholds[count]) if count < len(thresholds) else math.inf
        upper = np.where(with_column >= rest_costs, 0.0, program.upper)
        is_last = rest_costs >= best_cost()
        nodes = math.inf if is_last else TRIAL_NODES
        yield Restriction(replace(program, upper=upper), rest_costs, nodes, is_last and is_near)
        if is_last:
            return
        size *= GROWTH
