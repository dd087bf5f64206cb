"""Where to open depots and how to supply customers from them, with a proven gap."""

from hybrid_lrp.instances.building.build import from_tables
from hybrid_lrp.instances.errors import InputError, InputWarning
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.plan import Flow, Plan, Route
from hybrid_lrp.version import VERSION

__version__ = VERSION

__all__ = [
    "Flow",
    "InputError",
    "InputWarning",
    "Instance",
    "Plan",
    "Route",
    "from_tables",
]
