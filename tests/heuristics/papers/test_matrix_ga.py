"""The operators of Izdebski et al., on the paper's figures where it has them."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hybrid_lrp as lrp
from hybrid_lrp.heuristics.papers.multi_criteria import ga
from hybrid_lrp.heuristics.papers.multi_criteria.criteria import adaptation
from hybrid_lrp.heuristics.papers.multi_criteria.crossover import div_rem_crossover
from hybrid_lrp.heuristics.papers.multi_criteria.mutation import refill_submatrix
from hybrid_lrp.instances.solver.random import random_state
from hybrid_lrp.instances.solver.run import Run

# Figure 1: two suppliers and three warehouses send to the warehouses and two companies.
FIGURE_1 = np.array(
    [[7, 5, 10, 10, 10], [5, 3, 15, 5, 5], [0, 3, 3, 5, 5], [0, 0, 2, 2, 5], [0, 1, 0, 8, 20.0]]
)


def crossed(first, second, quantum=1.0, seed=0):
    rows, state = np.arange(len(first)), random_state(seed)
    one, other = div_rem_crossover(first[None], second[None], rows, quantum, state)
    return one[0], other[0]


def algorithm_for(instance, **parameters):
    return ga.MatrixAlgorithm(instance, Run(), ga.Parameters(**parameters))


@pytest.fixture(scope="module")
def network():
    return lrp.generate("multi-criteria", customers=12, facilities=5, sources=3, products=2, days=3)


def test_children_get_div_and_half_of_rem_in_each_row_and_column():
    # As in Figure 2, REM is a square of four ones.
    first = FIGURE_1.copy()
    first[:2, :2] += [[-3, 3], [3, -3]]
    children = crossed(first, FIGURE_1)
    assert sorted(child[:2, :2].tolist() for child in children) == [
        [[5, 7], [7, 1]],
        [[6, 6], [6, 2]],
    ]
    assert all(np.array_equal(child[2:], FIGURE_1[2:]) for child in children)


@given(st.integers(0, 10**6), st.sampled_from([1.0, 0.1, 5.0]))
def test_crossover_halves_every_cell_row_and_column_to_within_a_quantum(seed, quantum):
    first, second = np.random.default_rng(seed).integers(0, 6, (2, 4, 7)) * quantum
    one, other = crossed(first, second, quantum, seed)
    assert one + other == pytest.approx(first + second)
    for difference in (one - other, (one - other).sum(axis=0), (one - other).sum(axis=1)):
        assert np.abs(difference).max() <= quantum * (1 + 1e-9)


def test_what_is_less_than_a_quantum_stays_with_its_own_child():
    one, other = crossed(np.array([[2.5, 0]]), np.array([[0, 2.5]]))
    assert (one.tolist(), other.tolist()) == ([[1.5, 1]], [[1, 1.5]])


def test_mutation_refills_the_submatrix_of_figure_3_and_keeps_its_sums():
    matrix = FIGURE_1.copy()
    refill_submatrix(matrix, np.arange(2), np.arange(3), np.array([1, 0, 2, 3, 4, 5]), 1e-9)
    assert matrix[:2].tolist() == [[12, 8, 2, 10, 10], [0, 0, 23, 5, 5]]
    assert np.array_equal(matrix[2:], FIGURE_1[2:])


def test_mutation_changes_nothing_if_the_lanes_cannot_meet_the_sums():
    matrix = FIGURE_1.copy()
    refill_submatrix(matrix, np.arange(2), np.arange(3), np.array([0, 1, 2, 3]), 1e-9)
    assert np.array_equal(matrix, FIGURE_1)


@pytest.mark.parametrize("refill", ["shortest", "random"])
def test_a_mutant_has_its_parents_sums_and_leaves_it_alone(network, refill):
    algorithm = algorithm_for(network, mutation=1.0, refill=refill)
    parent = algorithm.evaluate(algorithm.create(0)).genes
    mutant = algorithm.mutate(parent).amounts
    assert not np.array_equal(mutant, parent.amounts)
    for axis in (2, 3):
        assert mutant.sum(axis) == pytest.approx(parent.amounts.sum(axis))


def test_fitness_sums_least_over_own_and_a_criterion_at_its_least_scores_1():
    criteria = np.array([[10.0, 0, 6], [20, 0, 3], [40, 5, 12]])
    assert adaptation(criteria).tolist() == [1 + 1 + 0.5, 0.5 + 1 + 1, 0.25 + 0 + 0.25]


def test_the_six_steps_give_feasible_flows_in_whole_units_on_all_four_legs(network):
    algorithm, legs = algorithm_for(network), set()
    for number in range(20):
        plan = algorithm.plan(algorithm.create(number))
        assert lrp.check(network, plan).feasible
        assert all(flow.amount == round(flow.amount) for flow in plan.flows)
        legs |= {flow.leg for flow in plan.flows}
    assert legs == {"trunk", "delivery", "direct", "transfer"}


@pytest.mark.parametrize("direct", [True, False])
def test_a_child_is_repaired_onto_its_own_parents_facilities(network, direct):
    instance = network.with_changes({"direct_delivery": direct})
    algorithm = algorithm_for(instance)
    starts = [algorithm.evaluate(algorithm.create(number)) for number in range(20)]
    parents = [start.genes for start in starts if not start.faults]
    first = parents[0]
    second = next(other for other in parents if (other.is_open != first.is_open).any())
    for parent, genes in zip((first, second), algorithm.cross(first, second), strict=True):
        child = algorithm.evaluate(genes)
        audit = lrp.check(instance, algorithm.plan(child.genes))
        assert audit.feasible
        assert np.array_equal(child.genes.is_open, parent.is_open)
        assert child.genes.criteria == pytest.approx(list(audit.criteria.values()))


def test_ga_beats_as_many_random_starts(network):
    bred, drawn = (
        lrp.solve(network, method, iterations=60, params={"population": 40})
        for method in ("ga", "random")
    )
    assert bred.objective < drawn.objective
    assert bred.details["evaluations"] <= drawn.details["evaluations"] == 40 * 61


def test_the_population_shrinks_to_fit_in_memory(network, monkeypatch):
    cells = 3 * 2 * (3 + 5) * (5 + 12)
    monkeypatch.setattr(ga, "MOST_CELLS", 10 * cells)
    assert lrp.solve(network, "ga", iterations=1).details["population"] == 10
    monkeypatch.setattr(ga, "MOST_CELLS", cells)
    with pytest.raises(lrp.InputError, match="Use the method search"):
        lrp.solve(network, "ga", iterations=1)


def test_search_is_not_suggested_where_it_would_refuse_too(network, monkeypatch):
    monkeypatch.setattr(ga, "MOST_CELLS", 10)
    monkeypatch.setattr("hybrid_lrp.instances.solver.stock.MOST_AMOUNTS", 10)
    for method in ("ga", "search"):
        with pytest.raises(lrp.InputError, match="Merge days"):
            lrp.solve(network, method, iterations=1, workers=1)
