"""From a report to the layers of its map: colours, sizes and labels."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np

from hybrid_lrp.checker.inspection import LEG_ENDS
from hybrid_lrp.instances.arrays import Floats
from hybrid_lrp.instances.schema import TIERS
from hybrid_lrp.reports.colors import ALERT, FAINT, INK, MUTED, PALETTE
from hybrid_lrp.reports.maps.layers import Layer, MapFeature, NetworkMap, Shape, feature_key
from hybrid_lrp.reports.maps.positions import Positions, positions_of
from hybrid_lrp.reports.report import Record, Report

MOST_LABELS = 40  # of one kind
LONGEST_LABEL = 18
# About the size of a map and of a letter on it, in pixels.
MAP_SIZE = (900, 600)
LETTER_WIDTH, LETTER_HEIGHT = 8, 15
_LINE_SHAPES: dict[str, Shape] = {"direct": "dot", "transfer": "dash"}


def network_map(report: Report) -> NetworkMap:
    positions = positions_of(report.instance)
    painter = _Painter(report, positions)
    layers = [*painter.flows(), *painter.trips(), *painter.points()]
    return NetworkMap(positions, [layer for layer in layers if layer.features])


class _Painter:
    """Makes the layers. A facility's customers, routes and deliveries share its colour."""

    def __init__(self, report: Report, positions: Positions) -> None:
        self.report = report
        self.places: dict[str, dict[str, int]] = {}
        for tier in TIERS:
            first = sum(map(len, self.places.values()))
            self.places[tier] = {
                id_: first + i for i, id_ in enumerate(report.instance.tier(tier).id)
            }
        opened = [site["id"] for site in report.facilities if site["open"]]
        points = positions.drawn[[self.places["facility"][id_] for id_ in opened]]
        self.colors = dict(zip(opened, _colors_apart(np.nan_to_num(points)), strict=True))
        self.labels = _labels_apart(positions, self._wanted_labels())
        # Marks shrink as they grow many.
        self.scale = float(np.clip((60 / max(len(report.customers), 1)) ** 0.22, 0.36, 1.1))
        self.site_size = float(np.clip(15 * (12 / max(len(opened), 1)) ** 0.2, 7, 15))

    def _line(self, leg: str, start: str, stops: Iterable[str]) -> list[int]:
        """The places of a line; an id that the instance lacks has none."""
        starts, ends = (self.places[tier] for tier in LEG_ENDS.get(leg, LEG_ENDS["delivery"]))
        found = [starts.get(start), *map(ends.get, stops)]
        return [place for place in found if place is not None]

    def _color(self, leg: str, start: str) -> str:
        if leg == "delivery":
            return self.colors.get(start, ALERT)
        return INK if leg == "trunk" else MUTED

    def flows(self) -> Iterator[Layer]:
        for leg in ("direct", "delivery", "transfer", "trunk"):
            lanes = [lane for lane in self.report.lanes if lane["leg"] == leg]
            largest = max((lane["amount"] or 0.0 for lane in lanes), default=0.0)
            widest = (4.0 if leg == "trunk" else 2.6) * self.scale
            features = [
                MapFeature(
                    self._line(leg, lane["from"], [lane["to"]]),
                    lane,
                    self._color(leg, lane["from"]),
                    widest * _width_class(lane["amount"], largest),
                )
                for lane in lanes
            ]
            name, shape = f"{leg.capitalize()} flows", _LINE_SHAPES.get(leg, "solid")
            hidden = leg == "delivery" and bool(self.report.tours)
            yield Layer(name, "flow", shape, features, opacity=0.6, hidden=hidden)

    def trips(self) -> Iterator[Layer]:
        routes = self.report.routes
        for name, kind, leg, records in (
            ("Delivery tours", "tour", "delivery", self.report.tours),
            ("Delivery routes", "route", "delivery", [r for r in routes if r["leg"] != "trunk"]),
            ("Trunk routes", "route", "trunk", [r for r in routes if r["leg"] == "trunk"]),
        ):
            features = []
            for trip in records:
                places = self._line(leg, trip["start"], trip["stops"])
                color, width = self._color(leg, trip["start"]), 1.8 * self.scale
                width = 0.8 + width if leg == "trunk" else width
                key = feature_key(kind, trip[kind])
                features.append(MapFeature(places + places[:1], trip, color, width, key))
            yield Layer(name, kind, "dash" if leg == "trunk" else "solid", features, opacity=0.85)

    def points(self) -> Iterator[Layer]:
        report, size = self.report, self.site_size
        closed, opened = _split(report.facilities, lambda site: site["open"])
        idle, sending = _split(report.sources, lambda site: site["open"])
        lost = set(report.plan.unserved)
        served, unserved = _split(report.customers, lambda customer: customer["id"] in lost)
        word, faint = ("Closed", FAINT) if report.has_plan else ("Candidate", INK)
        small = max(5.0, 11 * self.scale)
        marks = self._marks("facility", closed, lambda _: faint, small)
        yield Layer(f"{word} facilities", "facility", "square", marks, hollow=True)
        marks = self._marks("source", idle, lambda _: faint, small)
        yield Layer(f"{word} sources", "source", "diamond", marks, hollow=True)
        marks = self._marks("customer", served, self._customer_color, 8 * self.scale)
        yield Layer("Customers", "customer", "circle", marks)
        marks = self._marks("customer", unserved, lambda _: ALERT, 9 * self.scale)
        yield Layer("Unserved", "customer", "x", marks)
        marks = self._marks("facility", opened, self.colors.__getitem__, size)
        yield Layer("Open facilities", "facility", "square", marks)
        name = "Open sources" if report.chooses_sources else "Sources"
        yield Layer(name, "source", "diamond", self._marks("source", sending, lambda _: INK, size))

    def _customer_color(self, id_: str) -> str:
        return self.colors.get(self.report.main_facility(id_) or "", MUTED)

    def _marks(
        self, tier: str, records: Sequence[Record], color_of: Callable[[str], str], size: float
    ) -> list[MapFeature]:
        marks = []
        for record in records:
            id_ = record["id"]
            place, key = self.places[tier][id_], feature_key(tier, id_)
            label = self.labels.get(place, "")
            marks.append(MapFeature([place], record, color_of(id_), size, key, label))
        return marks

    def _wanted_labels(self) -> Iterator[tuple[int, str]]:
        """The sites that matter come first, so that they keep their labels."""
        report = self.report
        for tier, records in (
            ("facility", [s for s in report.facilities if s["open"] or not report.has_plan]),
            ("source", [s for s in report.sources if s["open"] or not report.has_plan]),
            ("customer", report.customers),
        ):
            if len(records) <= MOST_LABELS:
                yield from ((self.places[tier][r["id"]], _label_of(r)) for r in records)


def _split(
    records: Sequence[Record], test: Callable[[Record], bool]
) -> tuple[list[Record], list[Record]]:
    """Those that fail a test, and those that pass."""
    return [r for r in records if not test(r)], [r for r in records if test(r)]


def _width_class(amount: float | None, largest: float) -> float:
    """A third, two thirds or the whole: few widths keep a drawing quick."""
    share = amount / largest if amount and amount > 0 else 0.0
    return max(1, math.ceil(3 * share)) / 3


def _colors_apart(points: Floats) -> list[str]:
    """Give each point in turn the colour whose nearest use is furthest away."""
    nearest = np.full((len(PALETTE), len(points)), np.inf)
    colors = []
    for row, point in enumerate(points):
        color = int(nearest[:, row].argmax())
        nearest[color] = np.minimum(nearest[color], np.hypot(*(points - point).T))
        colors.append(PALETTE[color])
    return colors


def _label_of(record: Record) -> str:
    """The id, which the tables go by, and the name too where both are short."""
    id_, name = record["id"], record["name"]
    both = f"{id_} {name}" if name not in (None, id_) else id_
    text = " ".join((both if len(both) <= LONGEST_LABEL else id_).split())
    return text if len(text) <= LONGEST_LABEL else text[: LONGEST_LABEL - 1] + "…"


def _labels_apart(positions: Positions, wanted: Iterable[tuple[int, str]]) -> dict[int, str]:
    """By place, the wanted labels that do not run into an earlier one."""
    low, high = positions.frame
    pixels = positions.drawn * (MAP_SIZE / (high - low)).min()
    kept: dict[int, str] = {}

    def collide(place: int, text: str, other: int) -> bool:
        dx, dy = abs(pixels[place] - pixels[other])
        return dy < LETTER_HEIGHT and 2 * dx < LETTER_WIDTH * (len(text) + len(kept[other]) + 1)

    for place, text in wanted:
        if positions.is_placed[place] and not any(collide(place, text, other) for other in kept):
            kept[place] = text
    return kept
