"""The small cases with known optima, and the optional folder of public data."""

import json
import warnings
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

import pytest

import hybrid_lrp as lrp

ROOT = Path(__file__).parents[1]
SHARED = ROOT.parent / "shared"


@dataclass(frozen=True)
class Case:
    """An instance with its optimum by enumeration; `objective` is None if it is infeasible."""

    name: str
    document: dict
    objective: float | None
    plan: lrp.Plan | None

    @cached_property
    def instance(self):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", lrp.InputWarning)
            return lrp.from_tables(self.document)


@cache
def cases(*problems):
    found = []
    for problem in problems:
        lines = (ROOT / "tests" / "cases" / f"{problem}.jsonl").read_text().splitlines()
        for number, line in enumerate(map(json.loads, lines), 1):
            plan = line["plan"] and lrp.Plan.from_dict(line["plan"])
            found.append(Case(f"{problem}-{number}", line["instance"], line["objective"], plan))
    return found


def each_case(*problems):
    """Run a test once for each case of the problems, passed as `case`."""
    return pytest.mark.parametrize("case", cases(*problems), ids=lambda case: case.name)


def public_file(relative):
    """A third-party file that is not part of the repository; the test skips without it."""
    path = SHARED / relative
    if not path.exists():
        pytest.skip(f"{relative} is public data that is not kept in the repository")
    return path


def quick_solve(instance, method, effort=1, **options):
    """Solve with enough iterations for a tiny instance, or with very few at `effort=0`."""
    plenty = {"auto": 20_000, "exact": 20_000, "search": 20_000 if instance.is_routed else 200}
    iterations = plenty.get(method, 10) if effort else 2
    return lrp.solve(instance, method, **({"iterations": iterations, "workers": 1} | options))
