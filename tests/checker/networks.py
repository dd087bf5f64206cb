"""Small networks whose figures can be worked out by hand, each with a plan that checks."""

from dataclasses import replace

import hybrid_lrp as lrp
from hybrid_lrp import Flow, Plan, Route
from hybrid_lrp.checker import audit

# All on one line: S1 -10, F1 0, C1 3, C2 7, C3 18, F2 20, S2 25.
SOURCES = [{"id": "S1", "x": -10, "y": 0}, {"id": "S2", "x": 25, "y": 0}]
FACILITIES = [
    {"id": "F1", "x": 0, "y": 0, "opening_cost": 100, "handling_cost": 2},
    {"id": "F2", "x": 20, "y": 0, "opening_cost": 50},
]
PLACES = [{"id": f"C{n}", "x": x, "y": 0} for n, x in ((1, 3), (2, 7), (3, 18))]
CUSTOMERS = [place | {"demand": demand} for place, demand in zip(PLACES, (4, 6, 5), strict=True)]
VAN = {"id": "van", "fixed_cost": 5, "speed": 2}
TRUCK = {"id": "truck", "leg": "trunk", "fixed_cost": 30, "cost_per_distance": 3}


def route(start, *stops, vehicle="van", leg="delivery"):
    return Route(leg, vehicle, start, stops)


def trunk_route(start, *stops):
    return route(start, *stops, vehicle="truck", leg="trunk")


def deliveries(*flows):
    return [Flow("delivery", *flow) for flow in flows]


def by_day(role, id_, *amounts):
    return [{role: id_, "product": "P", "day": d, "amount": a} for d, a in enumerate(amounts, 1)]


BOTH = ["F1", "F2"]
ROUTES = [route("F1", "C1", "C2"), route("F2", "C3")]
DELIVERIES = deliveries(("F1", "C1", 4), ("F1", "C2", 6), ("F2", "C3", 5))
TRUNK = [Flow("trunk", "S1", "F1", 10), Flow("trunk", "S1", "F2", 5)]
DAILY = [
    Flow("trunk", "S1", "F1", 10, "P", 1),
    Flow("delivery", "F1", "C1", 4, "P", 1),
    Flow("delivery", "F1", "C1", 6, "P", 2),
]
NETWORKS = {
    "location-routing": ({"vehicles": [VAN]}, Plan(facilities=BOTH, routes=ROUTES)),
    "two-echelon": (
        {"sources": SOURCES, "vehicles": [VAN, TRUCK]},
        Plan(sources=["S1"], facilities=BOTH, routes=[*ROUTES, trunk_route("S1", "F1", "F2")]),
    ),
    "two-stage": (
        {"sources": SOURCES},
        Plan(sources=["S1"], facilities=BOTH, flows=DELIVERIES + TRUNK),
    ),
    "siting": ({"sources": SOURCES}, Plan(facilities=BOTH, flows=DELIVERIES)),
    "multi-criteria": (
        {
            "sources": SOURCES,
            "customers": PLACES,
            "products": [{"id": "P", "unit_cost": 2}],
            "supply": by_day("source", "S1", 12, 3),
            "demand": by_day("customer", "C1", 4, 6),
            "vehicles": [{"id": "van", "capacity": 5}],
            "facility_products": [{"facility": "F1", "product": "P"}],
        },
        Plan(facilities=["F1"], flows=DAILY),
    ),
}


def network(problem, **cells):
    """A keyword is a setting, a whole table, or an id with the cells to change in its row."""
    document = {"facilities": FACILITIES, "customers": CUSTOMERS, **NETWORKS[problem][0]}
    for name in [name for name, value in cells.items() if isinstance(value, list)]:
        document[name] = cells.pop(name)
    for name, rows in document.items():
        document[name] = [row | cells.pop(row.get("id", name), {}) for row in rows]
    return lrp.from_tables({"settings": {"problem": problem, **cells}, **document})


def checked(problem, cells=None, **lists):
    """The audit of a network's plan, with some of its cells and of the plan's lists changed."""
    return audit(network(problem, **(cells or {})), replace(NETWORKS[problem][1], **lists))


def lanes_without(*missing, sources=True):
    """The line's distances as a table, with some ordered pairs blank."""
    places = [*(SOURCES if sources else ()), *FACILITIES, *PLACES]
    return [
        {"from": a["id"], "to": b["id"]}
        | {"distance": None if (a["id"], b["id"]) in missing else abs(a["x"] - b["x"])}
        for a in places
        for b in places
        if a is not b
    ]


def found(result):
    return [(v.rule, " ".join(v.ids), v.value, v.limit) for v in result.violations]
