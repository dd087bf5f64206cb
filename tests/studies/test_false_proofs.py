"""A false proof is dropped, and the user hears of it once, wherever it was made or refuted."""

import json
import warnings
from dataclasses import replace

import pytest

import hybrid_lrp as lrp
from hybrid_lrp.formulations import bounds
from hybrid_lrp.instances.solver.run import FalseProofWarning, unrefuted
from hybrid_lrp.studies import comparison
from hybrid_lrp.studies.fronts import search
from hybrid_lrp.studies.fronts.probes import Answer
from hybrid_lrp.studies.running import runner

pytestmark = pytest.mark.filterwarnings("always:a false proof")

IS_OPTIMAL = {"status": "optimal", "lower_bound": 120.0, "bound_method": "mip", "gap": 0.0}
IS_INFEASIBLE = {"status": "infeasible", "reason": "it is too far", "lower_bound": None}
IS_INFEASIBLE |= dict.fromkeys(["plan", "audit", "objective", "costs", "gap", "bound_method"])
each_claim = pytest.mark.parametrize(
    ("claim", "words", "status"),
    [
        (IS_OPTIMAL, "mip claimed that no plan costs less than 120, but one costs 100", "feasible"),
        (IS_INFEASIBLE, "claimed that no plan exists, but one costs 100", "unknown"),
    ],
    ids=["optimal", "infeasible"],
)


def warned_once(words, call, *arguments, **options):
    with pytest.warns(FalseProofWarning, match=words) as heard:
        answer = call(*arguments, **options)
    assert [one.category for one in heard].count(FalseProofWarning) == 1
    return answer


def falsified(result, claim):
    """The dearer of the line's two plans gets the claim."""
    return replace(result, **claim) if result.objective == 120 else result


@pytest.fixture
def claiming(monkeypatch):
    """Changes each job's outcome on its way back from the worker."""

    def change_with(change):
        def changed(*arguments, execute=runner.execute):
            reply = execute(*arguments)
            return reply._replace(outcome=change(reply.outcome))

        monkeypatch.setattr(runner, "execute", changed)

    return change_with


@pytest.mark.parametrize(
    "words",
    [
        "solve line.json --method own.py:far",
        "compare line.json --methods own.py:near,own.py:far --bound-time 0",
        "bench line.json --methods own.py:relays_a_false_proof --seeds 3 --jobs 1",
        "tune line.json --method own.py:relays_a_false_proof --factor time_limit=50,60 --jobs 1",
        "sweep line.json --method own.py:relays_a_false_proof --vary max_facilities=1,2 --jobs 1",
    ],
    ids=lambda words: words.split()[0],
)
def test_a_command_says_so_in_one_sentence(command, folder, line, monkeypatch, words):
    (folder / "line.json").write_text(json.dumps(line().to_dict()))
    monkeypatch.setattr(
        bounds.flows_instant, "instant_bound", lambda instance: 1e6
    )  # in this process only
    done = command(words)
    (sentence,) = done.stderr.splitlines()
    assert sentence.startswith("Warning: a false proof was dropped: ")
    assert "no plan costs less than 1,000,000" in sentence
    assert done.exit_code == 0 and "1,000,000" not in done.stdout


def test_a_workers_warning_obeys_the_callers_filter(folder, line):
    with warnings.catch_warnings(), pytest.raises(FalseProofWarning):
        warnings.simplefilter("error", FalseProofWarning)
        lrp.bench(line(), "own.py:relays_a_false_proof", jobs=1)


def test_compare_tells_once_of_a_bound_that_each_run_makes(folder, line, monkeypatch):
    monkeypatch.setattr(bounds.flows_instant, "instant_bound", lambda instance: 1e6)
    results = warned_once("instant", lrp.compare, line(), "own.py:near,own.py:far", bound_time=0)
    assert [(one.status, one.lower_bound) for one in results] == [("feasible", 0)] * 2


@each_claim
def test_in_compare_one_methods_plan_refutes_anothers_proof(
    folder, line, monkeypatch, claim, words, status
):
    monkeypatch.setattr(comparison, "solve", lambda *a, **k: falsified(lrp.solve(*a, **k), claim))
    far, near = warned_once(words, lrp.compare, line(), "own.py:far,own.py:near", bound_time=0)
    assert (far.status, far.lower_bound, near.status) == (status, pytest.approx(100), "optimal")
    assert far.reason != IS_INFEASIBLE["reason"]


@each_claim
@pytest.mark.parametrize("study", ["bench", "tune"])
def test_one_runs_plan_refutes_anothers_proof(folder, line, claiming, study, claim, words, status):
    claiming(lambda result: falsified(result, claim))
    design = [{"time_limit": [50, 60]}] if study == "tune" else []
    arguments = line(), "own.py:by_seed", *design, 2
    rows = warned_once(words, getattr(lrp, study), *arguments, output="runs.csv", jobs=1).rows
    found = {(row["seed"], row["status"], row["bound_method"]) for row in rows}
    assert found == {(0, "optimal", "instant"), (1, status, None)}
    assert [row["lower_bound"] is None for row in rows] == [row["seed"] == 1 for row in rows]
    assert f",1,{status}," in (folder / "runs.csv").read_text(encoding="utf-8")


@each_claim
def test_one_scenarios_plan_refutes_anothers_proof(line, claiming, claim, words, status):
    def worse_with_room(instance, time_limit, seed):
        site = "F2" if instance.facilities.capacity[0] > 10 else "F1"
        return lrp.Plan(facilities=[site], flows=[lrp.Flow("delivery", site, "C1", 10)])

    claiming(lambda result: falsified(result, claim))
    vary = {"facilities.capacity": [20, 10]}
    study = warned_once(words, lrp.sweep, line(), vary, worse_with_room, jobs=1)
    assert (study.results[0].status, study.results[0].objective) == ("feasible", 100)


@pytest.fixture
def pareto(line):
    instance = line().with_changes({"facilities.F1.handling_cost": 1})
    return lambda: lrp.pareto(instance, "delivery,handling", 2, time_limit=600, jobs=1)


def test_pareto_drops_a_false_instant_bound(pareto, monkeypatch):
    monkeypatch.setattr(bounds.flows_instant, "instant_bound", lambda instance: 1e6)
    study = warned_once("instant", pareto)
    assert [result.status for result in study.results] == ["feasible"] * 2


def test_pareto_relays_a_workers_warning(pareto, monkeypatch):
    def answer(*question, solve=search.answer):
        unrefuted([(1e6, "mip")], 100)
        return solve(*question)

    monkeypatch.setattr(search, "answer", answer)
    assert len(warned_once("mip", pareto).rows) == 2


def test_a_point_refutes_the_proof_that_there_is_none(pareto, claiming):
    claiming(lambda found: Answer(None, True) if "F2" in str(found.plan.flows) else found)
    study = warned_once("exact model of handling claimed that no plan exists", pareto)
    assert study.finding.startswith("A part of the front")
    assert [row["proven"] for row in study.rows] == [False]
