"""`solve`, `check` and `bound` on the command line."""

import json
import shlex
import subprocess
import sys
from types import SimpleNamespace

import pytest
from typer.testing import CliRunner

from hybrid_lrp.cli import plan_commands
from hybrid_lrp.cli.app import build_app

NETWORK = {
    "settings": {"problem": "location-routing", "name": "[red]Town\x1b[2J"},
    "facilities": [
        {"id": "F.1", "x": 0, "y": 0, "opening_cost": 100, "name": "[bold]:smile:"},
        {"id": "F2", "x": 6, "y": 8, "opening_cost": 120},
    ],
    "customers": [{"id": "C1", "x": 3, "y": 4, "demand": 10}],
    "vehicles": [{"id": "van", "capacity": 30}],
}


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "town.json").write_text(json.dumps(NETWORK))
    return lambda line: CliRunner().invoke(build_app(), line.split(), catch_exceptions=False)


def saved(name="plan.json"):
    with open(name) as file:
        return json.load(file)


def test_the_summary_leads_with_the_verdict_and_keeps_text_as_text(run):
    done = run("solve town.json -o plan.json")
    assert done.exit_code == 0
    assert done.stdout.splitlines()[1] == "Optimal: cost 110, proven optimal"
    assert "[red]Town" in done.stdout and "[bold]:smile:" in done.stdout
    assert "\x1b" not in done.stdout


@pytest.mark.parametrize(
    ("flags", "objective"),
    [
        ("--close F.1", 130),
        ("--open F2", 130),
        ("--set facilities.F.1.opening_cost=0", 10),
        ("--set facilities.opening_cost=1", 11),
        ("--set min_facilities=2", 230),
    ],
)
def test_what_if(run, flags, objective):
    assert run(f"solve town.json {flags} -o plan.json").exit_code == 0
    assert saved()["objective"] == objective
    assert len(saved()["changes"]) == 1


def test_no_plan_exits_1_and_still_writes_why(run):
    done = run("solve town.json --set vehicles.capacity=4 -o plan.json")
    assert done.exit_code == 1 and "Infeasible" in done.stdout
    assert saved()["status"] == "infeasible" and "C1" in saved()["reason"]
    assert run("bound town.json --set vehicles.capacity=4").exit_code == 1


def test_check_bound_and_start(run):
    run("solve town.json --close F.1 -o plan.json")
    checked = json.loads(run("check town.json plan.json --json").stdout)
    assert {"feasible", "objective", "costs", "lower_bound", "gap", "violations"} <= set(checked)
    assert (checked["feasible"], checked["objective"]) == (True, 130)
    broken = run("check town.json plan.json --json --set vehicles.capacity=4")
    violation = json.loads(broken.stdout)["violations"][0]
    assert (broken.exit_code, violation["value"], violation["limit"]) == (1, 10, 4)
    assert "does not check" in run("check town.json plan.json --close F2").stdout
    proven = json.loads(run("bound town.json --json").stdout)
    assert set(proven) == {"lower_bound", "bound_method"}
    assert proven["lower_bound"] == pytest.approx(110)
    assert run("solve town.json --start plan.json -o plan.json").exit_code == 0
    assert saved()["objective"] == 110


def test_a_users_method_from_a_file(run, tmp_path):
    (tmp_path / "heuristics.py").write_text(
        "import hybrid_lrp as lrp\n"
        "def mine(instance, time_limit, seed):\n"
        "    route = lrp.Route('delivery', 'van', 'F2', instance.customers.id)\n"
        "    return lrp.Plan(facilities=['F2'], routes=[route])\n"
    )
    assert run("solve town.json --method heuristics.py:mine -o plan.json").exit_code == 0
    assert saved()["objective"] == 130


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("solve nowhere.json", "nowhere.json"),
        ("solve example:blood-bank", "blood-banks"),
        ("solve town.json --open F2 --close F2", "F2"),
        ("solve town.json --open F9", "F9"),
        ("solve town.json --set max_facilities", "NAME=VALUE"),
        ("solve town.json --set customers.demand=-3", "negative"),
        ("solve town.json -o plan.pdf", ".html"),
        ("solve town.json -o town.json/plan.json", "plan.json"),
        ("solve town.json -o town.json", "this is the instance"),
        ("check town.json town.json", "is an instance"),
    ],
)
def test_bad_input_exits_2_and_names_the_cause(run, line, words):
    done = run(line)
    assert done.exit_code == 2
    assert words in done.stderr


def test_help_loads_no_heavy_library():
    script = (
        "import sys; from hybrid_lrp.cli.app import build_app; build_app(); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    heavy = {"numba", "pyomo", "scipy", "highspy", "ortools", "openpyxl", "matplotlib", "pandas"}
    assert not heavy & set(loaded)


ENDLESS = """
import os, signal, sys
from hybrid_lrp.cli import main
from hybrid_lrp.instances.solver.run import BestSoFar

def found(best, cost, plan, report=BestSoFar.found):
    report(best, cost, plan)
    if plan is not None:
        os.kill(os.getpid(), signal.SIGTERM)

BestSoFar.found = found
signal.signal(signal.SIGINT, signal.SIG_IGN)  # as in a job that a script has put in the background
main()
"""


def test_sigterm_ends_the_command_with_its_plan_saved(run):
    run("generate location-routing --customers 60 -o city.json")
    words = shlex.split("solve city.json --method search --time-limit 600 -o plan.json")
    done = subprocess.run([sys.executable, "-c", ENDLESS, *words], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert (saved()["stopped"], saved()["status"]) == ("interrupted", "feasible")


@pytest.mark.parametrize(("reading", "left"), [(0.1, 10), (3, 7), (30, 5)])
def test_slow_reading_takes_part_of_the_limit(run, monkeypatch, reading, left):
    def solve(instance, method, time_limit, *more, real=plan_commands.solve, **options):
        limits.append(time_limit)
        return real(instance, method, time_limit, *more, **options)

    limits = []
    monkeypatch.setattr(plan_commands, "clock", SimpleNamespace(now=iter([0, reading]).__next__))
    monkeypatch.setattr(plan_commands, "solve", solve)
    assert run("solve town.json -o plan.json").exit_code == 0
    assert (limits, saved()["options"]["time_limit"]) == ([left], 10)
