import itertools

import numpy as np
import pytest
from scipy import stats

import hybrid_lrp as lrp
from hybrid_lrp.studies.statistics import analysis_of_variance, holm


def design(replicates):
    runs = list(itertools.product([0, 1], [0, 1, 2], [0, 1], range(replicates)))
    return dict(zip(("a", "b", "c", "seed"), np.array(runs).T, strict=True))


def by_source(response, factors):
    return {row["source"]: row for row in analysis_of_variance(response, factors, block="seed")}


@pytest.mark.parametrize("lost_runs", [0, 5])
def test_planted_effects_are_recovered(lost_runs):
    factors = {name: levels[lost_runs:] for name, levels in design(4).items()}
    a, b, c = factors["a"], factors["b"], factors["c"]
    noise = np.random.default_rng(1).normal(0, 1, len(a))
    table = by_source(1e6 + 3 * a + 4 * (b - 1) * (2 * c - 1) + noise, factors)
    assert table["a"]["p_value"] < 1e-6 and table["b × c"]["p_value"] < 1e-6
    assert not table["a × b"]["significant"] and not table["a × c"]["significant"]
    assert table["residual"]["sum_of_squares"] / table["residual"]["df"] == pytest.approx(
        1, abs=0.5
    )


def test_one_factor_agrees_with_scipy():
    groups = np.random.default_rng(0).normal([[0], [0.5], [1]], 1, (3, 7))
    row = analysis_of_variance(groups.ravel(), {"a": np.repeat([0, 1, 2], 7)})[0]
    assert (row["F"], row["p_value"]) == pytest.approx(tuple(stats.f_oneway(*groups)))


def test_a_balanced_design_splits_the_total():
    factors = design(3)
    response = np.random.default_rng(0).normal(size=36)
    table = by_source(response, factors)
    assert sum(row["sum_of_squares"] for row in table.values()) == pytest.approx(
        36 * response.var()
    )
    assert sum(row["df"] for row in table.values()) == 35


def test_equal_costs_make_nothing_significant():
    table = by_source([0.1 + 0.2] * 24, design(2))
    assert not any(row.get("significant") for row in table.values())


def test_without_replicates_a_pair_stays_in_the_residual():
    table = by_source([1, 2, 4, 4], {"a": [0, 0, 1, 1], "b": [0, 1, 0, 1], "seed": [0] * 4})
    assert {name: row["df"] for name, row in table.items()} == {"a": 1, "b": 1, "residual": 1}


def test_holm():
    assert holm([0.04, 0.01, 0.03]) == pytest.approx([0.06, 0.03, 0.06])


def test_tune_finds_the_factor_that_matters_and_resumes(folder):
    def study():
        factors = {"generations": [0, 60], "time_limit": [500, 600]}
        instance, fixed = lrp.generate("two-stage", customers=25), {"population": 10}
        return lrp.tune(
            instance, "ga", factors, 4, params=fixed, output=["t.csv", "t.html"], jobs=1
        )

    first = study()
    assert len(first.rows) == 16
    assert first.tables["combinations"].rows[0]["generations"] == 60
    assert "Significant for cost: generations." in first.notes
    assert "Main effects on cost" in (folder / "t.html").read_text()
    assert study().rows == first.rows
