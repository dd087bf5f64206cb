"""A tabu search over open sets, which prices only the few neighbours that look best."""

import heapq
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from hybrid_lrp.heuristics.flows.moves import NO_SITE, best_moves, fitted_set, widest_set
from hybrid_lrp.heuristics.flows.pricer import Pricer
from hybrid_lrp.instances.arrays import Bools, Floats, Ints
from hybrid_lrp.instances.solver.run import Run

TENURE = (1, 4)  # the steps for which a site that has changed stays as it is
LEARNING_RATE = 0.1
ELITE = 8
MOST_REMEMBERED = 200_000
TRIES = 8  # the most neighbours priced in one step


class SetValue(NamedTuple):
    """Of an open set. Less is better, in this order."""

    shortage: float
    cost: float


WORST = SetValue(math.inf, math.inf)


class TabuSearch:
    """One thread's search. Any of its methods may raise `transport.Stopped`."""

    def __init__(self, pricer: Pricer[Any], rng: np.random.Generator, patience: int) -> None:
        self.pricer, self.rng, self._patience = pricer, rng, patience
        self.priced = 0
        self._seekings = 0
        self._values: dict[bytes, SetValue] = {}
        self._elite: list[tuple[SetValue, bytes]] = []
        self._unrefined: list[tuple[SetValue, bytes]] = []  # a heap
        # [is open, site]: by how much estimates have understated the cost of changing a site.
        self._error = np.zeros((2, len(pricer.opening_cost)))

    def fitted(self, wish: Floats) -> Bools:
        """A set that keeps the rules, close to the sites whose `wish` is above a half."""
        tiers = zip(self.pricer.tiers, self.pricer.spans, strict=True)
        return np.concatenate([fitted_set(t, wish[span], self.pricer.needed) for t, span in tiers])

    def walk(
        self,
        is_open: Bools,
        run: Run,
        most_priced: float,
        held: Bools | None = None,
        until_feasible: bool = False,
    ) -> None:
        """Move from set to set until `patience` steps bring no better one, or `most_priced` sets.

        The `held` sites stay as they are for the first `patience` steps.
        """
        if len(self._values) > MOST_REMEMBERED:
            self._values.clear()
            self._unrefined.clear()
        value = least = self._price(is_open, run)
        visited, free_at = {_key(is_open)}, np.zeros(len(is_open))
        if held is not None:
            free_at[held] = self._patience
        step = last_gain = 0
        while step - last_gain < self._patience and self.priced < most_priced:
            if until_feasible and self.pricer.best is not None:
                return
            self.pricer.keep()
            step += 1
            found = self._best_neighbour(is_open, value, free_at > step, visited, run)
            if found is None:
                return
            changed = found[0] != is_open
            free_at[changed] = step + 1 + self.rng.integers(*TENURE, size=changed.sum())
            is_open, value = found
            visited.add(_key(is_open))
            if value < least:
                least, last_gain = value, step

    def kicked(self, is_open: Bools, run: Run) -> Bools:
        """A neighbour by one of a random tier's best moves, however much it seems to cost."""
        self._price(is_open, run)
        self.pricer.keep()
        span = self.pricer.spans[self.rng.integers(len(self.pricer.spans))]
        held = np.ones(len(is_open), bool)
        held[span] = False
        moves = [sites for _, sites in self._moves(is_open, held, run)]
        neighbour = is_open.copy()
        if moves:
            neighbour[moves[int(len(moves) * self.rng.random() ** 2)]] ^= True
        return neighbour

    def refine(self, run: Run) -> None:
        """Work real solutions out: for the best sets that have had none, and again for the best."""
        for turn in range(self.pricer.refinements):
            if turn % 2 == 0 and self._unrefined:
                self.refine_set(self._set_of(heapq.heappop(self._unrefined)[1]), run)
            elif sets := self.best_sets(int(self.rng.integers(ELITE)) + 1):
                self.refine_set(sets[-1], run)

    def refine_set(self, is_open: Bools, run: Run) -> None:
        self.priced += 1
        self.pricer.refine(is_open, self.rng, run)
        self.pricer.keep()

    def seek_any(self, run: Run) -> None:
        """Feasibility alone: one of the best sets, with all the further sites that may open."""
        self.priced, self._seekings = self.priced + 1, self._seekings + 1
        sets, sites = self.best_sets(ELITE), len(self.pricer.opening_cost)
        wish = sets[self.rng.integers(len(sets))].astype(float) if sets else np.zeros(sites)
        if self._seekings % 2 == 0:  # some of its sites give way to larger ones
            wish *= self.rng.random(sites) < self.rng.random()
        tiers = zip(self.pricer.tiers, self.pricer.spans, strict=True)
        is_open = np.concatenate([widest_set(tier, wish[span]) for tier, span in tiers])
        self.pricer.seek_any(is_open, self._seekings, self.rng, run)

    def best_sets(self, count: int) -> list[Bools]:
        """Up to `count` of the ELITE best sets priced, in order."""
        return [self._set_of(key) for _, key in self._elite[:count]]

    def _best_neighbour(
        self, is_open: Bools, value: SetValue, held: Bools, visited: set[bytes], run: Run
    ) -> tuple[Bools, SetValue] | None:
        """The first better neighbour, or the best of those tried. It is the last set priced."""
        best, least, last_priced, tries = None, WORST, None, 0
        for change, sites in self._moves(is_open, held, run):
            is_hopeless = least.shortage == 0 and value.cost + change >= least.cost
            if least < value or is_hopeless or tries == TRIES:
                break
            neighbour = is_open.copy()
            neighbour[sites] ^= True
            if (key := _key(neighbour)) in visited:
                continue
            if (found := self._values.get(key)) is None:
                found, last_priced, tries = self._price(neighbour, run), neighbour, tries + 1
                if value.shortage == found.shortage == 0:
                    self._learn(is_open, sites, found.cost - value.cost - change)
            if found < least:
                best, least = neighbour, found
        if best is None:
            return None
        return best, least if best is last_priced else self._price(best, run)

    def _moves(self, is_open: Bools, held: Bools, run: Run) -> Iterator[tuple[float, Ints]]:
        pricer, changes, sites = self.pricer, [], []
        toll = np.where(held, np.inf, np.where(is_open, self._error[1], self._error[0]))
        markets = pricer.markets(is_open, run)
        for tier, span, market in zip(pricer.tiers, pricer.spans, markets, strict=True):
            moves = best_moves(tier, market, pricer.needed, toll[span])
            changes.append(moves.change)
            sites.append(np.where(moves.sites == NO_SITE, NO_SITE, moves.sites + span.start))
        change, changed = np.concatenate(changes), np.vstack(sites)
        for move in np.argsort(change, kind="stable"):
            yield change[move], changed[move][changed[move] != NO_SITE]

    def _learn(self, is_open: Bools, sites: Ints, error: float) -> None:
        self._error[is_open[sites].astype(int), sites] += LEARNING_RATE * error / len(sites)

    def _price(self, is_open: Bools, run: Run) -> SetValue:
        self.priced += 1
        value, key = SetValue(*self.pricer.price(is_open, run)), _key(is_open)
        if key not in self._values:
            self._elite = sorted({*self._elite, (value, key)})[:ELITE]
            if value.shortage == 0 and self.pricer.refinements:
                heapq.heappush(self._unrefined, (value, key))
        self._values[key] = value
        return value

    def _set_of(self, key: bytes) -> Bools:
        return np.unpackbits(np.frombuffer(key, np.uint8), count=self._error.shape[1]).astype(bool)


def _key(is_open: Bools) -> bytes:
    return np.packbits(is_open).tobytes()
