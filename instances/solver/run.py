"""One call of a method: its limits, and what it has found and proved so far."""

import math
import threading
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from hybrid_lrp.instances.errors import number
from hybrid_lrp.instances.plan import Plan, Route
from hybrid_lrp.instances.solver import clock

# A plan this close to a bound is `optimal`.
OPTIMALITY_GAP = 1e-6
SHORT_SECONDS = 4.0
OUR_FAULT = "The result does not rest on it. This is a fault in hybrid-lrp; please report it"


def relative_gap(cost: float, bound: float) -> float:
    """(cost - bound) / cost, and 0 where the two meet."""
    if math.isinf(cost):
        return math.inf
    return (cost - bound) / cost if cost - bound > 1e-9 * cost else 0.0


class FalseProofWarning(RuntimeWarning):
    """A plan refutes a bound, or a claim that no plan exists. The fault is ours, not the user's."""


def is_refuted(bound: float, cost: float) -> bool:
    """Whether a plan of this cost shows the bound to be wrong."""
    return bound > cost * (1 + OPTIMALITY_GAP) + 1e-9


def warn_of_false_proof(bound: float, cost: float, method: str | None) -> None:
    """Whoever drops a refuted claim calls this. A bound of infinity claims that no plan exists."""
    claim = "no plan exists" if math.isinf(bound) else f"no plan costs less than {number(bound)}"
    warnings.warn(
        f"a false proof was dropped: {method} claimed that {claim}, but one costs {number(cost)}. "
        f"{OUR_FAULT}",
        FalseProofWarning,
        stacklevel=2,
    )


def unrefuted(claims: Iterable[tuple[float, str | None]], cost: float) -> tuple[float, str | None]:
    """The best of some bounds, each with its method, given a checked plan of this cost.

    A method of which the plan refutes one claim is not believed in any.
    """
    claims = list(claims)
    refuted = {method: bound for bound, method in claims if is_refuted(bound, cost)}
    for method, bound in refuted.items():
        warn_of_false_proof(bound, cost, method)
    believed = (claim for claim in claims if claim[1] not in refuted)
    bound, method = max(believed, key=lambda claim: claim[0], default=(0.0, "instant"))
    return min(bound, cost), method


class Event(NamedTuple):
    """A better cost or a better bound, and when it came."""

    time: float
    cost: float | None = None
    bound: float | None = None
    bound_method: str | None = None


class BestSoFar:
    """The incumbent plan and the best bound of one problem, shared by all who work on it."""

    def __init__(self) -> None:
        self.cost = math.inf
        self.bound = 0.0  # no cost is negative
        self.plan: Plan | None = None
        self.events: list[Event] = []
        self._lock = threading.Lock()

    def found(self, cost: float, plan: Plan | None) -> None:
        with self._lock:
            if cost < self.cost:
                self.cost = float(cost)
                self.events.append(Event(clock.now(), cost=self.cost))
            if plan is not None and cost <= self.cost * (1 + 1e-12):
                self.plan = plan

    def proved(self, bound: float, method: str) -> None:
        """Infinity is not kept: whoever proves that no plan exists says so in its `Outcome`."""
        if bound == math.inf and self.plan is not None:
            warn_of_false_proof(bound, self.cost, method)
        with self._lock:
            if self.bound < bound < math.inf:
                self.bound = float(bound)
                self.events.append(Event(clock.now(), bound=self.bound, bound_method=method))

    def withdraw(self, method: str) -> None:
        """Forget the bounds of a method that has claimed a false one."""
        with self._lock:
            self.events = [event for event in self.events if event.bound_method != method]
            self.bound = max((event.bound or 0.0 for event in self.events), default=0.0)


@dataclass(frozen=True)
class Run:
    """The options of a method, its clock, and the best that it has found and proved.

    With `iterations` and no time limit, a method must not let the clock steer it: the same seed,
    iterations and workers give the same plan.
    """

    time_limit: float = math.inf
    iterations: int | None = None
    seed: int = 0
    workers: int = 1
    gap: float = 0.0  # stop once the proven gap is this small
    router: str = "search"
    start: Plan | None = None  # a feasible plan to begin from
    started: float = field(default_factory=clock.now)
    best: BestSoFar = field(default_factory=BestSoFar)
    stop_flag: threading.Event = field(default_factory=threading.Event)
    parent: "Run | None" = None

    @property
    def elapsed(self) -> float:
        return clock.now() - self.started

    @property
    def time_left(self) -> float:
        """Seconds, or infinity."""
        return max(0.0, self.time_limit - self.elapsed)

    @property
    def gap_closed(self) -> bool:
        return relative_gap(self.best.cost, self.best.bound) <= max(self.gap, OPTIMALITY_GAP)

    @property
    def can_spare_loading(self) -> bool:
        """A long solve that has a plan takes no extra time for what it loads later on."""
        if self.parent is not None:
            return self.parent.can_spare_loading
        return self.time_limit > SHORT_SECONDS and self.best.plan is not None

    def should_stop(self) -> bool:
        """Whether time is up, the gap is closed, or someone has called `stop`. Ask often."""
        if self.stop_flag.is_set() or self.time_left <= 0 or self.gap_closed:
            return True
        return self.parent is not None and self.parent.should_stop()

    def stop(self) -> None:
        """End this run and those made from it."""
        self.stop_flag.set()

    def found(self, cost: float, plan: Plan | None = None) -> None:
        """Report a feasible plan's cost; the plan too, where making it is cheap."""
        self.best.found(cost, plan)

    def proved(self, bound: float, method: str) -> None:
        """Report a lower bound that holds for the whole problem."""
        self.best.proved(bound, method)

    def stage(self, seconds: float = math.inf, **options: Any) -> "Run":
        """A part of this run, on the same problem and so with the same `best`."""
        limit, flag = min(seconds, self.time_left), threading.Event()
        part = replace(self, time_limit=limit, started=clock.now(), stop_flag=flag, parent=self)
        return replace(part, **options)

    def subproblem(self, seconds: float = math.inf, **options: Any) -> "Run":
        """A part of this run, on another or a restricted problem: its bounds stay its own."""
        return self.stage(seconds, **({"best": BestSoFar(), "start": None, "gap": 0.0} | options))


@dataclass(frozen=True)
class Outcome:
    """What a method returns. Bounds go through `Run.proved`."""

    plan: Plan | None = None
    infeasible: bool = False  # only with a proof
    reason: str | None = None  # why there is no plan
    tours: tuple[Route, ...] | None = None  # siting only
    details: dict[str, Any] = field(default_factory=dict)  # plain JSON values
