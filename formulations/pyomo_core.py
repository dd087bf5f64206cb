"""Pyomo's modelling classes, without the second that `pyomo.environ` takes to load.

Most of that goes on solver plug-ins, and on `scipy.stats`, which Pyomo imports as soon as it sees
SciPy loaded. We use neither. Whoever needs them later still gets them.
"""

import importlib
import sys
import threading

__all__ = ["LinearExpression", "generate_standard_repn", "pyo"]


def _import_before_it_sees_scipy() -> None:
    importlib.import_module("scipy.sparse")
    is_alone = all(one.daemon or one is threading.current_thread() for one in threading.enumerate())
    if is_alone:  # or another thread might miss SciPy in the middle of an import
        scipy = sys.modules.pop("scipy")
        try:
            importlib.import_module("pyomo.common.dependencies")
        finally:
            sys.modules["scipy"] = scipy


_import_before_it_sees_scipy()
import pyomo.core as pyo  # noqa: E402
from pyomo.core.expr import LinearExpression  # noqa: E402
from pyomo.repn import generate_standard_repn  # noqa: E402
