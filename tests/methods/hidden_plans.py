"""Tight instances of the flow problems, each drawn around a feasible plan that it hides."""

import numpy as np

import hybrid_lrp as lrp
from tests.strategies import build

ENDS = {
    "trunk": ("S", "F"),
    "delivery": ("F", "C"),
    "direct": ("S", "C"),
    "transfer": ("F", "F"),
}


def hidden_plan(problem, seed, most_customers=40):
    """An instance, and a plan that fills many of its limits exactly."""
    draft = _Draft(problem, np.random.default_rng(seed), most_customers)
    (draft.hide_schedule if problem == "multi-criteria" else draft.hide_shipments)()
    return draft.finished()


class _Draft:
    def __init__(self, problem, rng, most_customers):
        self.problem, self.rng, self.flows = problem, rng, []
        customers = int(rng.integers(1 + most_customers // 8, most_customers + 1))
        facilities = int(rng.integers(1, 3 + min(customers // 2, 4 * customers**0.5)))
        sources = int(rng.integers(problem == "multi-criteria", 6))
        counts = {"S": sources, "F": facilities, "C": customers}
        self.points = {tier: rng.uniform(0, 100, (count, 2)) for tier, count in counts.items()}
        self.rows = {
            tier: [{"id": f"{tier}{k}", "x": x, "y": y} for k, (x, y) in enumerate(points.tolist())]
            for tier, points in self.points.items()
        }
        self.open = {tier: self.some(counts[tier]) for tier in "SF"}
        self.margin = 1 + rng.choice([0, 0, 0.002, 0.02, 0.2])
        self.settings, self.tables = {"problem": problem}, {}
        self.is_near = self.chance(0.6)

    def chance(self, share):
        return bool(self.rng.random() < share)

    def some(self, count):
        return self.rng.permutation(count)[: self.rng.integers(count) + 1 if count else 0]

    def demands(self, *shape):
        kind, rng = self.rng.integers(6), self.rng
        if kind == 0:
            return np.where(rng.random(shape) < 0.1, 1e12, rng.choice([0.1, 0.7, 3], shape))
        if kind == 1:
            return rng.integers(0, 30, shape) / 10
        return 1.0 * rng.integers(*((25, 50), (1, 10), (1, 100), (0, 300))[kind - 2], shape)

    def supplier(self, tier, point):
        """The nearest open site of a tier, or any."""
        sites = self.open[tier]
        nearest = np.hypot(*(self.points[tier][sites] - point).T).argmin()
        return int(sites[nearest] if self.is_near else self.rng.choice(sites))

    def send(self, leg, sender, receiver, amount, *when):
        if amount > 0 or self.problem == "siting":
            origin, end = f"{ENDS[leg][0]}{sender}", f"{ENDS[leg][1]}{receiver}"
            self.flows.append(lrp.Flow(leg, origin, end, float(amount), *when))

    def limit_sites(self, tier, loads, setting):
        """The hidden sites are just large enough. The others are mostly smaller, and cheaper."""
        for site, row in enumerate(self.rows[tier]):
            is_open = site in self.open[tier]
            other = self.rng.choice(loads[self.open[tier]]) * self.rng.uniform(0.2, 1.05)
            row["capacity"] = float(loads[site] * self.margin if is_open else other)
            row["opening_cost"] = float(self.rng.integers(2000 if is_open else 500))
            if self.chance(0.1):
                row["status"] = "open" if is_open else "closed"
        if self.chance(0.7):
            self.settings[setting] = len(self.open[tier])

    def hide_shipments(self):
        loads = {tier: np.zeros(len(self.rows[tier])) for tier in "SF"}
        has_lost_sales = self.problem == "siting" and self.chance(0.3)
        for customer, demand in enumerate(self.demands(len(self.rows["C"]))):
            self.rows["C"][customer]["demand"] = float(demand)
            if has_lost_sales and self.chance(0.3):
                self.rows["C"][customer]["lost_sale_cost"] = float(100 * demand)
            facility = self.supplier("F", self.points["C"][customer])
            self.send("delivery", facility, customer, demand)
            loads["F"][facility] += demand
        self.limit_sites("F", loads["F"], "max_facilities")
        if self.problem == "two-stage" and self.rows["S"]:
            for facility in self.open["F"]:
                source = self.supplier("S", self.points["F"][facility])
                self.send("trunk", source, facility, loads["F"][facility])
                loads["S"][source] += loads["F"][facility]
            self.limit_sites("S", loads["S"], "max_sources")

    def hide_schedule(self):
        rng, sites = self.rng, len(self.rows["F"])
        days, products = rng.integers(1, 5), rng.integers(1, 4)
        demand = self.demands(days, products, len(self.rows["C"]))
        direct_share = rng.choice([0, 0, 0.3])
        self.settings["direct_delivery"] = bool(direct_share)
        supply = np.zeros((days, products, len(self.rows["S"])))
        outflow, inflow, trunk = np.zeros((3, days, products, sites))
        for (day, product, customer), amount in np.ndenumerate(demand):
            tier, leg = ("S", "direct") if self.chance(direct_share) else ("F", "delivery")
            sender = self.supplier(tier, self.points["C"][customer])
            self.send(leg, sender, customer, amount, f"P{product}", day + 1)
            (supply if tier == "S" else outflow)[day, product, sender] += amount
        stock = np.floor(outflow[0] * rng.choice([0, 0.5, 1.5], (products, sites)))
        left, held, early = stock.copy(), np.zeros(outflow.shape), rng.choice([0, 0.5, 1])
        hub = self.open["F"][0] if self.chance(0.25) else None  # it feeds the others
        for day, product in np.ndindex(days, products):
            when = f"P{product}", day + 1
            for site in self.open["F"][::-1]:
                ahead = np.floor(early * outflow[day + 1 : day + 2, product, site].sum())
                amount = max(
                    outflow[day, product, site] + ahead * (day % 2 == 0) - left[product, site], 0
                )
                if hub is not None and site != hub:
                    self.send("transfer", hub, site, amount, *when)
                    outflow[day, product, hub] += amount
                else:
                    source = self.supplier("S", self.points["F"][site])
                    self.send("trunk", source, site, amount, *when)
                    supply[day, product, source] += amount
                    trunk[day, product, site] = amount
                inflow[day, product, site] = amount
            held[day, product] = left[product] + inflow[day, product]
            left[product] = np.maximum(held[day, product] - outflow[day, product], 0)
        self.limit_sites("F", held.sum(axis=1).max(axis=0), "max_facilities")
        self.tables["products"] = [{"id": f"P{k}", "unit_cost": 1 + k} for k in range(products)]
        self.tables["vehicles"] = [{"id": "van", "capacity": 50}] * self.chance(0.5)
        self.add_daily("supply", "source", supply * self.margin)
        self.add_daily("demand", "customer", demand)
        limits = {"stock": stock, "min_inflow": trunk.min(axis=0) * self.chance(0.5)}
        if self.chance(0.5):
            limits["throughput"] = inflow.max(axis=0) * self.margin
        self.tables["facility_products"] = [
            {"facility": f"F{site}", "product": f"P{product}"}
            | {name: float(values[product, site]) for name, values in limits.items()}
            for product in range(products)
            for site in self.open["F"]
        ]

    def add_daily(self, table, tier, amounts):
        self.tables[table] = [
            {tier: f"{tier[0].upper()}{k}", "product": f"P{p}", "day": day + 1, "amount": float(x)}
            for (day, p, k), x in np.ndenumerate(amounts)
        ]

    def finished(self):
        place = {row["id"]: (row["x"], row["y"]) for rows in self.rows.values() for row in rows}

        def length(origin, end):
            return float(np.hypot(*np.subtract(place[origin], place[end])))

        used = {(flow.from_, flow.to) for flow in self.flows}
        if self.chance(0.4):
            deliveries = [length(*lane) for lane in used if lane[0][0] + lane[1][0] == "FC"]
            self.settings["max_service_distance"] = max(deliveries, default=1.0)
        if self.chance(0.4):
            used |= {("S0", f"F{site}") for site in self.open["F"] if self.problem == "siting"}
            kept = self.rng.choice([0.1, 0.3, 0.7])
            self.tables["distances"] = [
                {"from": origin, "to": end, "distance": length(origin, end)}
                for origin in place
                if origin[0] != "C"
                for end in place
                if end[0] != "S" and end != origin and ((origin, end) in used or self.chance(kept))
            ]
        if self.chance(0.2):
            self.settings["min_facilities"] = len(self.open["F"])
        tiers = dict(zip(("sources", "facilities", "customers"), self.rows.values(), strict=True))
        tables = {name: rows for name, rows in (tiers | self.tables).items() if rows}
        sites = {tier: [f"{tier}{site}" for site in sites] for tier, sites in self.open.items()}
        plan = lrp.Plan(sources=sites["S"], facilities=sites["F"], flows=self.flows)
        return build({"format": 1, "settings": self.settings, **tables}), plan
