"""Seeded random instances of all five problems. Each is feasible by construction."""

from collections.abc import Iterable, Sequence

from hybrid_lrp.instances.building.build import from_tables
from hybrid_lrp.instances.generators import flows, routed
from hybrid_lrp.instances.generators.draft import DraftInstance
from hybrid_lrp.instances.generators.options import checked_options
from hybrid_lrp.instances.instance import Instance

_FILLERS = {
    "two-stage": flows.fill_two_stage,
    "siting": flows.fill_siting,
    "multi-criteria": flows.fill_multi_criteria,
    "location-routing": routed.fill_location_routing,
    "two-echelon": routed.fill_two_echelon,
}


def generate(
    problem: str,
    *,
    customers: int | None = None,
    facilities: int | None = None,
    sources: int | None = None,
    products: int | None = None,
    days: int | None = None,
    seed: int = 0,
    features: Iterable[str] = (),
    preset: str | None = None,
    center: Sequence[float] | str | None = None,
) -> Instance:
    """A random, feasible instance in a region 100 km across. The same seed gives the same one.

    Sizes that are not given follow from `customers`, which defaults to 50. `products` and `days`
    serve `multi-criteria`.

    `features` adds, to a routed problem, any of `hosts`, `emergencies`, `mixed-fleet`,
    `route-limits` and `asymmetric`; `paper-rules` to `two-echelon`; `lost-sales` to `siting`.
    `preset` is a size of the two-echelon paper: `angarita-50`, `angarita-240` or `angarita-600`.
    With `center=(lat, lon)` places get latitudes and longitudes in place of x and y.
    """
    sizes = {
        "customers": customers,
        "facilities": facilities,
        "sources": sources,
        "products": products,
        "days": days,
    }
    draft = DraftInstance(checked_options(problem, sizes, seed, features, preset, center))
    _FILLERS[problem](draft)
    return from_tables(draft.document())
