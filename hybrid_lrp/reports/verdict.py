"""What a result amounts to, in words."""

from typing import NamedTuple

from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.reports.colors import Tone
from hybrid_lrp.reports.report import Report
from hybrid_lrp.results.result import Result
from hybrid_lrp.results.wording import counted, gap_phrase, money, percent

# A wider gap usually measures the bound, not the plan, so it stays out of the headline.
WIDEST_HEADLINE_GAP = 0.05


class ReportVerdict(NamedTuple):
    headline: str
    explanation: str
    tone: Tone


def verdict_on(report: Report) -> ReportVerdict:
    result = report.result
    if report.violations:
        headline = f"The plan does not check: {counted(len(report.violations), 'violation')}"
        return ReportVerdict(headline, report.violations[0].message, "bad")
    if result.status == "infeasible":
        return ReportVerdict("No plan can keep every rule", _reason(result), "bad")
    if not report.has_plan or result.objective is None:
        advice = "A plan may still exist: try a longer time limit, or the method auto."
        explanation = f"{_reason(result)} {advice}".strip()
        return ReportVerdict("No plan was found", explanation, "warning")
    cost = money(result.objective)
    if result.status == "optimal":
        explanation = "The plan keeps every rule, and it is proven that no plan costs less."
        return ReportVerdict(f"Optimal plan, at a cost of {cost}", explanation, "good")
    headline = f"Feasible plan, at a cost of {cost}"
    if result.lower_bound and result.gap is not None and result.gap <= WIDEST_HEADLINE_GAP:
        headline += f": {gap_phrase(result.objective, result.lower_bound)}"
    return ReportVerdict(headline, f"The plan keeps every rule. {what_is_proven(result)}", "good")


def what_is_proven(result: Result) -> str:
    """What the bound says of a plan that is not proven optimal."""
    if not result.lower_bound or result.gap is None:
        return "No lower bound is known, so nothing is proven about how near the optimum it is."
    proof = f"It is proven that no plan costs less than {money(result.lower_bound)}"
    if above_best := result.details.get("comparison", {}).get("above_best"):
        return f"{proof}. It costs {percent(above_best)} more than the best of its comparison."
    if result.gap <= WIDEST_HEADLINE_GAP:
        return f"{proof}, and this one may already be the best."
    return (
        f"{proof}. The gap is not a known loss: a weak bound gives even the best plan a wide one. "
        "A longer run of the method auto works on both the plan and the bound."
    )


def describe(instance: Instance) -> str:
    """The kind and size of an instance, and the what-if changes made to it."""
    sizes = [
        counted(len(instance.sources), "source") if len(instance.sources) else "",
        counted(len(instance.facilities), "candidate facility", "candidate facilities"),
        counted(len(instance.customers), "customer"),
    ]
    changes = ", ".join(f"{name}={value}" for name, value in instance.changes.items())
    parts = [instance.problem, *sizes, changes and f"what if {changes}"]
    return " · ".join(filter(None, parts))


def _reason(result: Result) -> str:
    return f"The reason: {result.reason.rstrip('.')}." if result.reason else ""
