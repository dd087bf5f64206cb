import itertools

import numpy as np
import pytest

import hybrid_lrp as lrp


def test_exact_counts_match_enumeration():
    kyiv = lrp.read("example:kyiv", changes={"facilities.capacity": None})
    trunk = kyiv.distance_matrix("source", "facility").T
    costs = (trunk + kyiv.distance_matrix("facility", "customer")) * kyiv.customers.demand
    lost = {"customers.lost_sale_cost": 25_000}
    study = lrp.sweep(
        kyiv.with_changes(lost), {"facilities": range(1, 5)}, "exact", time_limit=600, jobs=1
    )
    for count, row, result in zip(range(1, 5), study.rows, study.results, strict=True):
        choices = [
            costs[list(sites)].min(axis=0) for sites in itertools.combinations(range(5), count)
        ]
        assert row["objective"] == pytest.approx(np.minimum(choices, 25_000).sum(axis=1).min())
        assert row["without_lost_sales"] == pytest.approx(
            row["objective"] - 25_000 * row["unserved"]
        )
        assert len(result.plan.facilities) == len(row["open_facilities"].split(", ")) == count


def test_loosening_a_limit_is_never_worse(line):
    def worse_with_room(instance, time_limit, seed):
        site = "F2" if instance.facilities.capacity[0] > 10 else "F1"
        return lrp.Plan(facilities=[site], flows=[lrp.Flow("delivery", site, "C1", 10)])

    study = lrp.sweep(line(), {"facilities.capacity": [None, 20, 10, 4]}, worse_with_room, jobs=1)
    assert [row["objective"] for row in study.rows] == [100, 100, 100, None]
    assert any("capacity=20: has another scenario's plan" in note for note in study.notes)
    assert study.rows[-1]["status"] == "infeasible"
    assert all(lrp.check(result.instance, result).feasible for result in study.results[:3])


def test_the_command_crosses_two_values_and_saves_each_plan(command, folder):
    done = command(
        "sweep example:kyiv --vary max_facilities=2..3, --vary facilities.E.status=open,closed "
        "--method exact --time-limit 600 --jobs 1 -o s.html -o s.xlsx --save-plans plans"
    )
    assert done.exit_code == 0
    results = [lrp.read_result(folder / "plans" / f"{number}.json") for number in range(1, 7)]
    assert [result.status for result in results[:2]] == ["infeasible"] * 2
    assert [results[3].objective, results[5].objective] == pytest.approx([257_580, 254_530])
    assert "Cost by part" in (folder / "s.html").read_text()
    assert command("sweep example:kyiv --vary facilities=3 --save-plans plans").exit_code == 2
