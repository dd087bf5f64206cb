"""The `plan` of result format 1, perhaps edited by hand."""

from collections.abc import Mapping
from typing import Any

from hybrid_lrp.instances.building.cells import CellError, parse_cell
from hybrid_lrp.instances.building.raw import in_file
from hybrid_lrp.instances.columns import Column, Kind
from hybrid_lrp.instances.errors import InputError, unknown_name
from hybrid_lrp.instances.instance import DEFAULT_VEHICLE
from hybrid_lrp.instances.plan import Flow, Plan, Route

_LISTS = ("sources", "facilities", "unserved", "flows", "routes")
_ID = Column(Kind.TEXT, "", "", required=True)
_LEG = Column(Kind.CHOICE, "", "delivery", choices=("delivery", "trunk", "direct", "transfer"))
_VEHICLE = Column(Kind.TEXT, "", DEFAULT_VEHICLE)
_AMOUNT = Column(Kind.COORDINATE, "", 0.0, required=True)  # the checker reports a negative one
_PRODUCT = Column(Kind.TEXT, "", None)
_DAY = Column(Kind.DAY, "", None)


def plan_from_document(document: Any, file: str = "") -> Plan:
    where = in_file(file, "plan")
    for key in _entry(document, where):
        if key not in _LISTS:
            raise InputError(f"{where}: {unknown_name('list', str(key), _LISTS)}")
    lists = {name: _numbered(document.get(name), f"{where}, {name}") for name in _LISTS}
    return Plan(
        sources=[_value(id_, _ID, at) for at, id_ in lists["sources"]],
        facilities=[_value(id_, _ID, at) for at, id_ in lists["facilities"]],
        unserved=[_value(id_, _ID, at) for at, id_ in lists["unserved"]],
        flows=[_flow(_entry(flow, at), at) for at, flow in lists["flows"]],
        routes=[_route(_entry(route, at), at) for at, route in lists["routes"]],
    )


def _route(route: Mapping[str, Any], where: str) -> Route:
    specs = {"leg": _LEG, "vehicle": _VEHICLE, "start": _ID}
    leg, vehicle, start = _values(route, specs, where)
    stops = _numbered(route.get("stops"), f"{where}, stops")
    return Route(leg, vehicle, start, [_value(stop, _ID, at) for at, stop in stops])


def _flow(flow: Mapping[str, Any], where: str) -> Flow:
    specs = {"leg": _LEG, "from": _ID, "to": _ID, "amount": _AMOUNT}
    specs |= {"product": _PRODUCT, "day": _DAY}
    leg, origin, destination, amount, product, day = _values(flow, specs, where)
    return Flow(leg, origin, destination, amount, product, None if day is None else int(day))


def _entry(entry: Any, where: str) -> Mapping[str, Any]:
    if not isinstance(entry, Mapping):
        raise InputError(f"{where}: expected names with their values, not {type(entry).__name__}")
    return entry


def _numbered(entries: Any, where: str) -> list[tuple[str, Any]]:
    if not isinstance(entries, list | tuple | None):
        raise InputError(f"{where}: expected a list, not {type(entries).__name__}")
    return [(f"{where}, row {row}", entry) for row, entry in enumerate(entries or (), 1)]


def _values(entry: Mapping[str, Any], specs: Mapping[str, Column], where: str) -> list[Any]:
    return [_value(entry.get(key), spec, f"{where}, column {key}") for key, spec in specs.items()]


def _value(cell: Any, spec: Column, where: str) -> Any:
    try:
        return parse_cell(cell, spec)
    except CellError as error:
        raise InputError(f"{where}: {error}") from None
