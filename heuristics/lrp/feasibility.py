"""The search for any plan at all, whatever it costs."""

import math
from collections.abc import Callable

import numpy as np

from hybrid_lrp.heuristics.lrp.candidate import Candidate, candidate_of
from hybrid_lrp.heuristics.lrp.construction import Construction, Sketch, shortcoming
from hybrid_lrp.heuristics.lrp.context import SearchContext
from hybrid_lrp.heuristics.lrp.evolution import halve_and_evolve
from hybrid_lrp.heuristics.lrp.layouts.data import Items, LayoutSpace
from hybrid_lrp.heuristics.lrp.layouts.proposals import described, propose
from hybrid_lrp.heuristics.lrp.problem import RoutedProblem
from hybrid_lrp.heuristics.routing.anneal import Tuning
from hybrid_lrp.instances.plan import Plan
from hybrid_lrp.instances.solver.run import Run

FIRST_TURN = 300  # iterations, and one more for each stop
GROWTH, MOST_GROWTH = 1.4, 20  # of the turns from each round to the next, and for how many rounds
HEATS = (0.03, 0.003, 0.1, 0.01, 0.3)
MOST_LAYOUTS = 100  # in one turn
FIRST_MARGIN = 0.02  # of the demand: the room that a widened layout should have to spare
BREACH_PRICES = (3.0, 20.0)  # where costs do not count, a walk's temperatures are below 1


class FirstPlanSearch:
    """Construction first. Then several ways take ever longer turns, until one gives a plan."""

    def __init__(
        self,
        problem: RoutedProblem,
        run: Run,
        on_plan: Callable[[Candidate], None] = lambda found: None,
    ) -> None:
        self.problem, self._run, self._on_plan = problem, run, on_plan
        self.found: Candidate | None = None
        self.spent = 0  # iterations, after the construction
        self._construction = Construction(problem, run)
        self._nearest: Candidate | None = None  # to being feasible
        self._tried: dict[int, float] = {}
        self._turns = self._rounds = 0
        self._margin = FIRST_MARGIN

    def adopt(self, plan: Plan) -> None:
        """Take a checked plan from elsewhere."""
        self.found = candidate_of(self.problem, plan)

    def construct(self) -> None:
        self._consider(self._construction.build(self._effort(0)))

    def follow(self, sketch: Sketch) -> None:
        """Build on sites chosen elsewhere."""
        self._consider(self._construction.build_on(sketch, self._effort(self._rounds)))

    def persist(self, stage: Run) -> None:
        """Go on until there is a plan, `stage` stops, or its iterations are spent."""
        ways = self._pack, self._widen, self._rebuild, self._relocate, self._search
        limit = self.spent + (stage.iterations or math.inf)
        # However few the iterations, each way gets a turn.
        longest = math.ceil(stage.iterations / len(ways)) if stage.iterations else math.inf
        while not self.found and self.spent < limit and not stage.should_stop():
            self._rounds, way = divmod(self._turns, len(ways))
            effort = int(min(self._effort(self._rounds), longest, limit - self.spent))
            ways[way](effort, self._rounds)
            self._turns, self.spent = self._turns + 1, self.spent + effort

    def _effort(self, rounds: int) -> float:
        return (FIRST_TURN + len(self.problem.all_stops)) * GROWTH ** min(rounds, MOST_GROWTH)

    def _pack(self, effort: int, number: int) -> None:
        """Move stops between the routes of the nearest miss."""
        if self._nearest is not None:
            heat = HEATS[number % len(HEATS)]
            self._consider(self._construction.pack(self._nearest, effort, heat))

    def _relocate(self, effort: int, number: int) -> None:
        """Pack untried layouts that look cheap."""
        self._pack_proposed(self.problem.sites, self._construction.items, effort)

    def _widen(self, effort: int, number: int) -> None:
        """Pack untried layouts with room to spare, whatever they cost."""
        sites, items = _costless(self.problem, self._construction.items)
        items = items._replace(
            total_demand=(1 + self._margin) * items.total_demand,
            prohibitive=BREACH_PRICES[number % len(BREACH_PRICES)],
        )
        is_found = self._pack_proposed(sites, items, effort)
        if not is_found and not self._margin:  # perhaps all are tried, some of them too briefly
            self._tried.clear()
        self._margin = max(1.5 * self._margin, 0.003) if is_found else self._margin / 8
        self._margin *= self._margin > 1e-3

    def _pack_proposed(self, sites: LayoutSpace, items: Items, effort: int) -> bool:
        """A longer turn goes mostly to more layouts. Returns whether there was one."""
        wanted = min(MOST_LAYOUTS, math.ceil((effort / self._effort(0)) ** 0.75))
        origin = self._nearest.layout if self._nearest else None
        seeds, should_stop = (self._run.seed, 4, self._turns), self._run.should_stop
        layouts = propose(sites, items, origin, self._tried, wanted, effort, seeds, should_stop)
        for layout in layouts:
            if self.found or should_stop():
                break
            self._tried[layout.key] = 0.0
            priced = Candidate(described(self.problem.sites, layout.rows))
            self._consider(self._construction.pack(priced, effort / len(layouts), HEATS[0]))
        return bool(layouts)

    def _rebuild(self, effort: int, number: int) -> None:
        """Construct again, from nothing or on the depots of the nearest miss, with more mending."""
        if number % 2 and self._nearest is not None:
            sketch = Sketch(np.sort(self._nearest.layout.depots), may_add=True)
            self._consider(self._construction.build_on(sketch, effort))
        else:
            self._consider(self._construction.build(effort / 2))

    def _search(self, effort: int, number: int) -> None:
        """The usual search, whose short routes suit limits on their length."""
        run = self._run.subproblem(iterations=effort, seed=self._run.seed + number)
        search = SearchContext(self.problem, run, Tuning(), lambda best: run.stop())
        nearest = self._nearest
        is_sound = nearest is not None and math.isfinite(nearest.last_penalty)
        if found := halve_and_evolve(search, [nearest] if nearest and is_sound else []):
            self._consider(found)

    def _consider(self, candidate: Candidate) -> None:
        if math.isfinite(candidate.cost):
            self.found = Candidate(candidate.layout, candidate.tours, cost=candidate.cost)
            self._on_plan(self.found)
        elif not len(candidate.layout.rows):
            return
        elif self._nearest is None or shortcoming(candidate) <= shortcoming(self._nearest):
            self._nearest = candidate


def _costless(problem: RoutedProblem, items: Items) -> tuple[LayoutSpace, Items]:
    """The choice of a layout in which only broken rules and stops out of reach have a price."""
    sites = problem.sites
    depots, sources, trucks = sites.depots.copy(), sites.sources.copy(), sites.trunk.vehicles.copy()
    depots["opening_cost"] = sources["opening_cost"] = 0.0
    trucks["fixed_cost"] = trucks["cost_per_distance"] = 0.0
    is_barred = items.cost >= problem.barring_cost / 2
    matters = is_barred.any(axis=0)
    items = items._replace(
        cost=np.ascontiguousarray(is_barred[:, matters], np.float64),
        ranked=items.ranked[matters],
        demand=items.demand[matters],
        credit=np.zeros(len(depots)),
    )
    trunk = sites.trunk._replace(vehicles=trucks)
    return sites._replace(depots=depots, sources=sources, trunk=trunk), items
