"""A result, a check or an instance, to be read at a glance."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence

from hybrid_lrp.checker import Audit
from hybrid_lrp.cli.terminal import print_table, say
from hybrid_lrp.instances.errors import listed
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.plan import Plan
from hybrid_lrp.instances.schema import CHOOSING_SOURCES, TIERS, Sites
from hybrid_lrp.instances.solver.run import OPTIMALITY_GAP
from hybrid_lrp.results.result import Result
from hybrid_lrp.results.wording import counted, gap_phrase, money, percent

MOST_STOPS = 10
MOST_VIOLATIONS = 50


def print_result(result: Result) -> None:
    _print_verdict(result)
    instance, plan, checked = result.instance, result.plan, result.audit
    if instance is None or plan is None or checked is None:
        return
    _print_costs(checked)
    if instance.problem in CHOOSING_SOURCES and len(instance.sources):
        _print_sites(instance.sources, plan.sources, checked.source_loads, _reach(plan, "trunk"))
    _print_sites(
        instance.facilities, plan.facilities, checked.facility_loads, _reach(plan, "delivery")
    )
    _print_routes(plan, checked)
    if plan.unserved:
        say(f"\n{counted(len(plan.unserved), 'customer')} unserved: {listed(plan.unserved)}")


def print_audit(checked: Audit) -> None:
    if checked.feasible and checked.objective is not None:
        proof = gap_phrase(checked.objective, checked.lower_bound or 0.0)
        say(f"The plan keeps every rule: cost {money(checked.objective)}, {proof}", "bold green")
        if (checked.gap or 0.0) > OPTIMALITY_GAP:
            say(f"Lower bound {money(checked.lower_bound or 0)}; --time-limit may raise it", "dim")
    else:
        violations = checked.violations
        say(f"The plan does not check: {counted(len(violations), 'violation')}", "bold red")
        rows = [(violation.rule, violation.message) for violation in violations]
        print_table(("", ""), rows, (0, 1), MOST_VIOLATIONS, "--json")
    _print_costs(checked)


def print_written(instance: Instance, output: str) -> None:
    say(f"Wrote {output}: {instance.problem}, {sizes(instance)}")


def sizes(instance: Instance) -> str:
    """As in `1 source, 5 facilities, 15 customers`."""
    counts = {tier: len(instance.tier(tier)) for tier in TIERS}
    return ", ".join(counted(count, tier, TIERS[tier]) for tier, count in counts.items() if count)


def _print_verdict(result: Result) -> None:
    assert result.instance is not None
    customers = counted(len(result.instance.customers), "customer")
    say(f"{result.name or 'Instance'} ({result.problem}, {customers})")
    if result.changes:
        say("What if: " + ", ".join(f"{name}={value}" for name, value in result.changes.items()))
    if result.objective is not None:
        proof = gap_phrase(result.objective, result.lower_bound or 0.0)
        say(f"{result.status.capitalize()}: cost {money(result.objective)}, {proof}", "bold green")
    elif result.status == "infeasible":
        say(f"Infeasible: {result.reason}", "bold red")
    else:
        advice = "none was found, though one may exist; try a longer --time-limit"
        advice += "" if result.method == "auto" else " or --method auto"
        say(f"Unknown, no plan: {result.reason or advice}", "bold yellow")
    facts = [f"Method {result.method}, {result.seconds:.1f} s"]
    if result.status in ("feasible", "unknown"):
        facts.append(f"stopped: {result.stopped}")
        facts.append(f"lower bound {money(result.lower_bound or 0.0)} ({result.bound_method})")
    if result.details.get("repaired"):
        facts.append("the method's own plan needed repair")
    say("; ".join(facts), "dim")
    if result.status == "feasible" and result.bound_method == "instant" and result.method != "auto":
        say("The instant bound is weak: --method auto or `check --time-limit` proves more.", "dim")


def _print_costs(checked: Audit) -> None:
    total = checked.objective
    if total and math.isfinite(total):
        costs = {name.replace("_", " "): cost for name, cost in checked.costs.items() if cost}
        say("\nCosts", "bold")
        rows = [(name, money(cost), percent(cost / total)) for name, cost in costs.items()]
        print_table(("", "", ""), rows, left=(0,))


def _reach(plan: Plan, leg: str) -> Counter[str]:
    """How many places each site supplies on a leg."""
    pairs = {(flow.from_, flow.to) for flow in plan.flows if flow.leg == leg}
    pairs |= {(r.start, stop) for r in plan.routes if r.leg == leg for stop in r.stops}
    return Counter(site for site, _ in pairs)


def _print_sites(
    sites: Sites, open_ids: Sequence[str], loads: Mapping[str, float], reach: Counter[str]
) -> None:
    say(f"\nOpen {sites.table_name}: {len(open_ids):,} of {len(sites):,}", "bold")
    rows = []
    for id_ in open_ids:
        row = sites.index[id_]
        label = f"{id_} {sites.name[row]}" if sites.name[row] not in ("", id_) else id_
        capacity = money(sites.capacity[row]) if math.isfinite(sites.capacity[row]) else "-"
        rows.append((label, money(loads.get(id_, 0.0)), capacity, f"{reach[id_]:,}"))
    print_table(("", "load", "capacity", "deliveries"), rows, (0,))


def _print_routes(plan: Plan, checked: Audit) -> None:
    for leg in ("trunk", "delivery"):
        rows = [
            (
                route.start,
                route.vehicle,
                *(money(value or 0.0) for value in (figures.load, figures.length, figures.cost)),
                listed(route.stops, MOST_STOPS),
            )
            for route, figures in zip(plan.routes, checked.routes, strict=True)
            if route.leg == leg
        ]
        if rows:
            say(f"\n{leg.capitalize()} routes: {len(rows):,}", "bold")
            print_table(("from", "vehicle", "load", "length", "cost", "stops"), rows, (0, 1, 5))
