import json

import pytest

import hybrid_lrp as lrp


def test_all_results_stand_on_the_best_bound():
    def nothing(instance, time_limit, seed):
        return None

    kyiv = lrp.example("kyiv")
    radiation, exact, own = lrp.compare(kyiv, ["radiation", "exact", nothing], 600, workers=1)
    assert (radiation.objective, exact.objective) == pytest.approx((260_375, 257_580))
    assert radiation.lower_bound == exact.lower_bound == own.lower_bound == pytest.approx(257_580)
    assert (radiation.status, exact.status, own.status) == ("feasible", "optimal", "unknown")
    figures = radiation.details["comparison"]
    assert figures["pairwise_gaps"] == {"exact": pytest.approx(2795 / 260_375)}
    assert figures["above_best"] == pytest.approx(2795 / 257_580)
    assert exact.details["comparison"]["pairwise_gaps"]["radiation"] == pytest.approx(
        -2795 / 257_580
    )


def test_a_bound_is_sought_when_no_method_proves_one():
    (result,) = lrp.compare(lrp.example("kyiv"), "radiation", 600, workers=1)
    assert lrp.bound(result.instance, 0).lower_bound < result.lower_bound <= 257_580.001


def test_saved_plans_are_priced_again(command, folder, line):
    (folder / "line.json").write_text(json.dumps(line().to_dict()))
    document = lrp.solve(line(), "own.py:far").to_dict() | {"objective": 1, "seconds": 42}
    (folder / "old.json").write_text(json.dumps(document))
    (folder / "broken.json").write_text(json.dumps({"plan": {"facilities": ["F1"]}}))
    words = "compare line.json --methods own.py:near,own.py:raises --plan old.json"
    done = command(f"{words} --plan broken.json --json -o c.html -o c.xlsx")
    near, raises, old, broken = json.loads(done.stdout)
    assert (near["status"], raises["stopped"], done.exit_code) == ("optimal", "error", 0)
    assert (old["method"], old["objective"], old["seconds"]) == ("old.json", 120, 42)
    assert old["gap"] == pytest.approx(20 / 120, abs=1e-6)
    assert broken["plan"] is None and "C1" in broken["reason"]
    assert "old.json" in (folder / "c.html").read_text()
    assert "-20.00%" in command(words).output
    assert command(f"{words} -o old.json").exit_code == 2


def test_an_infeasible_instance_is_so_for_every_method(command):
    done = command("compare example:kyiv --set max_facilities=1 --json")
    results = json.loads(done.stdout)
    assert [one["method"] for one in results] == ["exact", "search", "radiation", "ant-colony"]
    assert {one["status"] for one in results} == {"infeasible"}
    assert done.exit_code == 1


def test_the_reason_for_infeasible_is_the_proof_and_not_a_plans_fault(line):
    results = lrp.compare(line().with_changes({"max_facilities": 0}), "exact", plans=lrp.Plan())
    assert [result.status for result in results] == ["infeasible"] * 2
    assert all("max_facilities is 0" in result.reason for result in results)


def test_a_method_that_refuses_costs_only_its_result():
    refused, ran = lrp.compare(lrp.example("kyiv"), "ant-colony,radiation", iterations=1, workers=1)
    assert refused.plan is None and "between customers" in refused.reason
    assert ran.plan is not None


def test_functions_of_one_name_are_told_apart(line):
    results = lrp.compare(line(), [lambda *_: None, lambda *_: None], bound_time=0)
    assert [result.method for result in results] == ["<lambda>", "<lambda> #2"]


def test_a_misspelt_method_stops_before_any_run(line):
    calls = []
    with pytest.raises(lrp.InputError, match="Did you mean 'exact'"):
        lrp.compare(line(), [lambda *_: calls.append(1), "exakt"])
    assert not calls
