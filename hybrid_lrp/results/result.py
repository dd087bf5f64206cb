"""What a solve returns, and result format 1."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from numbers import Real
from os import PathLike
from pathlib import Path
from reprlib import repr as shortened
from typing import Any

from hybrid_lrp.checker import Audit
from hybrid_lrp.checker.findings import ROUTE_FIGURES
from hybrid_lrp.instances.errors import InputError, listed
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.io.writers.atomic import check_writable
from hybrid_lrp.instances.plan import Plan, Route
from hybrid_lrp.results.strict_json import strict, write_json
from hybrid_lrp.version import VERSION

FORMAT = 1
# The files that `Result.write` hands to `reports`.
REPORT_SUFFIXES = (".html", ".xlsx", ".geojson", ".png", ".svg")
STATUSES = ("optimal", "feasible", "infeasible", "unknown")
REQUIRED = ("problem", "method", "status")
_TEXTS = "version problem name method reason stopped bound_method"


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """A checked plan with its cost and proven gap, or the reason why there is none.

    It has an attribute for each key of a result file but `format`. What is not known is None. A
    notebook shows it as a map.

    Attributes:
        version: of the hybrid-lrp that made it.
        problem, name: the instance's.
        method, options: how it was solved: seed, limits, workers, router and `params`.
        changes: the instance's what-if changes.
        status: `optimal`, `feasible`, `infeasible` or `unknown`.
        reason: why there is no plan.
        stopped: why the run ended, such as `optimal`, `gap`, `time limit` or `interrupted`.
        seconds: the time taken.
        objective, costs: the plan's cost as the checker computes it, and its parts by name.
        lower_bound, bound_method: a cost that no plan can beat, and how that was proven.
        gap: (objective − lower_bound) / objective.
        criteria: in `multi-criteria`, the six criteria without their weights.
        plan: the `Plan`.
        route_figures: the `load`, `length`, `duration` and `cost` of each of its routes, as dicts.
        tours: in `siting`, a delivery `Route` for each facility, outside the plan and its cost.
        details: the method's own figures.
        history: `seconds`, `objective` and `lower_bound`, each time that cost or bound improved.
        instance, audit: the `Instance` and the plan's `Audit`. These two are not saved.
    """

    version: str = VERSION
    problem: str
    name: str = ""
    method: str
    options: Mapping[str, Any] = field(default_factory=dict)
    changes: Mapping[str, Any] = field(default_factory=dict)
    status: str
    reason: str | None = None
    stopped: str | None = None
    seconds: float = 0.0
    objective: float | None = None
    lower_bound: float | None = None
    bound_method: str | None = None
    gap: float | None = None
    costs: Mapping[str, float] | None = None
    criteria: Mapping[str, float] | None = None
    plan: Plan | None = None
    route_figures: Sequence[Mapping[str, Any]] = ()
    tours: Sequence[Route] | None = None
    details: Mapping[str, Any] = field(default_factory=dict)
    history: Sequence[Mapping[str, Any]] = ()
    instance: Instance | None = field(default=None, compare=False)
    audit: Audit | None = field(default=None, compare=False)

    def __repr__(self) -> str:
        cost = "" if self.objective is None else f", objective {self.objective:,.10g}"
        gap = "" if self.gap is None else f", gap {self.gap:.2%}"
        reason = f": {self.reason}" if self.reason else ""
        return f"<Result of {self.method}: {self.status}{cost}{gap}{reason}>"

    def _repr_svg_(self) -> str | None:
        from hybrid_lrp import reports

        return reports.notebook_picture(self) if self.plan and self.instance else None

    def write(self, path: str | PathLike[str]) -> None:
        """Save as `.json`, `.html`, `.xlsx`, `.geojson`, `.png` or `.svg`, by the extension.

        All but `.json` need `instance`. A write that fails leaves an earlier file whole.
        """
        from hybrid_lrp import reports

        target = Path(path)
        check_result_path(target)
        if target.suffix.lower() == ".json":
            write_json(self.to_dict(), target)
        elif self.instance is None:
            raise InputError(f"{target}: this needs the instance; pass it to read_result")
        else:
            reports.write_result(self, target)

    def to_dict(self) -> dict[str, Any]:
        """The result in format 1, as strict JSON values."""
        document = {"format": FORMAT} | {name: getattr(self, name) for name in _saved_fields()}
        if self.plan is not None:
            document["plan"] = plan = self.plan.to_dict()
            for route, figures in zip(plan["routes"], self.route_figures, strict=False):
                route.update(figures)
        if self.tours is not None:
            document["tours"] = [tour.to_dict() for tour in self.tours]
        return strict(document)

    @staticmethod
    def from_dict(document: Mapping[str, Any]) -> "Result":
        """The result that `to_dict` saved, as it was saved: `check` recomputes its figures."""
        values = _checked_values({name: document.get(name) for name in _saved_fields()})
        if (plan := values.get("plan")) is not None:
            values["plan"] = Plan.from_dict(plan)
            values["route_figures"] = [
                {name: route[name] for name in ROUTE_FIGURES if name in route}
                for route in plan.get("routes") or ()
            ]
        if "tours" in values:
            values["tours"] = Plan.from_dict({"routes": values["tours"]}).routes
        return Result(**values)


def check_result_path(path: Path) -> None:
    """Refuse a path that `Result.write` could not write, so that no solve is wasted."""
    suffixes = [".json", *REPORT_SUFFIXES]
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{path}: a result's name must end in one of {listed(suffixes)}")
    check_writable(path)


def _saved_fields() -> list[str]:
    return [f.name for f in fields(Result) if f.compare and f.name != "route_figures"]


def _is_figures(value: Any) -> bool:
    return isinstance(value, Mapping) and all(isinstance(v, Real | None) for v in value.values())


def _is_history(value: Any) -> bool:
    return isinstance(value, list | tuple) and all(
        _is_figures(entry) and entry.get("seconds") is not None for entry in value
    )


# What is expected, its test, and the values that it holds for. The plan has a reader of its own.
_KINDS: tuple[tuple[str, Callable[[Any], bool], str], ...] = (
    (f"one of {listed(STATUSES)}", STATUSES.__contains__, "status"),
    ("text", lambda v: isinstance(v, str), _TEXTS),
    ("a number", lambda v: isinstance(v, Real), "seconds objective lower_bound gap"),
    ("names with their values", lambda v: isinstance(v, Mapping), "options changes details"),
    ("names with their numbers", _is_figures, "costs criteria"),
    ("a list of entries with seconds, objective and lower_bound", _is_history, "history"),
    ("a list", lambda v: isinstance(v, list | tuple), "tours"),
)


def _checked_values(saved: Mapping[str, Any]) -> dict[str, Any]:
    """The values that are known, or an `InputError` that names each that a hand has made wrong."""
    values = {name: value for name, value in saved.items() if value is not None}
    if missing := [name for name in REQUIRED if name not in values]:
        raise InputError(f"not a result: it lacks {listed(missing)}")
    if faults := [
        f"{name}: expected {expected}, not {shortened(values[name])}"
        for expected, fits, names in _KINDS
        for name in names.split()
        if name in values and not fits(values[name])
    ]:
        raise InputError(*faults)
    return values
