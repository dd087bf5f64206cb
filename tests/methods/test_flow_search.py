"""`search` on awkward inputs, on larger instances, and with its options."""

import pytest
from hypothesis import given

import hybrid_lrp as lrp
from hybrid_lrp.heuristics.flows.start import first_feasible
from hybrid_lrp.instances.solver.run import Run
from hybrid_lrp.methods.flow_search import Parameters, solve
from hybrid_lrp.methods.flow_search.worker import FlowWorker, SharedFlowSearch
from tests.features import REFUSAL, made_up_feature  # noqa: F401
from tests.strategies import build, instances
from tests.support import public_file

PROBLEMS = ("two-stage", "siting", "multi-criteria")
# The walks alone, and with HiGHS.
both_ways = pytest.mark.parametrize("core_lanes", [0, 1500])
single_product = pytest.mark.parametrize("problem", PROBLEMS[:2])


def search(instance, core_lanes=1500, **options):
    options = {"iterations": 200, "workers": 1} | options
    return lrp.solve(instance, "search", params={"core_lanes": core_lanes}, **options)


def poor_start(instance):
    """A plan made without a look at the distances."""
    return first_feasible(instance.with_changes({"distance_factor": 0}), Run())


def on_a_line(problem, facilities, customers, **settings):
    tables = {
        "facilities": [{"id": f"F{k}", "y": 0, **row} for k, row in enumerate(facilities, 1)],
        "customers": [{"id": f"C{k}", "y": 0, **row} for k, row in enumerate(customers, 1)],
    }
    return build({"format": 1, "settings": {"problem": problem, **settings}, **tables})


@given(instances(*PROBLEMS))
def test_search_agrees_with_the_exact_model(instance):
    optimum = lrp.solve(instance, "exact", workers=1).objective
    assert search(instance, iterations=2000).objective == (optimum and pytest.approx(optimum))


@both_ways
@single_product
def test_tenths_fill_a_capacity_exactly(problem, core_lanes):
    facilities = [{"x": 0, "capacity": 0.3, "opening_cost": 1}, {"x": 0, "opening_cost": 50}]
    customers = [{"x": 0.5, "demand": 0.1}, {"x": 0.25, "demand": 0.2}]
    result = search(on_a_line(problem, facilities, customers), core_lanes)
    assert result.objective == pytest.approx(1.1)


@both_ways
@single_product
def test_nothing_passes_a_closed_site_of_huge_capacity_or_an_open_one_of_none(problem, core_lanes):
    facilities = [
        {"x": 0, "capacity": 999999999, "opening_cost": 1000},
        {"x": 0, "capacity": 0},
        {"x": 9, "capacity": 5, "opening_cost": 1},
    ]
    result = search(on_a_line(problem, facilities, [{"x": 0, "demand": 2}]), core_lanes)
    assert result.objective == pytest.approx(19)


@both_ways
def test_dear_lost_sales_are_all_avoided(core_lanes):
    facilities = [{"x": k, "capacity": capacity} for k, capacity in enumerate((50, 40, 30))]
    customers = [{"x": k, "demand": d, "lost_sale_cost": 1e6} for k, d in enumerate((30, 40, 50))]
    result = search(on_a_line("siting", facilities, customers), core_lanes)
    assert result.objective == pytest.approx(2 * 30 + 2 * 50)


@both_ways
@single_product
def test_forced_sites_leave_one_choice(problem, core_lanes):
    facilities = [{"x": x, "status": "open"} for x in (0, 1)] + [{"x": x} for x in (10, 20, 30)]
    customers = [{"x": x, "demand": d} for x, d in ((10, 1), (20, 3), (30, 2))]
    result = search(on_a_line(problem, facilities, customers, max_facilities=3), core_lanes)
    assert (result.plan.facilities, result.objective) == (("F1", "F2", "F4"), pytest.approx(29))


@single_product
def test_no_customers_need_no_sites(problem):
    result = search(on_a_line(problem, [{"x": 0, "opening_cost": 5}], []))
    assert (result.status, result.objective, result.plan) == ("optimal", 0, lrp.Plan())


@single_product
@pytest.mark.parametrize("factor", [1e6, 1e-3])
def test_the_unit_of_cost_does_not_matter(problem, factor):
    instance = lrp.generate(problem, customers=30, facilities=8, seed=2)
    document = instance.to_dict()
    document["settings"]["distance_factor"] = factor
    for site in document.get("sources", []) + document["facilities"]:
        site |= {
            name: site[name] * factor for name in ("opening_cost", "handling_cost") if name in site
        }
    assert search(build(document)).objective == pytest.approx(factor * search(instance).objective)


@single_product
def test_short_lanes_count_beside_a_huge_opening_cost(problem):
    facilities = [{"x": x, "opening_cost": 5e11} for x in (0.9, 0.4, 0.7)]
    run = Run(iterations=50)
    instance = on_a_line(problem, facilities, [{"x": 0, "demand": 1}])
    assert solve(instance, run, Parameters()).plan.facilities == ("F2",)
    assert run.best.bound <= 5e11 + 0.4


def test_a_supply_that_stands_for_no_limit_changes_nothing():
    instance = lrp.generate("multi-criteria", customers=3, facilities=2, sources=2, days=2)
    costs = []
    for amount in (5_000, 999999999):
        document = instance.to_dict()
        document["supply"] = [row | {"amount": amount} for row in document["supply"]]
        costs.append(search(build(document)).objective)
    assert costs[0] == pytest.approx(costs[1])


def test_too_many_amounts_are_refused_at_once():
    document = lrp.generate("multi-criteria", customers=300, facilities=40).to_dict()
    document["supply"][0]["day"] = 1_000
    with pytest.raises(lrp.InputError, match="1,000 days of"):
        solve(build(document), Run(), Parameters())


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize("workers", [1, 2])
def test_the_same_iterations_give_the_same_plan(problem, workers):
    instance = lrp.generate(problem, customers=40, facilities=12, seed=3)
    plans = [search(instance, 0, iterations=30, workers=workers).plan for _ in range(2)]
    assert plans[0] == plans[1] is not None


@pytest.mark.parametrize("problem", PROBLEMS)
def test_cores_improve_a_poor_start_and_claim_no_bound(problem):
    instance = lrp.generate(problem, customers=25, facilities=8, seed=6)
    start = poor_start(instance)
    run = Run(start=start)
    shared = SharedFlowSearch(instance, run, Parameters(core_lanes=60))
    shared.lagrangian.ascend(run.subproblem(), 50)  # it says which sites a core may open
    worker = FlowWorker(shared, shared.pricer, 0)
    for _ in range(3):
        worker.cores.improve(run)
    checked = lrp.check(instance, shared.pricer.best_plan())
    assert checked.feasible
    assert checked.objective < lrp.check(instance, start).objective
    assert run.best.bound == 0


@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_only_bound_of_a_search_with_cores_is_the_lagrangian(problem):
    instance = lrp.generate(problem, customers=25, facilities=8, seed=6)
    run = Run(iterations=150, start=poor_start(instance))
    outcome = solve(instance, run, Parameters(core_lanes=60))
    assert lrp.check(instance, outcome.plan).objective < lrp.check(instance, run.start).objective
    assert outcome.details["cores"] > 0
    assert {event.bound_method for event in run.best.events} == {None, "lagrangian"}


def test_called_directly_it_still_refuses_an_unknown_feature(made_up_feature):  # noqa: F811
    instance = made_up_feature(lrp.generate("siting", customers=4), only_tightens=True)
    with pytest.raises(lrp.InputError, match=REFUSAL):
        solve(instance, Run(), Parameters())


def test_many_full_facilities_are_packed():
    result = search(lrp.generate("siting", customers=1500, facilities=200), 0, iterations=100)
    assert len(result.plan.facilities) > 40
    assert result.gap < 0.03


@pytest.mark.parametrize(
    ("file", "format", "best_known"),
    [("tscflp/PSC1-C3-50.txt", "tscflp", 2_688_951), ("holmberg/p13", "holmberg", 8_252)],
)
def test_benchmarks_are_nearly_solved(file, format, best_known):
    result = search(lrp.read(public_file(f"benchmarks/{file}"), format=format), 0, iterations=600)
    assert result.lower_bound <= best_known * (1 + 1e-9)
    assert result.objective <= best_known * 1.002


@pytest.mark.parametrize("forced_in", [{"min_inflow": 4}, {"stock": 4}])
def test_goods_that_nobody_wants_still_need_room(forced_in):
    place = {"x": 0, "y": 0}
    tables = {
        "settings": {"problem": "multi-criteria", "min_facilities": 1},
        "sources": [{"id": "S", **place}],
        "facilities": [
            {"id": "small", "capacity": 3, **place},
            {"id": "large", "opening_cost": 10, **place},
        ],
        "customers": [{"id": "C", **place}],
        "products": [{"id": "wanted"}, {"id": "idle"}],
        "supply": [
            {"source": "S", "product": p, "day": 1, "amount": 9} for p in ("wanted", "idle")
        ],
        "demand": [{"customer": "C", "product": "wanted", "day": 1, "amount": 1}],
        "facility_products": [{"facility": "small", "product": "idle", **forced_in}],
    }
    assert lrp.solve(lrp.from_tables(tables), "search", iterations=20, workers=1).objective == 10
