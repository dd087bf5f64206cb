"""A flow is the ordinary object that programs written for release 1 know."""

import pickle
import weakref
from dataclasses import asdict

import hybrid_lrp as lrp
from hybrid_lrp.instances.plan import flows_from_columns

PICKLED_BY_RELEASE_1 = (
    b"ccopy_reg\n_reconstructor\np0\n(chybrid_lrp.instances.plan\nFlow\np1\nc__builtin__\nobject\n"
    b"p2\nNtp3\nRp4\n(dp5\nVleg\np6\nVdelivery\np7\nsVfrom_\np8\nVF\np9\nsVto\np10\nVC\np11\n"
    b"sVamount\np12\nF1.0\nsVproduct\np13\nNsVday\np14\nNsb."
)


def test_a_flow_that_release_1_pickled_is_read():
    assert pickle.loads(PICKLED_BY_RELEASE_1) == lrp.Flow("delivery", "F", "C", 1.0)


def test_flows_made_at_once_have_vars_and_weak_references():
    row = "trunk", "S", "F", 2.0, "P", 3
    (flow,) = flows_from_columns(*zip(row))
    assert vars(flow) == asdict(lrp.Flow(*row))
    assert weakref.ref(flow)() is flow
