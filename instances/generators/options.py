"""What to generate: the caller's options, checked and with their defaults filled in."""

import math
import numbers
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from hybrid_lrp.instances.columns import PROBLEMS
from hybrid_lrp.instances.errors import InputError, unknown_name
from hybrid_lrp.instances.schema import MOST_CUSTOMERS, MOST_FACILITIES, MULTI, ROUTED, WITH_SOURCES

# Each feature, and the problems that can have it.
FEATURES = {
    "hosts": ROUTED,
    "emergencies": ROUTED,
    "mixed-fleet": ROUTED,
    "route-limits": ROUTED,
    "asymmetric": ROUTED,
    "paper-rules": ("two-echelon",),
    "lost-sales": ("siting",),
}
# Angarita 2022, Table III: customers, facilities, sources, delivery vehicles, trunk vehicles.
PRESETS = {
    "angarita-50": (50, 10, 7, 16, 10),
    "angarita-240": (240, 25, 15, 30, 20),
    "angarita-600": (600, 30, 20, 35, 25),
}
MOST_ASYMMETRIC_PLACES = 2_000
MOST_DAILY_ROWS = 2_000_000


@dataclass(frozen=True)
class GeneratorOptions:
    problem: str
    customers: int
    facilities: int
    sources: int
    products: int
    days: int
    # The numbers of delivery and of trunk vehicles, under `paper-rules`.
    vehicles: tuple[int, int]
    seed: int
    features: frozenset[str]
    center: tuple[float, float] | None


def checked_options(
    problem: str,
    sizes: Mapping[str, int | None],
    seed: int,
    features: Iterable[str],
    preset: str | None,
    center: Sequence[float] | str | None,
) -> GeneratorOptions:
    if problem not in PROBLEMS:
        raise InputError(unknown_name("problem", str(problem), PROBLEMS))
    given = {name: size for name, size in sizes.items() if size is not None}
    wanted = {features} if isinstance(features, str) else set(features or ())
    if preset is not None:
        given |= _preset_sizes(preset, problem, given)
        wanted.add("paper-rules")
    counts = _counts(problem, given)
    fleets = (counts["facilities"] + 5, counts["sources"] + 5)
    options = GeneratorOptions(
        problem,
        **counts,
        vehicles=fleets if preset is None else PRESETS[preset][3:],
        seed=_whole("seed", seed, 0, 2**63 - 1),
        features=_features(wanted, problem),
        center=None if center is None else _center(center),
    )
    _refuse_huge_tables(options)
    return options


def _preset_sizes(preset: str, problem: str, given: Mapping[str, int]) -> dict[str, int]:
    if preset not in PRESETS:
        raise InputError(unknown_name("preset", preset, PRESETS))
    if problem != "two-echelon":
        raise InputError(f"preset {preset} is a two-echelon instance, not a {problem} one")
    if given:
        raise InputError(
            f"preset {preset} fixes all sizes, so leave out {', '.join(given)}; "
            "the feature paper-rules gives its rules at any size"
        )
    return dict(zip(("customers", "facilities", "sources"), PRESETS[preset], strict=False))


def _counts(problem: str, given: Mapping[str, int]) -> dict[str, int]:
    for name, problems in (("sources", WITH_SOURCES), ("products", MULTI), ("days", MULTI)):
        if given.get(name) and problem not in problems:
            raise InputError(f"a {problem} problem has no {name}")

    def count(name: str, default: int, most: int, least: int = 1) -> int:
        return _whole(name, given.get(name, default), least, most)

    customers = count("customers", 50, MOST_CUSTOMERS)
    facilities = count("facilities", max(2, round(1.4 * math.sqrt(customers))), MOST_FACILITIES)
    usual_sources = {"location-routing": 0, "siting": 1}.get(problem, max(2, facilities // 3))
    least_sources = int(problem in ("two-echelon", "multi-criteria"))
    return {
        "customers": customers,
        "facilities": facilities,
        "sources": count("sources", usual_sources, MOST_FACILITIES, least_sources),
        "products": count("products", 2, 1_000),
        "days": count("days", 2, 1_000),
    }


def _whole(name: str, value: Any, least: int, most: int) -> int:
    if isinstance(value, numbers.Integral) and least <= int(value) <= most:
        return int(value)
    raise InputError(f"{name}: {value!r} is not a whole number from {least} to {most:,}")


def _features(wanted: set[str], problem: str) -> frozenset[str]:
    known = [name for name, problems in FEATURES.items() if problem in problems]
    for name in sorted(wanted - set(known), key=str):
        raise InputError(unknown_name(f"{problem} feature", str(name), known))
    if {"paper-rules", "route-limits"} <= wanted:
        raise InputError(
            "paper-rules gives each facility one route, so it cannot go with route-limits"
        )
    return frozenset(wanted)


def _center(center: Any) -> tuple[float, float]:
    try:
        lat, lon = map(float, center.split(",") if isinstance(center, str) else center)
    except (TypeError, ValueError):
        raise InputError(f"center: {center!r} is not a latitude and a longitude") from None
    if not (abs(lat) <= 80 and abs(lon) <= 180):
        raise InputError(
            f"center: expected a latitude within ±80 and a longitude within ±180, "
            f"not {lat:g}, {lon:g}"
        )
    return lat, lon


def _refuse_huge_tables(options: GeneratorOptions) -> None:
    places = options.customers + options.facilities + options.sources
    if "asymmetric" in options.features and places > MOST_ASYMMETRIC_PLACES:
        raise InputError(
            f"asymmetric lists a distance for every pair, so it takes at most "
            f"{MOST_ASYMMETRIC_PLACES:,} places, not {places:,}"
        )
    if (rows := places * options.products * options.days) > MOST_DAILY_ROWS:
        raise InputError(
            f"places x products x days is {rows:,}, and the limit is {MOST_DAILY_ROWS:,}"
        )
