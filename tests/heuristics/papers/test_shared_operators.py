"""Selection, replacement, and the operators that several papers use."""

import numpy as np
import pytest

from hybrid_lrp.heuristics.papers.ga_framework import operators
from hybrid_lrp.heuristics.papers.ga_framework.operators import Individual
from hybrid_lrp.heuristics.papers.ga_framework.sites import SiteRules, draw_count, first_sites


def shares(rule, fitness):
    drawn = rule(np.random.default_rng(0), np.array(fitness), 30_000)
    return np.bincount(drawn, minlength=len(fitness)) / len(drawn)


def test_roulette_draws_in_proportion_to_fitness():
    assert shares(operators.roulette, [1.0, 0, 3, 6]) == pytest.approx([0.1, 0, 0.3, 0.6], abs=0.01)


def test_a_tournament_is_won_by_the_fitter_of_two():
    # Of the three pairs, the best wins two and the worst none.
    assert shares(operators.tournament, [5.0, 1, 2]) == pytest.approx([2 / 3, 0, 1 / 3], abs=0.01)


@pytest.mark.parametrize(("costs", "fitness"), [([20, 10, 40], [0.5, 1, 0.25]), ([0, 5], [1, 0])])
def test_fitness_is_the_inverse_of_cost(costs, fitness):
    population = [Individual(None, float(cost), 0) for cost in costs]
    assert operators.inverse_cost(population).tolist() == fitness


def test_the_faulty_are_less_fit_than_any_feasible_individual():
    fitness = operators.discounted(np.array([1.0, 0.6]), np.array([0, 1, 0, 4]))
    assert fitness == pytest.approx([1, 0.2, 0.6, 0.1])


@pytest.mark.parametrize(
    ("fitness", "scaled"),
    [([9, 9, 10, 12], [5, 5, 10, 20]), ([6, 11, 11, 12], [0, 12.5, 12.5, 15]), ([3, 3], [3, 3])],
)
def test_linear_scaling_doubles_the_best_unless_the_worst_would_go_below_zero(fitness, scaled):
    assert operators.linearly_scaled(np.array(fitness, float), 2.0) == pytest.approx(scaled)


def test_a_new_child_replaces_the_worst_only_if_it_is_better():
    parents = [Individual("a", 5, 0), Individual("b", 1, 2), Individual("c", 8, 0)]
    children = [Individual("d", 7, 0), parents[0], Individual("e", 9, 0)]
    assert [one.genes for one in operators.survivors(parents, children)] == ["a", "d", "c"]


def test_uniform_crossover_follows_its_mask():
    first, second, mask = np.array([[1, 1, 2, 3], [4, 5, 5, 6], [1, 0, 0, 1]])
    one, other = operators.uniform_crossover(first, second, mask.astype(bool))
    assert (one.tolist(), other.tolist()) == ([1, 5, 5, 3], [4, 1, 2, 6])


def test_two_point_crossover_takes_the_middle_from_the_other_parent():
    assert operators.point_crossover(np.arange(5), -np.arange(5), 1, 3).tolist() == [
        0,
        -1,
        -2,
        3,
        4,
    ]


def test_a_swap_leaves_the_parent_alone():
    genes = np.array([7, 8, 9])
    assert (operators.swapped(genes, 0, 2).tolist(), genes.tolist()) == ([9, 8, 7], [7, 8, 9])


@pytest.mark.parametrize(
    ("count", "need", "chosen"),
    [(0, 0, [1]), (2, 0, [1, 4]), (2, 25, [0, 1, 4]), (5, 99, [0, 1, 4]), (1, 20, [1, 4])],
)
def test_sites_open_by_rank_within_the_limits_and_more_if_capacity_needs(count, need, chosen):
    sites = np.arange(5)
    rules = SiteRules(np.zeros(5), np.full(5, 10.0), sites == 1, sites != 3, 0, 3)
    is_open = first_sites(rules, np.array([3, 4, 0, 2, 1]), count, float(need))
    assert np.flatnonzero(is_open).tolist() == chosen


def test_every_allowed_number_of_sites_can_be_drawn():
    rng = np.random.default_rng(0)
    assert {draw_count(rng, 2, 6) for _ in range(300)} == {2, 3, 4, 5, 6}
