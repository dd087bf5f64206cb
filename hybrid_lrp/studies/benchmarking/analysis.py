"""From a benchmark's rows to its gaps, its summary and its paired tests."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any

from hybrid_lrp.instances.errors import listed
from hybrid_lrp.instances.solver.run import relative_gap
from hybrid_lrp.reports.tables import ReportTable, Row, cell_text
from hybrid_lrp.results.wording import counted
from hybrid_lrp.studies.rows import grouped, known, mean, runs_without_plan
from hybrid_lrp.studies.statistics import SIGNIFICANCE, TIE, holm, signed_rank_p_value

GAP_COLUMNS = ("best_known", "gap_to_best_known", "bound_below_best_known", "gap_to_best_bound")
# Published values are rounded to two decimals or more.
ROUNDING = 0.005
ALL_SETS = "all"


def add_gaps(best_known: Mapping[str, float | None], rows: Sequence[Row]) -> None:
    for name, runs in grouped(rows, "instance").items():
        record, bound = best_known[name], max(known(runs, "lower_bound"), default=0.0)
        for row in runs:
            cost, above = row["objective"], _above(row["lower_bound"], record)
            row["best_known"] = record
            row["gap_to_best_known"] = _above(cost, record)
            row["bound_below_best_known"] = None if above is None else 0.0 - above
            if cost is not None:
                row["gap_to_best_bound"] = relative_gap(cost, bound)


def _above(cost: float | None, record: float | None) -> float | None:
    if cost is None or record is None:
        return None
    if abs(cost - record) <= min(ROUNDING, 1e-4 * record) + TIE * record:
        return 0.0
    return (cost - record) / record if record else None


def tables(rows: Sequence[Row]) -> dict[str, ReportTable]:
    return {
        "summary": ReportTable(
            "Means by set and method",
            _summary(rows),
            "Seeds are averaged first, then instances. A run with no plan is in no mean of costs. "
            "Gap to best known is (cost − best known) / best known. Gap to best bound is "
            "(cost − bound) / cost, on the best bound that any run proved for the instance.",
            keys=2,
            hidden=["plans"] if all(row["objective"] is not None for row in rows) else [],
        ),
        "pairs": ReportTable(
            "Paired tests on cost",
            _paired_tests(rows),
            "The difference is (first − second) / first, so it is positive where the second is "
            "cheaper. Wilcoxon's signed-rank test, with Holm's correction; it needs at least six "
            "pairs that differ to reach 95%.",
            keys=2,
        ),
        "failures": runs_without_plan(rows, "instance", "method"),
    }


def _summary(rows: Sequence[Row]) -> list[Row]:
    groups = list(grouped(rows, "set").items())
    if len(groups) > 1:
        groups.append((ALL_SETS, list(rows)))
    return [
        {"set": set_, "method": method} | _means(runs)
        for set_, of_set in groups
        for method, runs in grouped(of_set, "method").items()
    ]


def _means(runs: Sequence[Row]) -> Row:
    instances = grouped(runs, "instance").values()

    def average(column: str) -> float | None:
        return mean(mean(known(seeds, column)) for seeds in instances)

    gaps = known(runs, "gap_to_best_known")
    return {
        "runs": len(runs),
        "plans": len(known(runs, "objective")),
        "optimal": sum(run["status"] == "optimal" for run in runs),
        "at_best_known": sum(gap <= 0 for gap in gaps) if gaps else None,
        "gap_to_best_known": average("gap_to_best_known"),
        "worst_gap": max(gaps, default=None),
        "bound_below_best_known": average("bound_below_best_known"),
        "gap_to_best_bound": average("gap_to_best_bound"),
        "seconds": average("seconds"),
    }


def means_by_case(rows: Sequence[Row], column: str) -> dict[str, dict[Any, float]]:
    """For each method that made plans, its mean on each case where it did.

    The cases are the instances, or the seeds if there is only one instance.
    """
    case = "instance" if len(grouped(rows, "instance")) > 1 else "seed"
    planned = [row for row in rows if row["objective"] is not None]
    return {
        method: {key: mean(known(runs, column)) or 0.0 for key, runs in grouped(own, case).items()}
        for method, own in grouped(planned, "method").items()
    }


def _paired_tests(rows: Sequence[Row]) -> list[Row]:
    costs = means_by_case(rows, "objective")
    tests: list[Row] = []
    for first, second in itertools.combinations(costs, 2):
        pairs = [(cost, costs[second].get(case)) for case, cost in costs[first].items()]
        differences = [(a - b) / (a or b or 1.0) for a, b in pairs if b is not None]
        if differences:
            tests.append(
                {
                    "first": first,
                    "second": second,
                    "first_cheaper": sum(difference < -TIE for difference in differences),
                    "ties": sum(abs(difference) <= TIE for difference in differences),
                    "second_cheaper": sum(difference > TIE for difference in differences),
                    "mean_difference": mean(differences),
                    "p_value": signed_rank_p_value(differences),
                }
            )
    adjusted = holm([test["p_value"] for test in tests])
    return [
        test | {"p_value": p_value, "significant": p_value < SIGNIFICANCE}
        for test, p_value in zip(tests, adjusted, strict=True)
    ]


def finding(rows: Sequence[Row]) -> str:
    """The method that comes first: by its share of runs with a plan, then by its mean gap."""
    means = {method: _means(runs) for method, runs in grouped(rows, "method").items()}
    planners = {method: figures for method, figures in means.items() if figures["plans"]}
    if not planners:
        return f"{counted(len(known(rows, 'lower_bound')), 'bound')}, and no plan."
    column, reference = "gap_to_best_known", "best known"
    if any(figures[column] is None for figures in planners.values()):
        column, reference = "gap_to_best_bound", "the best bound"
    ranks = {name: (-m["plans"] / m["runs"], round(m[column], 9)) for name, m in planners.items()}
    leaders = [name for name, rank in ranks.items() if rank == min(ranks.values())]
    gap = cell_text(column, planners[leaders[0]][column])
    best = "Best: " if len(planners) > 1 else ""
    return f"{best}{listed(leaders)}, with a mean gap to {reference} of {gap}."


def remarks(rows: Sequence[Row], best_known_file: Any) -> list[str]:
    """What a reader of the means must know about the best known values."""

    def instances(column: str, is_odd: Any) -> list[str]:
        return list(dict.fromkeys(row["instance"] for row in rows if is_odd(row[column])))

    def is_negative(gap: float | None) -> bool:
        return gap is not None and gap < 0

    notes = []
    if best_known_file and (unlisted := instances("best_known", lambda cost: cost is None)):
        notes.append(
            f"{best_known_file} has no row for {counted(len(unlisted), 'instance')}, left out "
            f"of the gaps to best known: {listed(unlisted)}."
        )
    if cheaper := instances("gap_to_best_known", is_negative):
        notes.append(f"A checked plan costs less than the best known value on: {listed(cheaper)}.")
    if higher := instances("bound_below_best_known", is_negative):
        notes.append(
            f"A bound lies above the best known value, so one is wrong, on: {listed(higher)}."
        )
    return notes
