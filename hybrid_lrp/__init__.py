"""Where to open depots and how to supply customers from them, with a proven gap.

The names in `__all__` are the public interface. Modules below this one are private.
"""

from hybrid_lrp import checkout  # noqa: F401 (the imports below need it)
from hybrid_lrp.checker import Audit, Violation
from hybrid_lrp.formulations.models import model
from hybrid_lrp.instances.building.build import from_tables
from hybrid_lrp.instances.costs import cost_per_km, trip_cost
from hybrid_lrp.instances.errors import InputError, InputWarning
from hybrid_lrp.instances.examples import example
from hybrid_lrp.instances.generators import generate
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.io.readers import read
from hybrid_lrp.instances.io.writers import write_instance
from hybrid_lrp.instances.plan import Flow, Plan, Route
from hybrid_lrp.results.result import Result
from hybrid_lrp.results.saved import read_result
from hybrid_lrp.solving.bounding import Bound, bound, check
from hybrid_lrp.solving.solve import solve
from hybrid_lrp.studies.benchmarking import bench
from hybrid_lrp.studies.comparison import compare
from hybrid_lrp.studies.fronts import pareto
from hybrid_lrp.studies.study import Study
from hybrid_lrp.studies.sweeping import sweep
from hybrid_lrp.studies.tuning import tune
from hybrid_lrp.version import VERSION

__version__ = VERSION

__all__ = [
    "Audit",
    "Bound",
    "Flow",
    "InputError",
    "InputWarning",
    "Instance",
    "Plan",
    "Result",
    "Route",
    "Study",
    "Violation",
    "bench",
    "bound",
    "check",
    "compare",
    "cost_per_km",
    "example",
    "from_tables",
    "generate",
    "model",
    "pareto",
    "read",
    "read_result",
    "solve",
    "sweep",
    "trip_cost",
    "tune",
    "write_instance",
]
