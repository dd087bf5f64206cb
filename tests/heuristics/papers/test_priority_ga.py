"""The operators of Serhieiev and Us, on examples worked by hand."""

import numpy as np
import pytest

import hybrid_lrp as lrp
from hybrid_lrp.heuristics.papers.ga_framework.sites import SiteRules
from hybrid_lrp.heuristics.papers.two_stage.decoding import Stage, StageGenes, decode
from hybrid_lrp.heuristics.papers.two_stage.operators import (
    encode_priorities,
    inserted,
    weight_mapped,
)

UNIT_COST = np.array([[1.0, 2, 6], [4, 3, 5]])  # [sender, receiver]
NEEDS = np.array([6.0, 7, 4])


def decoded(priorities, sites, capacity=(10, 10), most=2, unit_cost=UNIT_COST):
    everyone = np.ones(2, bool)
    rules = SiteRules(
        np.array([100.0, 200]), np.array(capacity, float), ~everyone, everyone, 0, most
    )
    stage, part = Stage(rules, unit_cost.T.copy()), StageGenes(np.array(priorities), sites)
    transport, cost, faults = decode(stage, part, NEEDS)
    amounts = np.zeros((2, 3))
    np.add.at(amounts, (transport.senders, transport.receivers), transport.amounts)
    return amounts.tolist(), cost, faults


def test_the_receiver_of_highest_priority_takes_its_cheapest_sender():
    assert decoded([0, 1, 4, 3, 2], 2) == ([[6, 4, 0], [0, 3, 4]], 300 + 6 + 8 + 9 + 20, 0)
    assert decoded([0, 1, 3, 4, 2], 2) == ([[3, 7, 0], [3, 0, 4]], 300 + 3 + 14 + 12 + 20, 0)


def test_the_extra_gene_says_how_many_senders_of_highest_priority_are_used():
    assert decoded([0, 1, 4, 3, 2], 1, (20, 20)) == ([[0, 0, 0], [6, 7, 4]], 200 + 65, 0)
    assert decoded([1, 0, 4, 3, 2], 1, (20, 20)) == ([[6, 7, 4], [0, 0, 0]], 100 + 44, 0)


def test_more_senders_open_where_capacity_or_a_missing_lane_needs_it():
    assert decoded([0, 1, 4, 3, 2], 1) == decoded([0, 1, 4, 3, 2], 2)
    without_a_lane = np.where(UNIT_COST == 6, np.inf, UNIT_COST)
    assert decoded([1, 0, 4, 3, 2], 1, (20, 20), 2, without_a_lane)[0] == [[6, 7, 0], [0, 0, 4]]


def test_a_chromosome_that_cannot_meet_the_demand_is_faulty():
    assert decoded([0, 1, 4, 3, 2], 1, most=1)[2] > 0


def test_a_sender_that_ships_nothing_is_not_opened():
    assert decoded([0, 1, 4, 3, 2], 2, (20, 20), 2, UNIT_COST * [[1], [9]])[1] == 100 + 44


def test_encoding_gives_the_cheapest_leaf_the_highest_priority():
    amounts = np.array([[6.0, 4, 0], [0, 3, 4]])
    # The leaves in turn: receiver 0, sender 0, receiver 1, then the last lane's two ends.
    priorities = encode_priorities(amounts, UNIT_COST)
    assert priorities.tolist() == [3, 1, 4, 2, 0]
    assert decoded(priorities, 2)[0] == amounts.tolist()


def test_weight_mapping_puts_a_parents_own_values_in_the_others_order():
    first, second = np.array([1, 0, 6, 3, 4, 2, 5]), np.array([2, 6, 1, 5, 4, 0, 3])
    assert weight_mapped(first, second, 3).tolist() == [1, 0, 6, 5, 4, 2, 3]
    assert weight_mapped(second, first, 3).tolist() == [2, 6, 1, 3, 4, 0, 5]


def test_insertion_moves_one_gene():
    assert inserted(np.arange(5), 1, 3).tolist() == [0, 2, 3, 1, 4]
    assert inserted(np.arange(5), 4, 0).tolist() == [4, 0, 1, 2, 3]


def test_it_finds_the_cheapest_sites_of_the_papers_case():
    free_transport = {"trunk_unit_cost": 0, "delivery_unit_cost": 0}
    result = lrp.solve(
        lrp.example("medical-depots").with_changes(free_transport), "ga", iterations=30
    )
    assert result.objective == pytest.approx(5_022_942)
