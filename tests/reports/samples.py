"""Results to report on, made without a solver."""

import json
import warnings
from dataclasses import replace
from functools import cache

import numpy as np

import hybrid_lrp as lrp
from hybrid_lrp.solving.conclusion import on_bound
from hybrid_lrp.studies.restating import result_of_plan
from tests.support import cases

# Text that a page, a spreadsheet, Plotly, Matplotlib or a template could take for code.
AWKWARD_IDS = {
    "F1": "</script><script>window.ran=1</script>",
    "F2": "=SUM(A1)",
    "F3": "$x^$ [red]",
    "C1": "007",
    "C2": "<img src=x onerror=window.ran=1>",
    "C3": "%{x} {{7*7}} {id} &amp;",
    "C4": "#N/A",
    "C5": "Київ, 1",
    "S1": "<b>S</b>",
}


def result_of(instance, plan, bound_share=0.98, method="search"):
    result = result_of_plan(instance, plan, method)
    assert result.plan is not None, result.reason
    cost, bound = result.objective, bound_share * result.objective
    steps = [(0.0, None, bound / 2), (0.1, 3 * cost, bound / 2), (0.4, 1.04 * cost, 0.97 * bound)]
    history = [
        {"seconds": seconds, "objective": objective, "lower_bound": lower_bound}
        for seconds, objective, lower_bound in [*steps, (0.7, cost, bound), (1.0, cost, bound)]
    ]
    return replace(on_bound(result, bound, "lp"), history=history, seconds=1.0)


@cache
def richest_case(problem):
    """The case with coordinates whose plan has most in it."""
    solved = [c for c in cases(problem) if c.plan and "distances" not in c.document]
    return max(solved, key=lambda c: (len(c.plan.facilities), len(c.plan.routes + c.plan.flows)))


@cache
def sample(problem):
    case = richest_case(problem)
    return result_of(case.instance, case.plan)


@cache
def awkward_sample(problem):
    def renamed(document):
        text = json.dumps(document)
        for id_, awkward in AWKWARD_IDS.items():
            text = text.replace(f'"{id_}"', json.dumps(awkward))
        return json.loads(text)

    case = richest_case(problem)
    document = renamed(case.document)
    document["settings"]["name"] = "</title><script>window.ran=1</script> $a^$"
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", lrp.InputWarning)
        instance = lrp.from_tables(document)
    return result_of(instance, lrp.Plan.from_dict(renamed(case.plan.to_dict())))


def town(customers=40, facilities=4, problem="location-routing", axes=("lon", "lat")):
    """Random places in a town; each customer goes to the nearest of the even facilities."""
    random = np.random.default_rng(1)
    sites, homes = (
        random.random((n, 2)) * (0.3, 0.15) + (30.4, 50.4) for n in (facilities, customers)
    )

    def table(prefix, points, **more):
        ids = [f"{prefix}{row}" for row in range(len(points))]
        return {"id": ids, **dict(zip(axes, points.T, strict=True)), **more}

    tables = {
        "facilities": table("F", sites),
        "customers": table("C", homes, demand=[2] * customers),
    }
    instance = lrp.from_tables({"settings": {"problem": problem, "name": "Town"}, **tables})
    nearest = 2 * instance.distance_matrix("facility", "customer")[::2].argmin(axis=0)
    opened, routes = instance.facilities.id[::2], []
    if problem != "location-routing":
        flows = [lrp.Flow("delivery", f"F{f}", f"C{c}", 2.0) for c, f in enumerate(nearest)]
        return result_of(instance, lrp.Plan(facilities=opened, flows=flows))
    for facility in np.unique(nearest):
        served = np.flatnonzero(nearest == facility)
        bearings = np.arctan2(*(homes[served] - sites[facility]).T)
        stops = instance.customers.id[served[bearings.argsort()]]
        routes += [
            lrp.Route("delivery", "vehicle", f"F{facility}", stops[first : first + 10])
            for first in range(0, len(stops), 10)
        ]
    return result_of(instance, lrp.Plan(facilities=opened, routes=routes))
