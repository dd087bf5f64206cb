"""The search for a front: its extremes first, then rounds of probes between the known points."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from hybrid_lrp.checker import Audit, audit
from hybrid_lrp.instances.arrays import Floats
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.plan import Plan
from hybrid_lrp.instances.solver.run import warn_of_false_proof
from hybrid_lrp.studies.false_proofs import REFUTED
from hybrid_lrp.studies.fronts.probes import Answer, Probe, answer
from hybrid_lrp.studies.fronts.zones import Zones
from hybrid_lrp.studies.running.jobs import Failure, Job, usual_timeout
from hybrid_lrp.studies.running.stores import JsonRunStore, digest

# Fixed, so that the front does not depend on the number of processes.
PROBES_A_ROUND = 4
# For each point asked for and each criterion. Many probes only prove a zone empty.
PROBES_ALLOWED = 4


@dataclass(frozen=True)
class FrontPoint:
    values: Floats
    plan: Plan
    proven: bool


Answered = tuple[Probe, FrontPoint | None]


def criteria_of(checked: Audit) -> dict[str, float]:
    """The unweighted criteria of `multi-criteria`, and the parts of the cost elsewhere."""
    return dict(checked.criteria or checked.costs)


@dataclass
class FrontSearch:
    instance: Instance
    criteria: Sequence[str]
    seconds: float
    workers: int
    store: JsonRunStore
    # Why a probe proved nothing, for each such probe.
    doubts: list[str] = field(default_factory=list)
    is_complete: bool = False
    _proven: set[Probe] = field(default_factory=set)

    @property
    def is_interrupted(self) -> bool:
        return self.store.runner.interrupted

    def run(self, wanted: int, on_point: Callable[[], None]) -> list[FrontPoint]:
        """Up to `wanted` points, none of which dominates another."""
        count = len(self.criteria)
        probes = [Probe(lead, (math.inf,) * count) for lead in range(count)]
        answers = self._solve(probes)
        if not (extremes := [point.values for _, point in answers if point]):
            self.is_complete = not (self.doubts or self.is_interrupted)
            return []
        zones, found = Zones(np.array(extremes), wanted), {}
        allowed = PROBES_ALLOWED * count * wanted
        every_answer = []
        while answers:
            every_answer += answers
            for probe, point in answers:
                zones.note(probe, point.values if point else None)
                if point and zones.add(point.values):
                    found[tuple(point.values)] = point
                    on_point()
            allowed -= len(answers)
            most = max(0, min(PROBES_A_ROUND, wanted - len(zones.points), allowed))
            answers = [] if self.is_interrupted else self._solve(zones.next_probes(most))
        refuted = self._refuted(every_answer, zones.step)
        self.is_complete = zones.are_all_empty and not (self.doubts or self.is_interrupted)
        front = [found[tuple(values)] for values in zones.points]
        return [replace(point, proven=False) for point in front] if refuted else front

    def _refuted(self, answers: Sequence[Answered], step: Floats) -> bool:
        """Whether a point lies where a probe has proven that none does. If so, warn."""
        points = np.array([point.values for _, point in answers if point])
        for probe, point in answers:
            claim = point.values[probe.lead] if point else math.inf
            inside = points[(points <= probe.ceiling - step).all(axis=1), probe.lead]
            least = inside.min(initial=math.inf)
            if probe in self._proven and least < claim - step[probe.lead]:
                warn_of_false_proof(claim, least, f"the exact model of {self.criteria[probe.lead]}")
                self.doubts.append(REFUTED)
                return True
        return False

    def _solve(self, probes: Sequence[Probe]) -> list[Answered]:
        questions = [(self.criteria, probe, self.seconds, self.workers) for probe in probes]
        timeout, network = usual_timeout(self.seconds), digest(self.instance)
        outcomes = self.store.run(
            [Job(answer, (self.instance, *question), timeout) for question in questions],
            [digest((network, question)) for question in questions],
            self.workers,
        )
        return [
            (probes[row], self._point(probes[row], outcome)) for row, outcome in outcomes.items()
        ]

    def _point(self, probe: Probe, outcome: Answer | Failure) -> FrontPoint | None:
        """The checker's figures count, not the model's."""
        if isinstance(outcome, Failure):
            self.doubts.append(outcome.reason)
            return None
        if outcome.proven:
            self._proven.add(probe)
        else:
            self.doubts.append("the time limit came first")
        if outcome.plan is None:
            return None
        checked = audit(self.instance, outcome.plan)
        if not checked.feasible:
            self._proven.discard(probe)
            self.doubts.append(f"its plan does not check: {checked.violations[0].message}")
            return None
        values = criteria_of(checked)
        return FrontPoint(
            np.array([values[name] for name in self.criteria]), outcome.plan, outcome.proven
        )
