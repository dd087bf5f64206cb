"""The location model on HiGHS, tuned for a good answer soon and not for a proof."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from hybrid_lrp.formulations.highs.from_pyomo import compile_model
from hybrid_lrp.formulations.highs.program import Program, Solution
from hybrid_lrp.formulations.highs.solving import solve_program
from hybrid_lrp.formulations.models.location import EstimatedLocation, location_model
from hybrid_lrp.instances.arrays import Bools, Floats, Ints
from hybrid_lrp.instances.solver.run import Run

MOST_NODES = 40
# Up to this size HiGHS keeps time well on these models, and needs no process of its own.
MOST_COEFFICIENTS_IN_PROCESS = 15_000
# Beside those that the LP uses, the first core has this many facilities, or else lanes.
SPARE_FACILITIES, SPARE_LANES = 15, 150
# On these models HiGHS spends most of its time in such steps, and gains nothing from them.
OPTIONS = {
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pscost_minreliable": 0,
}


class LocationSolution(NamedTuple):
    facilities: Bools
    sources: Bools
    shares: Floats  # [facility, group]
    feeds: Floats  # [source, facility]
    value: float


def solve_location(data: EstimatedLocation, run: Run, gap: float) -> LocationSolution | None:
    if run.should_stop():
        return None
    model = location_model(data)
    if run.should_stop():
        return None
    compiled = compile_model(model)
    is_fixed = (data.facilities.forced_open | data.facilities.forced_closed).all()
    optional, spare = (model.serve, SPARE_LANES) if is_fixed else (model.open, SPARE_FACILITIES)
    columns = compiled.columns(optional.values())
    solution = _solve_core_first(compiled.program, columns, spare, run, gap)
    if (values := solution.values) is None:
        return None

    def table(variable: Any, *shape: int) -> Floats:
        array = np.zeros(shape)
        if len(variable):
            positions = np.array(list(variable)).reshape(len(variable), -1).T
            array[tuple(positions)] = values[compiled.columns(variable.values())]
        return array

    count, sources = len(data.facilities), len(data.trunk.sources) if data.trunk else 0
    return LocationSolution(
        facilities=table(model.open, count) > 0.5,
        sources=table(model.source if data.trunk else (), sources) > 0.5,
        shares=table(model.serve, *data.cost.shape),
        feeds=table(model.feed if data.trunk else (), sources, count),
        value=solution.objective,
    )


def _solve_core_first(
    program: Program, columns: Ints, spare: int, run: Run, gap: float
) -> Solution:
    """HiGHS cuts for seconds before it looks for a good point, so try the likely columns first."""
    limits: dict[str, Any] = {"node_limit": MOST_NODES, "gap": gap, "options": OPTIONS}
    limits["isolate"] = program.matrix.nnz > MOST_COEFFICIENTS_IN_PROCESS
    if len(columns) <= 1.5 * spare:
        return solve_program(program, run, **limits)
    relaxed = solve_program(program.relaxed(), run, isolate=limits["isolate"])
    if relaxed.values is None or relaxed.reduced_costs is None:
        return Solution(relaxed.status)
    unused = columns[(program.upper[columns] > 0) & (relaxed.values[columns] < 1e-9)]
    likeliest_first = unused[np.argsort(relaxed.reduced_costs[unused], kind="stable")]
    while True:
        upper = program.upper.copy()
        upper[likeliest_first[spare:]] = 0.0
        core = solve_program(replace(program, upper=upper), run, **limits)
        if core.status != "infeasible" or spare >= len(unused):
            return core
        spare *= 3
