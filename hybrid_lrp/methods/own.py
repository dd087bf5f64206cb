"""Users' own methods: `function(instance, time_limit, seed)` returns a `Plan`, or None."""

import hashlib
import importlib.util
import sys
import traceback
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from hybrid_lrp.instances.errors import InputError, unknown_name
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.instances.plan import Plan
from hybrid_lrp.instances.solver.run import Outcome, Run

# What the function is told when `iterations` has lifted the time limit.
FALLBACK_SECONDS = 10.0


def load_own_method(
    method: str | Callable[..., Any],
) -> tuple[str, Callable[[Instance, Run, Any], Outcome]]:
    """The name of a function, or of `file.py:function`, and the function as a method."""
    function = method if callable(method) else _load_function(method)
    name = method if isinstance(method, str) else getattr(method, "__name__", repr(method))

    def solve(instance: Instance, run: Run, parameters: Any) -> Outcome:
        seconds = FALLBACK_SECONDS if run.time_left == float("inf") else run.time_left
        try:
            return Outcome(plan=_as_plan(function(instance, seconds, run.seed)))
        except (Exception, SystemExit) as error:
            return Outcome(
                reason=f"{name} failed: {_describe(error)}", details={"stopped": "error"}
            )

    return name, solve


def _as_plan(returned: Any) -> Plan | None:
    plan = getattr(returned, "plan", returned)  # a Result will do
    if plan is None:
        return None
    if not isinstance(plan, Plan | Mapping):
        raise TypeError(f"it returned a {type(plan).__name__}, not a Plan")
    return Plan.from_dict(plan.to_dict() if isinstance(plan, Plan) else plan)


def _load_function(reference: str) -> Callable[..., Any]:
    file, _, name = reference.rpartition(":")
    path = Path(file).resolve()
    if path.suffix != ".py" or not path.is_file():
        raise InputError(f"method {reference}: there is no Python file {file}")
    # A name of its own, so that a user's `random.py` replaces no other module.
    module_name = f"own_method_{hashlib.sha256(bytes(path)).hexdigest()[:12]}"
    spec = importlib.util.spec_from_file_location(module_name, path)
    assert spec is not None and spec.loader is not None
    module = sys.modules[module_name] = importlib.util.module_from_spec(spec)
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))  # the file may import its neighbours
    try:
        spec.loader.exec_module(module)
    except (Exception, SystemExit) as error:
        raise InputError(f"method {reference}: {file} does not load: {_describe(error)}") from error
    functions = {key: value for key, value in vars(module).items() if callable(value)}
    if name not in functions:
        raise InputError(f"method {reference}: {unknown_name('function', name, functions)}")
    return functions[name]


def _describe(error: BaseException) -> str:
    frame = traceback.extract_tb(error.__traceback__)[-1]
    is_elsewhere = frame.filename == __file__ or frame.filename.startswith("<")
    place = "" if is_elsewhere else f" ({Path(frame.filename).name}, line {frame.lineno})"
    return f"{type(error).__name__}: {error}{place}"
