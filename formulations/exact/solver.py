"""Solve one model, and pass on only those of HiGHS's points that are plans."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from hybrid_lrp.formulations.exact.claims import OnEvent, SolverEvent, SolveStatus
from hybrid_lrp.formulations.exact.cuts import tightened
from hybrid_lrp.formulations.exact.widening import TRIAL_NODES, Restriction, widening_parts
from hybrid_lrp.formulations.highs.from_pyomo import compile_model
from hybrid_lrp.formulations.highs.program import Solution
from hybrid_lrp.formulations.highs.scaling import is_ill_scaled, mixes_amounts
from hybrid_lrp.formulations.highs.solving import solve_program
from hybrid_lrp.formulations.pyomo_core import pyo
from hybrid_lrp.instances.arrays import Floats
from hybrid_lrp.instances.errors import InputError
from hybrid_lrp.instances.plan import Plan
from hybrid_lrp.instances.solver.run import OPTIMALITY_GAP, Run, relative_gap

PROOF_OPTIONS = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}
ILL_SCALED_OPTIONS = {"presolve": "off", "small_matrix_value": 1e-12}
POLISH_OPTIONS = {"primal_feasibility_tolerance": 1e-9}


class ModelSolver:
    """A compiled `PlanModel`, and the best plan seen for it."""

    def __init__(self, model: Any) -> None:
        if any(goal.sense < 0 for goal in model.component_data_objects(pyo.Objective, active=True)):
            raise InputError("the model's objective must be one to minimise")
        self.model, self.compiled = model, compile_model(model)
        own = {
            id(rule) for name in model.own_rules if (rule := model.find_component(name)) is not None
        }
        self._is_own = np.array(
            [id(row.parent_component()) in own for row in self.compiled.constraints], dtype=np.bool_
        )
        self.cost, self._best = math.inf, np.zeros(0)
        self._offered: Plan | None = None

    def solve(
        self,
        start: Plan | None,
        options: Mapping[str, Any],
        run: Run,
        report: OnEvent,
        isolate: bool | None,
    ) -> SolveStatus:
        self._offered, nodes = start, 0
        most_nodes = math.inf if run.iterations is None else run.iterations
        point = None if start is None else self._values_of(start)
        if is_ill_scaled(program := self.compiled.program):
            # HiGHS errs here with presolve and without, but seldom alike: the first gives a plan
            # and no bound, and the second must then beat that plan.
            trial, stage = Restriction(program, 0.0, TRIAL_NODES), run.stage(run.time_left / 4)
            self._solve_part(trial, point, options, stage, report, isolate)
            point, options = self._best_point(point, run), {**ILL_SCALED_OPTIONS, **options}
        for part in self._parts(run, report, isolate):
            part = part._replace(most_nodes=min(part.most_nodes, most_nodes - nodes))
            solution = self._solve_part(part, point, options, run, report, isolate)
            nodes += solution.nodes
            report(SolverEvent(bound := min(solution.bound, part.rest_costs)))
            point = self._best_point(point, run)
            if self._is_proven(bound, run) or run.should_stop() or nodes >= most_nodes:
                break
        status = self._status(solution, part, run)
        if status == "infeasible" and mixes_amounts(program):
            status = "imprecise"  # there is no plan that could show the claim to be false
        return SolveStatus(status, nodes)

    def _status(self, solution: Solution, part: Restriction, run: Run) -> str:
        """What the solution of the last part says of the whole program."""
        bound = min(solution.bound, part.rest_costs)
        if solution.status not in ("optimal", "infeasible") or math.isinf(bound):
            return solution.status
        if self._is_proven(bound, run):
            return "optimal"
        return "stopped" if bound >= part.rest_costs else "imprecise"

    def _best_point(self, other: Floats | None, run: Run) -> Floats | None:
        return self._best if self.cost < math.inf and self.cost <= run.best.cost else other

    def _is_proven(self, bound: float, run: Run) -> bool:
        gap = relative_gap(self._known_cost(run), max(bound, 0.0))
        return gap <= max(run.gap, OPTIMALITY_GAP)

    def _known_cost(self, run: Run) -> float:
        return min(self.cost, run.best.cost)

    def _parts(self, run: Run, report: OnEvent, isolate: bool | None) -> Iterable[Restriction]:
        def on_bound(bound: float) -> None:
            report(SolverEvent(bound))

        program = self.compiled.program
        if self._is_own.sum() == self.model.own_row_count:  # cuts rest on all the model's rules
            program = tightened(self.model, self.compiled, run, on_bound)
        if self.model.has_many_columns:
            return widening_parts(program, run, lambda: self._known_cost(run), on_bound, isolate)
        # On arcs, HiGHS seldom improves on the plan of any routing heuristic.
        return [
            Restriction(
                program, is_proof=self.model.instance.is_routed and self._offered is not None
            )
        ]

    def _solve_part(
        self,
        part: Restriction,
        start: Floats | None,
        options: Mapping[str, Any],
        run: Run,
        report: OnEvent,
        isolate: bool | None,
    ) -> Solution:
        def consider(values: Floats, objective: float) -> None:
            if objective < self.cost:
                self._consider(values, report)

        solution = solve_program(
            part.program,
            run,
            start,
            node_limit=int(part.most_nodes) if part.most_nodes < math.inf else None,
            gap=run.gap,
            options={**(PROOF_OPTIONS if part.is_proof else {}), **options},
            on_incumbent=consider,
            on_bound=lambda bound: report(SolverEvent(min(bound, part.rest_costs))),
            offer=(lambda: self._offer(run)) if math.isfinite(run.time_limit) else None,
            isolate=isolate,
        )
        if solution.values is not None and not self._has_matched(solution.objective):
            flows = part.program.fixed(solution.values)
            polished = solve_program(flows, run, options=POLISH_OPTIONS, isolate=isolate)
            if polished.values is not None:
                consider(polished.values, polished.objective)
        return solution

    def load_best(self) -> None:
        if self.cost < math.inf:
            self.compiled.load(self._best)

    def _has_matched(self, objective: float) -> bool:
        return relative_gap(self.cost, max(objective, 0.0)) <= OPTIMALITY_GAP / 4

    def _values_of(self, plan: Plan) -> Floats:
        self.model.set_plan(plan)
        return self.compiled.values()

    def _offer(self, run: Run) -> Floats | None:
        """The run's best plan, once, if another method has found a better one."""
        plan = run.best.plan
        if plan is None or plan is self._offered or self._has_matched(run.best.cost):
            return None
        self._offered = plan
        return self._values_of(plan)

    def _consider(self, values: Floats, report: OnEvent) -> None:
        """Read a plan off rounded values, and recompute from it every load, length and cost."""
        self.compiled.load(values)
        plan = self.model.to_plan()
        exact = self._values_of(plan)
        cost = max(self.compiled.program.value(exact), 0.0)
        if cost < self.cost and self._keeps_rules(exact):
            self.cost, self._best = cost, exact
            report(SolverEvent(cost, plan))

    def _keeps_rules(self, values: Floats) -> bool:
        """To the checker's tolerance, which is finer than HiGHS's."""
        program, (share, least) = self.compiled.program, self.model.tolerance
        sums = program.matrix @ values
        sizes = abs(program.matrix) @ np.abs(values) / 2  # the size of either side of a tight row
        excess = np.maximum(sums - program.row_upper, program.row_lower - sums)
        return bool((excess <= share * np.maximum(sizes, least))[self._is_own].all())
