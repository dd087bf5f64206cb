"""Seeded runs of every method on each of its problems, to show that a refactoring changes none.

    python tests/seeded_runs.py before.json          # records, as the file does not exist
    python tests/seeded_runs.py before.json          # lists the runs that now differ
    python tests/seeded_runs.py before.json siting   # only those with this word in their name

It uses public names alone, so it also runs against an earlier release.
"""

import hashlib
import json
import sys
import warnings
from functools import partial
from pathlib import Path

import hybrid_lrp as lrp

METHODS = {
    "two-stage": "auto exact search ga",
    "multi-criteria": "auto exact search ga random",
    "siting": "auto exact search radiation ant-colony radiation/search radiation/ortools",
    "location-routing": "auto exact search hybrid hybrid/ortools hybrid/ant-colony gga hga1 hga2 "
    "radiation ant-colony",
    "two-echelon": "auto exact search hybrid hybrid/ortools hybrid/ant-colony ga",
}
SIDE_RULES = ("hosts", "emergencies", "mixed-fleet", "route-limits", "asymmetric")


def instances(problem):
    """By name: the instance, and the methods that run on it, or None for all."""
    draw = partial(lrp.generate, problem)
    is_routed = problem in ("location-routing", "two-echelon")
    features = SIDE_RULES if is_routed else ("lost-sales",) * (problem == "siting")
    heuristics = [name for name in METHODS[problem].split() if name != "exact"]
    yield "small", draw(customers=7, facilities=3, features=features), None
    yield "plain", draw(customers=30, seed=1), heuristics
    if features:
        yield "rules", draw(customers=30, seed=2, features=features), heuristics
    if is_routed:
        yield "limits", draw(customers=60, seed=3, features=["route-limits"]), ["search"]
    if problem == "location-routing":
        large = partial(draw, customers=2_100, facilities=12)
        yield "large", large(seed=4), ["search", "hga1"]
        yield "globe", large(seed=5, center=(50, 30)), ["search", "hga1"]
    if problem == "two-echelon":
        yield "paper", draw(preset="angarita-50"), ["search", "ga"]


def runs():
    for problem, methods in METHODS.items():
        for name, instance, chosen in instances(problem):
            for method in chosen or methods.split():
                yield f"{problem} {name} {method}", partial(fingerprint, instance, method)


def fingerprint(instance, label):
    method, _, router = label.partition("/")
    search = (2_000 if method == "auto" else 60_000) if instance.is_routed else 30
    iterations = {"auto": search, "search": search, "exact": 2_000}.get(method, 2)
    workers = 2 if method == "search" else 1
    result = lrp.solve(
        instance, method, seed=1, iterations=iterations, workers=workers, router=router or None
    )
    plan = json.dumps(result.plan and result.plan.to_dict(), sort_keys=True)
    digest = hashlib.sha256(plan.encode()).hexdigest()[:12]
    return [result.status, result.objective, result.lower_bound, digest]


def main(file, *words):
    warnings.simplefilter("ignore", lrp.InputWarning)
    wanted = ((name, run) for name, run in runs() if all(word in name for word in words))
    now = {name: run() for name, run in wanted}
    if not Path(file).exists():
        Path(file).write_text(json.dumps(now, indent=1))
        print(f"recorded {len(now)} runs")
        return 0
    before = json.loads(Path(file).read_text())
    changed = [name for name in now if now[name] != before.get(name)]
    for name in changed:
        print(f"{name}: {before.get(name)} is now {now[name]}")
    print(f"{len(now) - len(changed)} of {len(now)} runs are the same")
    return int(bool(changed))


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
