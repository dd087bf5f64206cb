"""Solve an infeasible model again with slack, and name the least that would have to give."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from hybrid_lrp.formulations import models
from hybrid_lrp.formulations.highs.processes import WorkerDied, call_in_worker
from hybrid_lrp.formulations.highs.program import Program, Solution
from hybrid_lrp.formulations.highs.solving import solve_program
from hybrid_lrp.formulations.models.size import is_tiny
from hybrid_lrp.instances.errors import InputError, listed, number
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.solver import clock
from hybrid_lrp.instances.solver.run import Run

COMPILER = "hybrid_lrp.formulations.highs.from_pyomo"  # which loads Pyomo
MOST_SECONDS = 20.0
MOST_NODES = 2_000
OPTIONS = {"mip_feasibility_tolerance": 1e-9}  # a shortfall may be tiny


class _Slack(NamedTuple):
    """Lets one row's sum be too small (`sign` 1) or too large (-1)."""

    row: int
    sign: int
    most: float
    name: str  # of a customer, or a sentence with a place for the amount
    demand: float | None = None  # of a customer that is served whole or not at all


def least_shortfall(instance: Instance, run: Run) -> str | None:
    try:
        models.require_model(instance)
    except InputError:
        return None
    part = run.subproblem(MOST_SECONDS if run.iterations is None else np.inf)
    if part.should_stop():
        return None
    if is_tiny(instance):
        return _explain(instance, part, None)
    try:
        return call_in_worker(_explain, (instance,), part, lambda _: None, modules=[COMPILER])
    except WorkerDied:
        return None


def _explain(instance: Instance, run: Run, report: Callable[[Any], None] | None) -> str | None:
    with clock.loading():
        from hybrid_lrp.formulations.highs.from_pyomo import compile_model

    model = models.build_model(instance)
    model.implied.deactivate()  # these take for granted that all demand is served
    compiled = compile_model(model)
    program, rules = compiled.program, compiled.constraints
    unserved = list(_demand_slacks(instance, program, rules))
    sizes = [1.0 if slack.demand is None else slack.demand for slack in unserved]
    least = 1e-3 * min((size for size in sizes if size), default=1.0)  # for a demand of 0
    solution = _solve(program, unserved, [size or least for size in sizes], run)
    if solution.status != "infeasible":
        return _on_demand(unserved, solution)
    bent = list(_site_slacks(program, rules))
    solution = _solve(program, unserved + bent, [0.0] * len(unserved) + [1.0] * len(bent), run)
    faults = [slack.name.replace("\0", number(amount)) for slack, amount in _used(bent, solution)]
    opening = "even with no demand, the sites that must open cannot all do so"
    return f"{opening}: {listed(faults, 4)}" if faults else None


def _demand_slacks(instance: Instance, program: Program, rules: list[Any]) -> Iterator[_Slack]:
    customers = instance.customers
    for row, rule in enumerate(rules):
        if rule.parent_component().name not in ("served", "delivery.served"):
            continue
        index, needed = rule.index(), program.row_lower[row]
        if instance.problem == "multi-criteria":
            yield _Slack(row, 1, needed, "{} for {} on day {}".format(*index))
        elif instance.problem == "two-stage":
            yield _Slack(row, 1, needed, index)
        else:
            yield _Slack(row, 1, 1.0, index, float(customers.demand[customers.index[index]]))


def _site_slacks(program: Program, rules: list[Any]) -> Iterator[_Slack]:
    """The rules that an open site may break without serving anyone. NUL marks the amount."""
    for row, rule in enumerate(rules):
        loosening = -1 if np.isinf(program.row_lower[row]) else 1
        match rule.parent_component().name, rule.index():
            case "min_inflow", (site, product, day):
                words = f"{site} gets \0 less of {product} on day {day} than its min_inflow"
                yield _Slack(row, loosening, np.inf, words)
            case "facility_capacity", (site, day):
                words = f"{site} holds \0 above its capacity on day {day}"
                yield _Slack(row, loosening, np.inf, words)
            case "delivery.hosted", site:
                yield _Slack(row, -1, 1.0, f"{site} cannot supply its host", 0.0)
            case "trunk.served", site:
                yield _Slack(row, 1, 1.0, f"no trunk route can take in {site}", 0.0)


def _solve(program: Program, slacks: list[_Slack], costs: list[float], run: Run) -> Solution:
    rows, count = np.array([slack.row for slack in slacks], dtype=np.int64), len(slacks)
    entries = [slack.sign for slack in slacks], (rows, np.arange(count))
    columns = sparse.csr_array(entries, shape=(program.matrix.shape[0], count))
    elastic = replace(
        program,
        cost=np.append(np.zeros(len(program.cost)), costs),
        matrix=sparse.hstack([program.matrix, columns]),
        lower=np.append(program.lower, np.zeros(count)),
        upper=np.append(program.upper, [slack.most for slack in slacks]),
        integer=np.append(program.integer, [slack.demand is not None for slack in slacks]),
        offset=0.0,
    )
    return solve_program(elastic, run, node_limit=MOST_NODES, options=OPTIONS, isolate=False)


def _used(slacks: list[_Slack], solution: Solution) -> list[tuple[_Slack, float]]:
    """Those of the last columns that the solution needs, with their amounts."""
    if solution.values is None or not slacks:
        return []
    amounts = solution.values[-len(slacks) :]
    pairs = zip(slacks, amounts.tolist(), strict=True)
    return [(slack, float(f"{x:.9g}")) for slack, x in pairs if x > 1e-7 * amounts.max()]


def _on_demand(slacks: list[_Slack], solution: Solution) -> str | None:
    missed = [(s.name, x if s.demand is None else s.demand) for s, x in _used(slacks, solution)]
    if not missed:
        return None
    total = number(sum(amount for _, amount in missed))
    names = listed(f"{name} ({number(amount)})" for name, amount in missed)
    nearest = "the least shortfall" if solution.status == "optimal" else "the least shortfall found"
    return f"no plan serves every customer; {nearest} is {total}, leaving out {names}"
