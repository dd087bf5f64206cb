"""Routed instances whose limits are drawn tightly around a plan, so that each is feasible."""

import warnings
from collections import Counter

import numpy as np

import hybrid_lrp as lrp

SLACKS = (0.0, 0.01, 0.03, 0.1)


def hidden_plan(seed, customers=(8, 20, 60, 150), facilities=(1, 3, 10, 40), slacks=SLACKS):
    """An instance and its hidden plan. The sizes and the slack are drawn from those given."""
    draft = _Draft(np.random.default_rng(seed), slacks)
    rng = draft.rng
    stops = draft.places("C", rng.choice(customers))
    depots = draft.places("F", rng.choice(facilities))
    largest = rng.choice([1, 10, 30])
    for stop in stops:
        stop["demand"] = int(rng.integers(1, largest + 1))
    tables = {"customers": stops, "facilities": depots}
    loads = draft.leg("delivery", depots, stops, {s["id"]: s["demand"] for s in stops})
    plan = {"facilities": list(loads)}
    draft.limit_sites(depots, loads, "max_facilities")
    if rng.random() < 0.6:
        draft.settings["problem"] = "two-echelon"
        tables["sources"] = sources = draft.places("S", rng.choice([1, 2, 5, 15]))
        opened = [depot for depot in depots if depot["id"] in loads]
        taken = draft.leg("trunk", sources, opened, loads)
        if "capacity" in depots[0] and rng.random() < 0.4:
            draft.settings["reserve_capacity"] = True
            taken = Counter()
            for depot in opened:
                taken[draft.served_from[depot["id"]]] += depot["capacity"]
        plan["sources"] = list(taken)
        draft.limit_sites(sources, taken, "max_sources")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", lrp.InputWarning)
        instance = lrp.from_tables(tables | {"settings": draft.settings, "vehicles": draft.fleet})
    return instance, lrp.Plan(routes=draft.routes, **plan)


def _distance(one, other):
    return float(np.hypot(one["x"] - other["x"], one["y"] - other["y"]))


class _Draft:
    def __init__(self, rng, slacks):
        self.rng, self.slack = rng, 1 + rng.choice(slacks)
        self.settings = {"problem": "location-routing"}
        self.fleet, self.routes, self.served_from = [], [], {}

    def places(self, prefix, count):
        points = self.rng.uniform(0, 100, (count, 2)).tolist()
        return [{"id": f"{prefix}{k}", "x": x, "y": y} for k, (x, y) in enumerate(points)]

    def leg(self, name, depots, stops, demand):
        """Add routes and the fleet that just drives them. Returns the load of each depot used."""
        rng = self.rng
        opened = rng.permutation(depots)[: rng.integers(1, min(len(depots), len(stops)) + 1)]
        for stop in stops:
            nearest = min(opened, key=lambda depot, stop=stop: _distance(depot, stop))
            self.served_from[stop["id"]] = nearest["id"]
        tours = []
        most = rng.choice([2, 4, 12]) * np.mean(list(demand.values()))
        for depot in opened:
            served = [stop for stop in stops if self.served_from[stop["id"]] == depot["id"]]
            served.sort(key=lambda s, at=depot: np.arctan2(s["y"] - at["y"], s["x"] - at["x"]))
            load = np.inf
            for stop in served:
                if load + demand[stop["id"]] > most:
                    tours.append([depot])
                    load = 0
                tours[-1].append(stop)
                load += demand[stop["id"]]
        tours.sort(key=lambda tour: sum(demand[stop["id"]] for stop in tour[1:]))
        is_counted, is_short = rng.random() < 0.6, rng.random() < 0.2
        for part in np.array_split(range(len(tours)), min(len(tours), rng.choice([1, 1, 2, 4]))):
            self._add_vehicle(name, [tours[k] for k in part], demand, is_counted, is_short)
        if rng.random() < 0.3:
            started = Counter(tour[0]["id"] for tour in tours)
            for depot in depots:
                depot["max_routes"] = started[depot["id"]] or int(rng.choice([*started.values()]))
        if name == "delivery" and rng.random() < 0.2:
            farthest = max(_distance(tour[0], stop) for tour in tours for stop in tour)
            self.settings["max_service_distance"] = self.slack * farthest
        loads = Counter()
        for stop in stops:
            loads[self.served_from[stop["id"]]] += demand[stop["id"]]
        return loads

    def _add_vehicle(self, leg, tours, demand, is_counted, is_short):
        id_ = f"{leg}{len(self.fleet)}"
        load = max(sum(demand[stop["id"]] for stop in tour[1:]) for tour in tours)
        length = max(sum(map(_distance, tour, tour[1:] + tour[:1])) for tour in tours)
        vehicle = {"id": id_, "leg": leg, "capacity": self.slack * load, "fixed_cost": 30}
        vehicle["count"] = len(tours) if is_counted else None
        vehicle["max_distance"] = self.slack * length if is_short else None
        self.fleet.append(vehicle)
        for depot, *stops in tours:
            self.routes.append(lrp.Route(leg, id_, depot["id"], [stop["id"] for stop in stops]))

    def limit_sites(self, sites, loads, most_open):
        """The sites that the plan leaves closed are cheaper, and no larger than its own."""
        rng = self.rng
        is_capped = rng.random() < 0.8
        for site in sites:
            load = loads[site["id"]] or rng.choice([*loads.values()]) * rng.uniform(0.5, 1)
            site["opening_cost"] = rng.uniform(100, 300) * (2 if loads[site["id"]] else 1)
            if is_capped:
                site["capacity"] = self.slack * float(load)
        if rng.random() < 0.5:
            self.settings[most_open] = len(loads)
