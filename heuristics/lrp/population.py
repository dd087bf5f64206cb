"""The candidates worth breeding from: cheap ones that differ, and the best of each layout."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hybrid_lrp.heuristics.lrp.candidate import Candidate
from hybrid_lrp.heuristics.lrp.context import SearchContext
from hybrid_lrp.heuristics.lrp.layouts.proposals import Layout
from hybrid_lrp.heuristics.lrp.tours import links_of
from hybrid_lrp.instances.arrays import Floats, Ints

# Members with one layout differ in at least this share of their links at first, and the share
# falls to nothing by the end.
FIRST_SPACING = 0.5
# The shares of its noise with which a layout is credited: to get a turn, and to keep members.
HOPE, PROTECTION = 1.0, 0.5
OUTSIDER_CHANCE = 0.2
MOST_LAYOUTS = 40
WEIGHTS_PACE = 0.1  # how far one run moves its layout's penalties


class Member(NamedTuple):
    candidate: Candidate
    links: Ints


class Population:
    def __init__(self, search: SearchContext, size: int, draws: np.random.Generator) -> None:
        self.size = size
        self._members: list[Member] = []  # feasible, and after `thin` the best first
        self._search, self._draws = search, draws
        self._elites: dict[int, Member] = {}  # by layout, feasible or not; most hopeful first
        self._effort: Counter[int] = Counter()
        self._log_weights: dict[int, Floats] = {}
        self._strictness = 1.0  # how much a broken rule counts against an elite

    def __bool__(self) -> bool:
        return bool(self._elites)

    def add(self, candidates: Iterable[Candidate]) -> None:
        for candidate in candidates:
            key, links = candidate.layout.key, links_of(candidate.tours, self._search.stops)
            self._effort[key] += candidate.effort
            if candidate.weights is not None:
                latest = np.log(candidate.weights)
                usual = self._log_weights.get(key, latest)
                self._log_weights[key] = usual + WEIGHTS_PACE * (latest - usual)
            member = Member(replace(candidate, most_routes=math.inf, effort=0), links)
            elite = self._elites.setdefault(key, member).candidate
            if candidate.score(self._strictness) < elite.score(self._strictness):
                self._elites[key] = member
            if math.isfinite(candidate.cost):
                self._members.append(member)

    def thin(self, share_left: float) -> None:
        """Choose the survivors. As the work runs out, cost counts more and variety less."""
        self._strictness = 1 / max(share_left, 0.01) ** 2
        noise = {key: self._noise(elite) for key, elite in self._elites.items()}
        hope = {
            key: elite.candidate.score(self._strictness) - HOPE * noise[key]
            for key, elite in self._elites.items()
        }
        hopeful = sorted(hope, key=hope.__getitem__)[:MOST_LAYOUTS]
        self._elites = {key: self._elites[key] for key in hopeful}

        def standing(member: Member) -> float:
            credit = PROTECTION * share_left * noise.get(member.candidate.layout.key, 0.0)
            return member.candidate.cost - credit

        spacing = max(1.0, FIRST_SPACING * share_left * 2 * self._search.stops)
        self._members = _spaced(sorted(self._members, key=standing), spacing, self.size)

    def mother(self) -> Member:
        """The better of two members, or now and then the best of a hopeful layout."""
        if self._members and self._draws.random() >= OUTSIDER_CHANCE:
            return self._members[int(min(self._draws.random(2)) * len(self._members))]
        return self._elite(1)

    def father(self) -> Member:
        members = self._members or list(self._elites.values())
        return members[int(self._draws.random() * len(members))]

    def hopeful_layout(self) -> Layout:
        return self._elite(2).candidate.layout

    def weights(self, candidate: Candidate) -> Floats:
        """Penalties that have lately suited its layout. A short run has no time to find them."""
        return np.exp(self._log_weights[candidate.layout.key])

    def _elite(self, mean_rank: float) -> Member:
        elites = list(self._elites.values())
        return elites[int(self._draws.exponential(mean_rank)) % len(elites)]

    def _noise(self, member: Member) -> float:
        layout = member.candidate.layout
        return (1 + self._search.tightness(layout)) * self._search.noise(self._effort[layout.key])


def _spaced(ranked: list[Member], spacing: float, wanted: int) -> list[Member]:
    """The first members that differ enough from each earlier one with their layout."""
    kept: list[Member] = []
    links = np.array([member.links.ravel() for member in ranked])
    rivals: dict[int, list[int]] = {}
    for number, member in enumerate(ranked):
        alike = rivals.setdefault(member.candidate.layout.key, [])
        if not alike or (links[alike] != links[number]).sum(axis=1).min() >= spacing:
            alike.append(number)
            kept.append(member)
            if len(kept) == wanted:
                break
    return kept
