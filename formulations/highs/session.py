"""The calls to highspy that every solve makes: load a program, run it, read the outcome."""

import math
from collections.abc import Mapping
from typing import Any

import highspy
import numpy as np

from hybrid_lrp.formulations.highs.program import Program, Solution, Status

_STATUSES: dict[str, Status] = {
    "kOptimal": "optimal",
    "kInfeasible": "infeasible",
    "kUnbounded": "unbounded",
    "kTimeLimit": "stopped",
    "kIterationLimit": "stopped",
    "kSolutionLimit": "stopped",
    "kInterrupt": "stopped",
    "kHighsInterrupt": "stopped",
    "kObjectiveBound": "stopped",
    "kObjectiveTarget": "stopped",
}


def require(status: Any, what: str) -> None:
    """highspy reports a refused call only by what it returns."""
    if status == highspy.HighsStatus.kError:
        raise ValueError(f"HiGHS refused {what}")


def set_options(highs: Any, options: Mapping[str, Any]) -> None:
    for name, value in options.items():
        require(highs.setOptionValue(name, value), f"the option {name}={value!r}")


def packed(matrix: Any) -> tuple[int, Any, Any, Any]:
    """A compressed sparse matrix as highspy takes it: entries, starts, indices, values."""
    starts, indices = matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32)
    return matrix.nnz, starts, indices, matrix.data


def load(program: Program, options: Mapping[str, Any]) -> Any:
    """A silent `highspy.Highs` that holds the program."""
    highs = highspy.Highs()
    set_options(highs, {"output_flag": False, "threads": 1, **options})
    rows, columns = program.matrix.shape
    entries, *matrix = packed(program.matrix)
    form = int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), program.offset
    sides = program.lower, program.upper, program.row_lower, program.row_upper
    integer = program.integer.astype(np.int32)
    status = highs.passModel(columns, rows, entries, *form, program.cost, *sides, *matrix, integer)
    require(status, "the program")
    return highs


def run_highs(highs: Any, is_mip: bool) -> Solution:
    """Solve what is loaded, in this thread."""
    if highs.getNumCol() == 0:
        return _without_columns(highs.getLp())
    failed = highs.run() == highspy.HighsStatus.kError
    if failed and highs.getModelStatus() == highspy.HighsModelStatus.kNotset:
        # This thread's scheduler was made for another number of threads.
        highspy.Highs.resetGlobalScheduler(True)
        highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kUnboundedOrInfeasible:
        set_options(highs, {"presolve": "off"})  # presolve cannot tell the two apart
        highs.run()
    return _outcome(highs, is_mip)


def _without_columns(lp: Any) -> Solution:
    """HiGHS calls any such program empty, whatever its rows ask for."""
    if max(lp.row_lower_, default=0) > 0 or min(lp.row_upper_, default=0) < 0:
        return Solution("infeasible", bound=math.inf)
    nothing = np.zeros(0)
    return Solution("optimal", nothing, lp.offset_, lp.offset_, 0, np.zeros(lp.num_row_), nothing)


def _outcome(highs: Any, is_mip: bool) -> Solution:
    status = _STATUSES.get(highs.getModelStatus().name, "failed")
    info, point = highs.getInfo(), highs.getSolution()
    nodes = max(0, info.mip_node_count)
    if status == "infeasible":
        return Solution(status, bound=math.inf, nodes=nodes)
    feasible = status == "optimal" or info.primal_solution_status == highspy.kSolutionStatusFeasible
    values = np.array(point.col_value) if feasible else None
    objective = info.objective_function_value if feasible else math.inf
    if is_mip:
        trusted = status in ("optimal", "stopped") and info.mip_node_count >= 0
        bound = min(info.mip_dual_bound, objective) if trusted else -math.inf
        return Solution(status, values, objective, bound if bound < math.inf else -math.inf, nodes)
    if status != "optimal":
        return Solution(status, values, objective)
    duals, reduced_costs = np.array(point.row_dual), np.array(point.col_dual)
    return Solution(status, values, objective, objective, 0, duals, reduced_costs)
