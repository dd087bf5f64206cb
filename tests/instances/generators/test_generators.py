import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hybrid_lrp as lrp
from hybrid_lrp.instances.columns import PROBLEMS
from hybrid_lrp.instances.generators.options import FEATURES

pytestmark = pytest.mark.filterwarnings("error::hybrid_lrp.InputWarning")


@st.composite
def recipes(draw, problem, most_customers):
    known = [name for name, problems in FEATURES.items() if problem in problems]
    features = {name for name in known if draw(st.booleans())}
    least_sources = int(problem in ("two-echelon", "multi-criteria"))
    return {
        "customers": draw(st.integers(1, most_customers)),
        "facilities": draw(st.integers(1, 1 + most_customers // 2)),
        "sources": 0 if problem == "location-routing" else draw(st.integers(least_sources, 3)),
        "seed": draw(st.integers(0, 10**6)),
        "features": features - {"route-limits"} if "paper-rules" in features else features,
        "center": draw(st.sampled_from([None, (-79.0, 179.9), (48.0, 35.0)])),
    }


@pytest.mark.parametrize("problem", PROBLEMS)
@settings(max_examples=8)
@given(data=st.data())
def test_every_generated_instance_has_a_plan_that_checks(problem, data):
    instance = lrp.generate(problem, **data.draw(recipes(problem, 4)))
    assert lrp.solve(instance, "exact", 600, gap=0.9, workers=1).plan is not None


@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_seed_fixes_the_instance(problem):
    first, again, other = (lrp.generate(problem, seed=seed).to_dict() for seed in (4, 4, 5))
    assert first == again
    assert first["customers"] != other["customers"]


@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_largest_size_has_room_for_its_demand(problem):
    instance = lrp.generate(problem, customers=20_000)
    assert len(instance.customers) == 20_000
    assert instance.facilities.capacity.sum() > instance.customers.demand.sum()


@pytest.mark.parametrize("problem", ["two-stage", "siting", "multi-criteria"])
def test_the_optimum_opens_some_facilities_and_not_all(problem):
    instance = lrp.generate(problem, customers=10, facilities=6, seed=2)
    result = lrp.solve(instance, "exact", 600, gap=0.02, workers=1)
    assert 0 < len(result.plan.facilities) < 6
    assert 0.02 < result.costs["opening"] / result.objective < 0.8


@pytest.mark.parametrize(
    ("preset", "sizes"),
    [
        ("angarita-50", (50, 10, 7, 16, 10)),
        ("angarita-240", (240, 25, 15, 30, 20)),
        ("angarita-600", (600, 30, 20, 35, 25)),
    ],
)
def test_presets_have_the_papers_sizes_and_rules(preset, sizes):
    instance = lrp.generate("two-echelon", preset=preset)
    tables = instance.customers, instance.facilities, instance.sources
    assert tuple(map(len, (*tables, instance.fleet("delivery"), instance.fleet("trunk")))) == sizes
    assert instance.settings.reserve_capacity
    assert {*instance.facilities.max_routes, *instance.sources.max_routes} == {1}
    assert set(instance.vehicles.count) == {1}
    assert len(set(instance.vehicles.capacity)) > 10
    assert lrp.solve(instance, "ga", iterations=1, workers=1).plan is not None


def test_each_feature_shows_in_the_instance():
    features = ["hosts", "emergencies", "mixed-fleet", "route-limits", "asymmetric"]
    plain, awkward = (lrp.generate("location-routing", features=f) for f in ([], features))
    for instance, expected in ((plain, False), (awkward, True)):
        lanes = instance.distance_matrix("customer", "customer")
        assert (instance.hosts >= 0).any() == expected
        assert instance.customers.emergencies.any() == expected
        assert (len(instance.vehicles) > 1) == expected
        assert np.isfinite(instance.vehicles.max_duration).all() == expected
        assert (lanes != lanes.T).any() == expected


def test_products_and_days():
    instance = lrp.generate("multi-criteria", customers=7, products=3, days=5)
    assert (len(instance.products), instance.demand.day.max(), len(instance.demand)) == (3, 5, 105)


def test_a_center_keeps_the_distances():
    flat, round_ = (lrp.generate("siting", center=center) for center in (None, (50, 30)))
    distances = [one.distance_matrix("facility", "customer") for one in (flat, round_)]
    assert np.allclose(*distances, rtol=0.02, atol=0.03)


@pytest.mark.parametrize(
    ("problem", "options", "message"),
    [
        ("sitting", {}, "Did you mean 'siting'"),
        (
            "siting",
            {"customers": 20_001},
            "customers: 20001 is not a whole number from 1 to 20,000",
        ),
        ("siting", {"facilities": 2.5}, "facilities: 2.5"),
        ("siting", {"seed": -1}, "seed"),
        ("siting", {"features": ["hosts"]}, "Choose from: lost-sales"),
        ("siting", {"days": 3}, "has no days"),
        ("siting", {"center": "120,30"}, "latitude within"),
        ("siting", {"preset": "angarita-50"}, "two-echelon instance"),
        ("location-routing", {"sources": 2}, "has no sources"),
        ("location-routing", {"customers": 5_000, "features": ["asymmetric"]}, "at most 2,000"),
        ("two-echelon", {"sources": 0}, "sources: 0"),
        ("two-echelon", {"preset": "angarita-50", "customers": 9}, "leave out customers"),
        ("two-echelon", {"features": ["paper-rules", "route-limits"]}, "cannot go with"),
        ("multi-criteria", {"customers": 20_000, "days": 900}, "the limit is"),
    ],
)
def test_bad_options_are_named(problem, options, message):
    with pytest.raises(lrp.InputError, match=message):
        lrp.generate(problem, **options)
