"""Hypothesis strategies for tiny instances of all five problems, with every awkward feature.

    @given(instances("location-routing", "two-echelon"))
    def test_something(instance): ...

About a quarter of them are infeasible. `exact` solves each in a fraction of a second.
"""

import random
import warnings

from hypothesis import strategies as st

import hybrid_lrp as lrp
from hybrid_lrp.instances.columns import PROBLEMS
from hybrid_lrp.instances.schema import CHOOSING_SOURCES, CRITERIA, ROUTED

DEMANDS = (0, 0, 0.1, 0.2, 1, 2.5, 3, 4, 6, 7)
CAPACITIES = (0, 0.3, 6, 7, 9, 10, 10, 13, 15, 20, 20, 999999999)
PRICES = (0, 0.5, 1.5, 3)
# Ids that other tools confuse, and that repeat from table to table.
AWKWARD_IDS = ("0", "007", "7", "A-1", "A_1", "St. Mary, Muar", "060816029.00", "Київ")


def documents(*problems, customers=5, facilities=3):
    """Instances in format 1, of at most these sizes."""
    # Hypothesis's own choices lean so far to the simplest that features would seldom meet.
    return st.builds(
        lambda problem, seed: draw_document(problem, seed, customers, facilities),
        st.sampled_from(problems or PROBLEMS),
        st.integers(0, 2**32),
    )


def instances(*problems, customers=5, facilities=3):
    return documents(*problems, customers=customers, facilities=facilities).map(build)


def build(document):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", lrp.InputWarning)
        return lrp.from_tables(document)


def draw_document(problem, seed, customers=5, facilities=3):
    return _Draft(problem, seed, customers, facilities).document


class _Draft:
    def __init__(self, problem, seed, most_customers, most_facilities):
        self.problem, self.random = problem, random.Random(f"{problem}{seed}")
        self.is_routed, self.is_multi = problem in ROUTED, problem == "multi-criteria"
        self.awkward = self.chance(0.15)
        sources = self.random.randint(problem in ("two-echelon", "multi-criteria"), 2)
        customers = max(self.random.randint(0, most_customers) for _ in range(2))
        facilities = max(self.random.randint(1, most_facilities) for _ in range(2))
        self.document = {
            "format": 1,
            "settings": {"problem": problem, "name": f"seed {seed}", **self.settings()},
            "sources": self.rows("S", sources * (problem != "location-routing"), self.source),
            "facilities": self.rows("F", facilities, self.facility),
            "customers": self.rows("C", customers, self.customer),
            "vehicles": self.vehicles(),
        }
        self.add_hosts()
        self.add_table() if self.chance(0.45) else self.add_coordinates()
        if self.is_multi:
            self.add_products()

    def chance(self, probability):
        return self.random.random() < probability

    def some(self, probability, **choices):
        """Each of these columns with this probability."""
        drawn = {name: self.random.choice(values) for name, values in choices.items()}
        return {name: value for name, value in drawn.items() if self.chance(probability)}

    def rows(self, letter, count, columns):
        awkward = self.awkward and count <= len(AWKWARD_IDS)
        ids = AWKWARD_IDS[:count] if awkward else [f"{letter}{n + 1}" for n in range(count)]
        return [{"id": id_, **columns()} for id_ in ids]

    def settings(self):
        settings = self.some(
            0.2, min_facilities=(1, 1, 2), max_facilities=(2, 2, 1), max_service_distance=(10, 15)
        )
        if settings.get("min_facilities", 0) > settings.get("max_facilities", 9):
            del settings["min_facilities"]
        if self.problem in CHOOSING_SOURCES:
            settings |= self.some(0.3, max_sources=(1,))
        if self.problem in ("two-stage", "siting"):
            settings |= self.some(0.4, trunk_unit_cost=PRICES, delivery_unit_cost=PRICES)
        if self.is_routed:
            settings |= self.some(0.3, emergency_cost=PRICES)
        if self.problem == "two-echelon":
            settings |= self.some(0.3, reserve_capacity=(True,))
        if self.is_multi:
            settings |= self.some(0.3, **{f"weight_{name}": PRICES for name in CRITERIA})
            settings |= self.some(0.5, direct_delivery=(False,))
        self.reserves = "reserve_capacity" in settings
        return settings

    def site(self):
        site = self.some(0.85, opening_cost=(0, 0.4, 5, 12, 30))
        site |= self.some(0.15, status=("open", "closed"))
        return site | (self.some(0.25, max_routes=(0, 1, 1, 1, 2, 2)) if self.is_routed else {})

    def source(self):
        if self.problem not in CHOOSING_SOURCES:
            return self.some(0.1, status=("closed",))
        return self.site() | self.some(0.4, capacity=(7, 13, 20, 30, 999999999))

    def facility(self):
        row = self.site() | self.some(1 if self.reserves else 0.6, capacity=CAPACITIES)
        row |= self.some(0.4, handling_cost=PRICES)
        if self.problem == "two-echelon":
            row |= self.some(0.3, service_time=(1, 5))
        if self.is_multi:
            row |= self.some(0.6, distance_to_rail=(1, 8), distance_to_road=(0.5, 4))
        return row

    def customer(self):
        row = {} if self.is_multi else self.some(1, demand=DEMANDS)
        if self.is_routed:
            row |= self.some(0.25, emergencies=(1, 3), service_time=(0.5, 6))
        if self.problem == "siting":
            row |= self.some(0.35, lost_sale_cost=(0, 10, 60, 1e6))
        return row

    def vehicles(self):
        if self.is_multi:
            count, columns = self.random.randint(0, 2), {"capacity": (2.5, 4, 10)}
            return self.rows(
                "V", count, lambda: self.some(0.8, cost_per_distance=PRICES, **columns)
            )
        legs = {"location-routing": ["delivery"], "two-echelon": ["delivery", "trunk"]}
        return [
            {"id": f"{leg}{n + 1}", "leg": leg, **self.vehicle(2 if leg == "trunk" else 1)}
            for leg in legs.get(self.problem, [])
            for n in range(self.random.choice((0, 1, 1, 2, 2, 2)))
        ]

    def vehicle(self, size):
        row = self.some(0.75, capacity=[size * c for c in (0.3, 6, 7, 7, 7, 10, 10, 13, 999999999)])
        row |= self.some(0.5, fixed_cost=(1, 10), cost_per_distance=PRICES)
        row |= self.some(0.25, count=(0, 1, 1, 2, 2, 3), speed=(0.8, 2))
        return row | self.some(0.2, max_distance=(20, 30, 40), max_duration=(25, 35, 50))

    def add_hosts(self):
        customers = [row["id"] for row in self.document["customers"]]
        self.random.shuffle(customers)
        for facility, customer in zip(self.document["facilities"], customers, strict=False):
            facility |= self.some(0.25, host=(customer,))

    def places(self):
        tiers = {"source": "sources", "facility": "facilities", "customer": "customers"}
        rows = [(tier, row) for tier, table in tiers.items() for row in self.document[table]]
        return [(tier, row) for tier, row in rows if "host" not in row]

    def add_coordinates(self):
        """On a coarse grid, so that places coincide and distances tie."""
        geographic, grid = self.chance(0.15), (0, 3, 4, 8, 12)
        for _, row in self.places():
            x, y = self.random.choice(grid), self.random.choice(grid)
            row |= {"lon": 10 + x / 80, "lat": 45 + y / 110} if geographic else {"x": x, "y": y}
        settings = self.document["settings"]
        settings |= self.some(0.2, distance_factor=(0.01, 1.3), distance_rounding=("up",))
        if self.document["sources"]:
            settings |= self.some(0.2, trunk_distance_factor=(0.5, 2))

    def add_table(self):
        """One-way, missing and zero lanes, with no regard for the triangle inequality."""
        lengths = (None, None, 0, 0.4, 1, 1, 2, 3, 5, 5, 7.5, 9, 12, 14, 50)
        self.document["distances"] = [
            {"from": a["id"], "from_type": a_tier, "to": b["id"], "to_type": b_tier}
            | self.some(1, distance=lengths)
            for a_tier, a in self.places()
            for b_tier, b in self.places()
            if a is b or self.chance(0.75)
        ]

    def add_products(self):
        document, days = self.document, range(1, self.random.randint(1, 2) + 1)
        products = self.rows("P", self.random.randint(1, 2), lambda: self.some(1, unit_cost=PRICES))
        document["products"] = products

        def rows(tier, table, amounts, probability):
            return [
                {tier: row["id"], "product": p["id"], "day": day, **self.some(1, amount=amounts)}
                for row in document[table]
                for p in products
                for day in days
                if self.chance(probability)
            ]

        document["supply"] = rows("source", "sources", (4, 10, 20, 20, 999999999), 0.9)
        document["demand"] = rows("customer", "customers", DEMANDS, 0.6)
        limits = {"stock": (2, 8), "min_inflow": (1, 4), "throughput": (0, 4, 9)}
        document["facility_products"] = [
            {"facility": f["id"], "product": p["id"]}
            | self.some(0.3, handling_cost=PRICES, **limits)
            for f in document["facilities"]
            for p in products
        ]
