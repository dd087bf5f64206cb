import itertools
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
import pytest

from hybrid_lrp import InputError
from hybrid_lrp.formulations.highs.from_pyomo import compile_model
from hybrid_lrp.formulations.highs.linear import LinearProgram
from hybrid_lrp.formulations.highs.program import Program
from hybrid_lrp.formulations.highs.solving import solve_program
from hybrid_lrp.instances.solver.run import Run
from tests.support import ROOT

COST, SIZE = np.array([7.0, 9, 4, 11, 6, 8]), np.array([5.0, 7, 2, 9, 3, 6])
COVER = Program(COST, [SIZE], row_lower=17, upper=1, integer=True)
OPTIMUM = min(COST @ x for x in itertools.product((0, 1), repeat=6) if SIZE @ x >= 17)


def market_split(rows=5, columns=40):
    """Easy to find points for, and far too hard to finish."""
    weights = np.random.default_rng(0).integers(0, 100, (rows, columns))
    half, is_choice = weights.sum(axis=1) // 2, np.arange(columns + 2 * rows) < columns
    matrix = np.hstack([weights, np.eye(rows), -np.eye(rows)])
    return Program(~is_choice, matrix, half, half, 0, np.where(is_choice, 1, np.inf), is_choice, 1)


def python(code, **details):
    command = [sys.executable, "-P", "-c", code]
    return subprocess.run(command, capture_output=True, text=True, check=True, **details).stdout


@pytest.mark.parametrize("isolate", [False, True])
def test_a_mip_matches_enumeration_and_reports_as_it_goes(isolate):
    costs, bounds = [], []
    solution = solve_program(
        COVER,
        Run(),
        start=np.ones(6),
        on_incumbent=lambda values, cost: costs.append(cost),
        on_bound=bounds.append,
        isolate=isolate,
    )
    assert (solution.status, solution.objective, costs[-1]) == ("optimal", OPTIMUM, OPTIMUM)
    assert max(bounds) == pytest.approx(OPTIMUM)


@pytest.mark.parametrize("factor", [1e-12, 1e-6, 1e9, 1e18])
def test_units_do_not_matter(factor):
    program = Program(COST * factor, [SIZE * factor], 17 * factor, upper=1, integer=True)
    solution = solve_program(program, Run())
    assert solution.objective / factor == pytest.approx(OPTIMUM)
    assert solution.bound / factor == pytest.approx(OPTIMUM)
    assert solve_program(program.relaxed(), Run()).duals == pytest.approx([8 / 6])


def test_programs_without_a_point_or_without_columns():
    assert solve_program(replace(COVER, row_lower=99), Run()).status == "infeasible"
    assert solve_program(Program([-1], [[1]], 0), Run()).status == "unbounded"
    assert solve_program(Program([], np.zeros((1, 0)), 1), Run()).status == "infeasible"
    assert solve_program(Program([], np.zeros((0, 0)), offset=3), Run()).objective == 3


@pytest.mark.parametrize("isolate", [False, True])
def test_a_stop_keeps_the_incumbent(isolate):
    run = Run()
    solution = solve_program(
        market_split(), run, on_incumbent=lambda *_: run.stop(), isolate=isolate
    )
    assert solution.status == "stopped"
    assert solution.bound <= solution.objective == market_split().value(solution.values)


def test_a_node_limit_keeps_the_bound():
    solution = solve_program(market_split(), Run(), node_limit=1)
    assert (solution.status, solution.bound) == ("stopped", pytest.approx(1))


@pytest.mark.parametrize("isolate", [False, True])
def test_a_misspelt_option_is_an_error(isolate):
    with pytest.raises(ValueError, match="presolv"):
        solve_program(COVER, Run(), options={"presolv": "off"}, isolate=isolate)


def test_threads_at_once_and_changes_of_workers():
    def solve(workers):
        return solve_program(COVER, Run(workers=workers)).objective

    with ThreadPoolExecutor(2) as pool:
        assert [*map(solve, [1, 2, 1]), *pool.map(solve, [2, 1, 1, 2])] == [OPTIMUM] * 7


def test_a_linear_program_follows_its_changes():
    lp = LinearProgram(Program([3, 5], [[1, 1]], row_lower=4))
    assert lp.solve(Run()).duals == pytest.approx([3])
    lp.add_rows([[1, 0]], upper=1)
    assert lp.solve(Run()).objective == 18
    (new,) = lp.add_columns(4, [[1]])
    assert lp.solve(Run()).objective == 15
    lp.set_bounds([new, 0], 0, [2, 9])
    lp.set_costs(1, 6)
    assert lp.solve(Run()).objective == 17
    lp.delete_columns([1])
    assert lp.solve(Run()).status == "infeasible"
    lp.delete_rows([1])
    assert lp.solve(Run()).objective == 12
    assert lp.solve(Run(time_limit=0)).status == "stopped"


def test_a_pyomo_model_goes_there_and_back():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(7), domain=pyo.Binary)
    model.x[6].fix(1)
    model.cover = pyo.Constraint(expr=sum(SIZE[i] * model.x[i] for i in range(6)) >= 17)
    model.cost = pyo.Objective(expr=sum(COST[i] * model.x[i] for i in range(6)) + model.x[6])
    compiled = compile_model(model)
    solution = solve_program(compiled.program, Run())
    compiled.load(solution.values)
    assert model.cost() == solution.objective == OPTIMUM + 1
    model.square = pyo.Constraint(expr=model.x[0] * model.x[1] <= 0)
    with pytest.raises(InputError, match="square is not linear"):
        compile_model(model)


@pytest.mark.parametrize("order", [1, -1])
def test_highspy_and_ortools_load_in_either_order(order):
    imports = ["import highspy", "from ortools.constraint_solver import pywrapcp"][::order]
    nodes = "pywrapcp.RoutingIndexManager(3, 1, 0).GetNumberOfNodes()"
    use = f"print(highspy.Highs().getNumCol(), {nodes})"
    assert python("\n".join([*imports, use])).split() == ["0", "3"]


@pytest.mark.skipif(os.name != "posix", reason="relies on inherited pipes")
def test_a_worker_ignores_the_users_modules_and_ends_with_its_parent(tmp_path):
    for name in ("random", "heuristics", "queue"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('the wrong module')")
    code = """
import os, sys
from hybrid_lrp.formulations.highs.program import Program
from hybrid_lrp.formulations.highs.solving import solve_program
from hybrid_lrp.instances.solver.run import Run
sys.path.insert(0, "")
print(solve_program(Program([2], [[1]], 3), Run(), isolate=True).objective, flush=True)
os._exit(0)
"""
    # The worker shares the captured stderr, so this returns only once it has ended too.
    assert python(code, cwd=tmp_path, timeout=300) == "6.0\n"


def test_a_worker_runs_its_parents_copy_of_the_package(tmp_path):
    (tmp_path / "hybrid_lrp").mkdir()
    (tmp_path / "hybrid_lrp" / "__init__.py").write_text("raise SystemExit('another version')")
    code = """
import sys
sys.path.insert(0, "")
from hybrid_lrp.formulations.highs.program import Program
from hybrid_lrp.formulations.highs.solving import solve_program
from hybrid_lrp.instances.solver.run import Run
print(solve_program(Program([2], [[1]], 3), Run(), isolate=True).objective)
"""
    assert python(code, cwd=ROOT, env=os.environ | {"PYTHONPATH": str(tmp_path)}) == "6.0\n"
