"""Transport costs from their parts, as two of the papers reckon them."""

import math
import numbers
from collections.abc import Mapping
from typing import Any

from hybrid_lrp.instances.errors import InputError


def cost_per_km(
    *,
    litres_per_km: float = 0.0,
    fuel_price: float = 0.0,
    monthly_wage: float = 0.0,
    hours_per_month: float = 160.0,
    speed: float = 60.0,
    vehicle_price: float = 0.0,
    vehicle_life_km: float = 1_000_000.0,
    maintenance_per_km: float = 0.0,
    yearly_insurance: float = 0.0,
    km_per_year: float = 124_800.0,
) -> float:
    """What a kilometre costs in fuel, wage, depreciation, maintenance and insurance.

    The parts are those of Serhieiev and Us 2023, Table 1. `speed` is in km an hour. A part that
    is left out costs nothing.
    """
    _check(locals(), divisors=("hours_per_month", "speed", "vehicle_life_km", "km_per_year"))
    return (
        litres_per_km * fuel_price
        + monthly_wage / hours_per_month / speed
        + vehicle_price / vehicle_life_km
        + maintenance_per_km
        + yearly_insurance / km_per_year
    )


def trip_cost(
    km: float,
    tonne_km: float = 0.0,
    *,
    tonnes: float = 0.0,
    stops: float = 0,
    trunk: bool = False,
    loading_minutes: float | None = None,
    document_minutes: float | None = None,
    manoeuvring_minutes: float | None = None,
    litres_per_km: float = 0.30,
    litres_per_tonne_km: float = 0.01,
    litres_per_hour: float = 4.0,
    fuel_price: float = 22.10,
    speed: float = 25.0,
    hourly_wage: float = 10_000 / 152,
    loading_minutes_per_tonne: float = 5.0,
    document_minutes_per_stop: float = 15.0,
    manoeuvring_minutes_per_stop: float = 8.0,
) -> float:
    """What one trip costs in fuel and in the driver's time, given its length and transport work.

    The default rates are those of Danchuk, Bakulich and Svatko 2019, Table 3: a refrigerated
    truck in Kyiv, in UAH. Minutes that are not given follow from `tonnes` and `stops`; the paper
    counts the start as a stop. For a `trunk` trip `km` is one way, and the return doubles the
    fuel per km and all the driver's time.
    """
    _check(locals(), divisors=("speed",))
    if loading_minutes is None:
        loading_minutes = loading_minutes_per_tonne * tonnes
    if document_minutes is None:
        document_minutes = document_minutes_per_stop * stops
    if manoeuvring_minutes is None:
        manoeuvring_minutes = manoeuvring_minutes_per_stop * stops
    ways, driving_hours = 2 if trunk else 1, km / speed
    litres = ways * litres_per_km * km + litres_per_tonne_km * tonne_km
    litres += litres_per_hour * driving_hours
    hours = driving_hours + (loading_minutes + document_minutes + manoeuvring_minutes) / 60
    return litres * fuel_price + ways * hours * hourly_wage


def _check(arguments: Mapping[str, Any], divisors: tuple[str, ...]) -> None:
    for name, value in arguments.items():
        if value is None and name.endswith("_minutes"):
            continue
        if not isinstance(value, float | numbers.Real) or not 0 <= float(value) < math.inf:
            raise InputError(f"{name}: {value!r} is not a number, 0 or more")
        if value == 0 and name in divisors:
            raise InputError(f"{name}: must be above 0")
