"""Instance format 1. Reading, checking, the templates and the reference page all follow it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from hybrid_lrp.instances.arrays import Bools, Floats, Texts
from hybrid_lrp.instances.columns import (
    NO_LIMIT,
    NOT_GIVEN,
    PROBLEMS,
    Column,
    Feature,
    IdTable,
    Kind,
    Table,
    column,
    columns_of,
)

FORMAT = 1
MOST_CUSTOMERS = 20_000
MOST_FACILITIES = 2_000
MOST_FILE_BYTES = 500_000_000

# Columns named `opening_cost_<item>` add to `opening_cost`.
OPENING_ITEM_PREFIX = "opening_cost_"
CRITERIA = ("transport", "handling", "fuel", "opening", "rail", "road")
# The tiers of a network, and the table of each.
TIERS = {"source": "sources", "facility": "facilities", "customer": "customers"}

ROUTED = ("location-routing", "two-echelon")
WITH_SOURCES = ("two-stage", "multi-criteria", "siting", "two-echelon")
CHOOSING_SOURCES = ("two-stage", "two-echelon")
UNIT_PRICED = ("two-stage", "siting")
ONE_PRODUCT = ("two-stage", "siting", *ROUTED)
MULTI = ("multi-criteria",)


def _tightening(name: str, meaning: str) -> Feature:
    return Feature(name, meaning, only_tightens=True)


def _repricing(name: str, meaning: str) -> Feature:
    return Feature(name, meaning, only_tightens=False)


SITE_STATUS = _tightening("site-status", "Sites that must be open or closed")
SITE_COUNTS = _tightening("site-counts", "Limits on the number of open sites")
SERVICE_DISTANCE = _tightening("service-distance", "A longest lane to a customer")
MAX_ROUTES = _tightening("max-routes", "A limit on a site's routes")
VEHICLE_COUNTS = _tightening("vehicle-counts", "A limited fleet")
MAX_DISTANCE = _tightening("max-distance", "A longest route")
MAX_DURATION = _tightening("max-duration", "A longest time for a route")
RESERVE_CAPACITY = _tightening("reserve-capacity", "Sources cover their facilities' capacities")
NO_DIRECT = _tightening("no-direct-delivery", "All goods pass through facilities")
INFLOW_LIMITS = _tightening("inflow-limits", "Limits on what enters a facility in a day")
DISTANCE_TABLE = _repricing("distance-table", "Listed lanes, perhaps one-way or missing")
HANDLING = _repricing("handling", "A cost for each unit handled")
EMERGENCIES = _repricing("emergencies", "Direct trips beside the routes")
HOSTS = _repricing("hosts", "A facility serves its host without a trip")
LOST_SALES = _repricing("lost-sales", "A customer may be left unserved at a price")
STOCK = _repricing("stock", "Goods in store on the first day")


def _limit(
    meaning: str,
    kind: Kind = Kind.AMOUNT,
    problems: tuple[str, ...] = PROBLEMS,
    feature: Feature | None = None,
) -> Any:
    return column(kind, meaning, NO_LIMIT, problems=problems, feature=feature)


def _amount(
    meaning: str,
    blank: float = 0.0,
    problems: tuple[str, ...] = PROBLEMS,
    feature: Feature | None = None,
) -> Any:
    return column(Kind.AMOUNT, meaning, blank, problems=problems, feature=feature)


def _reference(table: str, meaning: str) -> Any:
    return column(Kind.REFERENCE, meaning, required=True, refers_to=table)


def _weight(criterion: str) -> Any:
    return _amount(f"Weight of the {criterion} criterion in the objective.", 1.0, MULTI)


@dataclass(frozen=True)
class Settings:
    """The values that hold for a whole instance."""

    problem: str = column(Kind.CHOICE, "The kind of problem.", required=True, choices=PROBLEMS)
    name: str = column(Kind.TEXT, "A title for summaries and reports.")
    min_facilities: float = column(Kind.COUNT, "Fewest open facilities.", feature=SITE_COUNTS)
    max_facilities: float = _limit("Most open facilities.", Kind.COUNT, feature=SITE_COUNTS)
    max_sources: float = _limit(
        "Most open sources.", Kind.COUNT, CHOOSING_SOURCES, feature=SITE_COUNTS
    )
    max_service_distance: float = _limit(
        "Longest lane from a facility to a customer it serves.", feature=SERVICE_DISTANCE
    )
    distance_factor: float = _amount("Multiplies distances computed from coordinates.", 1.0)
    trunk_distance_factor: float = _amount(
        "The same on the trunk leg. Blank: as distance_factor.", NOT_GIVEN, WITH_SOURCES
    )
    distance_rounding: str = column(
        Kind.CHOICE, "Rounding of computed distances.", "none", choices=("none", "up")
    )
    trunk_unit_cost: float = _amount("Trunk cost per unit and distance.", 1.0, UNIT_PRICED)
    delivery_unit_cost: float = _amount("Delivery cost per unit and distance.", 1.0, UNIT_PRICED)
    emergency_cost: float = _amount("Cost per emergency and distance, one way.", 1.0, ROUTED)
    reserve_capacity: bool = column(
        Kind.FLAG,
        "A source must cover the capacities of its facilities, not just their loads.",
        False,
        problems=("two-echelon",),
        feature=RESERVE_CAPACITY,
    )
    direct_delivery: bool = column(
        Kind.FLAG,
        "Sources may ship straight to customers.",
        True,
        problems=MULTI,
        feature=NO_DIRECT,
    )
    weight_transport: float = _weight("transport")
    weight_handling: float = _weight("handling")
    weight_fuel: float = _weight("fuel")
    weight_opening: float = _weight("opening")
    weight_rail: float = _weight("rail")
    weight_road: float = _weight("road")


@dataclass(frozen=True, eq=False, repr=False)
class Places(IdTable):
    """Rows that stand somewhere."""

    name: Texts = column(Kind.TEXT, "A label for maps and reports.")
    x: Floats = column(Kind.COORDINATE, "Position on a plane, with y.", NOT_GIVEN)
    y: Floats = column(Kind.COORDINATE, "Position on a plane, with x.", NOT_GIVEN)
    lat: Floats = column(Kind.COORDINATE, "Latitude in degrees, with lon.", NOT_GIVEN)
    lon: Floats = column(Kind.COORDINATE, "Longitude in degrees, with lat.", NOT_GIVEN)


@dataclass(frozen=True, eq=False, repr=False)
class Sites(Places):
    """Places that may open. `opening_cost` is the total, its items included."""

    capacity: Floats = _limit("Most units that it ships.", problems=CHOOSING_SOURCES)
    opening_cost: Floats = _amount("Paid when open, used or not.", problems=CHOOSING_SOURCES)
    status: Texts = column(
        Kind.CHOICE,
        "Forces the choice. Blank: the solver chooses.",
        choices=("open", "closed"),
        feature=SITE_STATUS,
    )
    max_routes: Floats = _limit(
        "Most routes that start here.", Kind.COUNT, ("two-echelon",), feature=MAX_ROUTES
    )
    # The summands of `opening_cost` by column name, where the input itemised it.
    opening_items: Mapping[str, Floats] = field(default_factory=dict, kw_only=True)

    @property
    def forced_open(self) -> Bools:
        return self.status == "open"

    @property
    def forced_closed(self) -> Bools:
        return self.status == "closed"


@dataclass(frozen=True, eq=False, repr=False)
class Sources(Sites):
    """Where goods come from: plants, suppliers, primary depots."""

    table_name = "sources"
    used_by = WITH_SOURCES


@dataclass(frozen=True, eq=False, repr=False)
class Facilities(Sites):
    """The candidate sites: warehouses, depots, blood banks."""

    table_name = "facilities"

    capacity: Floats = _limit("Most units that it handles.")
    opening_cost: Floats = _amount("Paid when open, used or not.")
    max_routes: Floats = _limit(
        "Most routes that start here.", Kind.COUNT, ROUTED, feature=MAX_ROUTES
    )
    handling_cost: Floats = _amount("Cost per unit that enters it.", feature=HANDLING)
    host: Texts = column(
        Kind.REFERENCE, "The customer at which it stands.", refers_to="customers", feature=HOSTS
    )
    service_time: Floats = _amount("Time that a trunk stop takes.", problems=("two-echelon",))
    distance_to_rail: Floats = _amount("Distance to a railway.", problems=MULTI)
    distance_to_road: Floats = _amount("Distance to a main road.", problems=MULTI)


@dataclass(frozen=True, eq=False, repr=False)
class Customers(Places):
    """Who is supplied: shops, hospitals, districts."""

    table_name = "customers"

    demand: Floats = _amount("Units needed in the period.", problems=ONE_PRODUCT)
    emergencies: Floats = _amount(
        "Direct trips from its facility in the period.", problems=ROUTED, feature=EMERGENCIES
    )
    service_time: Floats = _amount("Time that a stop takes.", problems=ROUTED)
    lost_sale_cost: Floats = _amount(
        "One sum, paid if it is left unserved. Blank: it must be served.",
        NO_LIMIT,
        ("siting",),
        feature=LOST_SALES,
    )


@dataclass(frozen=True, eq=False, repr=False)
class Vehicles(IdTable):
    """Vehicle types. A routed leg with no row has one unlimited type, `vehicle`."""

    table_name = "vehicles"
    used_by = (*ROUTED, *MULTI)

    leg: Texts = column(
        Kind.CHOICE,
        "The leg it drives.",
        "delivery",
        choices=("delivery", "trunk"),
        problems=ROUTED,
    )
    capacity: Floats = _limit("Most units on one route or trip.")
    count: Floats = _limit(
        "Most routes of this type in all.", Kind.COUNT, ROUTED, feature=VEHICLE_COUNTS
    )
    fixed_cost: Floats = _amount("Paid for each route.", problems=ROUTED)
    cost_per_distance: Floats = _amount("Paid per unit of distance.", 1.0)
    max_distance: Floats = _limit(
        "Longest route, the return included.", problems=ROUTED, feature=MAX_DISTANCE
    )
    max_duration: Floats = _limit(
        "Longest time for driving and stops.", problems=ROUTED, feature=MAX_DURATION
    )
    speed: Floats = column(Kind.POSITIVE, "Distance per unit of time.", 1.0, problems=ROUTED)


@dataclass(frozen=True, eq=False, repr=False)
class DistanceRows(Table):
    """Lanes, in place of computed distances. An absent pair takes its reverse's value."""

    table_name = "distances"
    feature = DISTANCE_TABLE

    from_: Texts = column(Kind.TEXT, "Id of the place where the lane starts.", required=True)
    to: Texts = column(Kind.TEXT, "Id of the place where it ends.", required=True)
    distance: Floats = _amount("Its length. Blank: there is no lane.", NO_LIMIT)
    from_type: Texts = column(Kind.CHOICE, "Needed where ids repeat.", choices=tuple(TIERS))
    to_type: Texts = column(Kind.CHOICE, "Needed where ids repeat.", choices=tuple(TIERS))


@dataclass(frozen=True, eq=False, repr=False)
class Products(IdTable):
    """The kinds of goods."""

    table_name = "products"
    used_by = MULTI

    unit_cost: Floats = _amount("Transport cost per unit and distance.", 1.0)


@dataclass(frozen=True, eq=False, repr=False)
class Supply(Table):
    """What a source can ship of a product on a day. No row: nothing."""

    table_name = "supply"
    used_by = MULTI

    source: Texts = _reference("sources", "The source.")
    product: Texts = _reference("products", "The product.")
    day: Floats = column(Kind.DAY, "The day, from 1.", 1.0)
    amount: Floats = _amount("Most units shipped.")


@dataclass(frozen=True, eq=False, repr=False)
class Demand(Table):
    """What a customer needs of a product on a day. No row: nothing."""

    table_name = "demand"
    used_by = MULTI

    customer: Texts = _reference("customers", "The customer.")
    product: Texts = _reference("products", "The product.")
    day: Floats = column(Kind.DAY, "The day, from 1.", 1.0)
    amount: Floats = _amount("Units received.")


@dataclass(frozen=True, eq=False, repr=False)
class FacilityProducts(Table):
    """A facility's stock, cost and limits for one product."""

    table_name = "facility_products"
    used_by = MULTI

    facility: Texts = _reference("facilities", "The facility.")
    product: Texts = _reference("products", "The product.")
    stock: Floats = _amount("Units in store on day 1, if it opens.", feature=STOCK)
    handling_cost: Floats = _amount(
        "Cost per unit that enters. Blank: the facility's.", NOT_GIVEN, feature=HANDLING
    )
    min_inflow: Floats = _amount(
        "Fewest units from sources each day, if it opens.", feature=INFLOW_LIMITS
    )
    throughput: Floats = _limit("Most units that enter in a day.", feature=INFLOW_LIMITS)


TABLES: dict[str, type[Table]] = {
    table.table_name: table
    for table in (
        Sources,
        Facilities,
        Customers,
        Vehicles,
        DistanceRows,
        Products,
        Supply,
        Demand,
        FacilityProducts,
    )
}


class Switch(NamedTuple):
    """What turns a feature on: a setting, a column, or a whole table."""

    feature: Feature
    problems: tuple[str, ...]
    table: str  # or "settings"
    name: str = ""
    column: Column | None = None

    def __str__(self) -> str:
        """As `--set` names it."""
        return f"{self.table}.{self.name}".removeprefix("settings.").removesuffix(".")


def switches() -> Iterator[Switch]:
    declarations: dict[str, type] = {"settings": Settings, **TABLES}
    for table, declared in declarations.items():
        used_by = getattr(declared, "used_by", PROBLEMS)
        if feature := getattr(declared, "feature", None):
            yield Switch(feature, used_by, table)
        for name, spec in columns_of(declared).items():
            if spec.feature:
                problems = tuple(problem for problem in used_by if problem in spec.problems)
                yield Switch(spec.feature, problems, table, name, spec)
