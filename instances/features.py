"""Who may work on an instance, given its features.

Each method, router, formulation and bound, and the checker, declares a set `KEEPS` beside the code
that keeps them. A feature that is new to the schema is in no such set, so all of them refuse it or
step aside until they are taught.
"""

from hybrid_lrp.instances.errors import InputError
from hybrid_lrp.instances.instance import Instance, switches_on

Features = frozenset[str]

# Never add to this: a solver that learns a feature says so itself, as in `FORMAT_1 | {"windows"}`.
FORMAT_1: Features = frozenset(
    {
        "distance-table",
        "emergencies",
        "handling",
        "hosts",
        "inflow-limits",
        "lost-sales",
        "max-distance",
        "max-duration",
        "max-routes",
        "no-direct-delivery",
        "reserve-capacity",
        "service-distance",
        "site-counts",
        "site-status",
        "stock",
        "vehicle-counts",
    }
)


def can_solve(instance: Instance, keeps: Features) -> bool:
    """Whether a solver that keeps these features may make plans for the instance."""
    return instance.features <= keeps


def can_bound(instance: Instance, keeps: Features) -> bool:
    """Whether a proof that keeps these features holds: all that it leaves out only tighten."""
    return can_solve(instance, keeps) or all(
        switch.feature.name in keeps or switch.feature.only_tightens
        for switch in switches_on(instance)
    )


def require_kept(instance: Instance, keeps: Features, who: str, advice: str = "") -> None:
    """Refuse by name what `who` would otherwise ignore."""
    if not can_solve(instance, keeps):
        unkept = (one for one in switches_on(instance) if one.feature.name not in keeps)
        columns = ", ".join(f"{switch} ({switch.feature.name})" for switch in unkept)
        raise InputError(f"{who} cannot keep {columns}" + (advice and f". {advice}"))
