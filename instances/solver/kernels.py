"""The ways in which this package compiles a function with numba.

- `@kernel` can be called from Python, and is cached on disk.
- `@inline` is a step of a kernel. Python cannot call it, which makes it quicker to compile.
- `@hot` is `@inline` for a step that allocates nothing. It counts no references to its arrays,
  so it can take named tuples of them for free. It may call only `@hot` and `@step` functions.
- `@step` is `@hot` for a long function with several callers: it is compiled once, not inlined.
"""

import atexit
import functools
import hashlib
import importlib.util
import os
import re
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import event

from hybrid_lrp.instances.solver import clock

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_STEP_OPTIONS = {**_OPTIONS, "forceinline": True, "no_cpython_wrapper": True}
_OWN_IMPORT = re.compile(r"^from (hybrid_lrp[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def kernel(function: Function) -> Function:
    compiled = _compiled(function, _OPTIONS)
    root = _cache_root()
    if root is not None and function.__module__.startswith("hybrid_lrp."):
        # numba's own cache misses an edit to a callee in another file, so key it on all of them.
        users_setting = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(root / source_digest(function.__module__))
        try:
            compiled.enable_caching()
        finally:
            numba.config.CACHE_DIR = users_setting
    return cast(Function, compiled)


def inline(function: Function) -> Function:
    return cast(Function, _compiled(function, _STEP_OPTIONS))


def hot(function: Function) -> Function:
    return cast(Function, _compiled(function, _STEP_OPTIONS, _nrt=False))


def step(function: Function) -> Function:
    return cast(Function, _compiled(function, _STEP_OPTIONS, _nrt=False, forceinline=False))


def _compiled(function: Any, options: dict[str, Any], **more: Any) -> Any:
    """Left alone, numba compiles a callee again for each constant and each width of integer."""
    compiled = numba.njit(**(options | more))(function)
    if call_template := getattr(compiled, "get_call_template", None):
        compiled.get_call_template = lambda args, kws: call_template([*map(_widened, args)], kws)
    return compiled


def _widened(argument: Any) -> Any:
    if isinstance(argument, numba.types.IntegerLiteral | numba.types.BooleanLiteral):
        argument = argument.literal_type
    is_narrow = isinstance(argument, numba.types.Integer) and argument.bitwidth < 64
    return numba.int64 if is_narrow else argument


@functools.cache
def _cache_root() -> Path | None:
    """The user's cache folder, or else a private one that lasts as long as the process."""
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("hybrid-lrp"))
    try:
        root.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=root).close()
    except OSError:
        try:
            root = Path(tempfile.mkdtemp(prefix="hybrid-lrp-"))
        except OSError:
            return None
        atexit.register(shutil.rmtree, root, ignore_errors=True)
    return root


@functools.cache
def source_digest(module: str) -> str:
    """A hash of a module and of all that it imports from this package."""
    sources: dict[str, str] = {}
    waiting = [module]
    while waiting:
        if (name := waiting.pop()) not in sources:
            sources[name] = _source(name)
            for parent, names in _OWN_IMPORT.findall(sources[name]):
                waiting += [parent, *_submodules(parent, re.findall(r"\w+", names))]
    text = "".join(source for _, source in sorted(sources.items()))
    return hashlib.sha256(text.encode()).hexdigest()[:16]


@functools.cache
def _source(module: str) -> str:
    """A miss is an error: a digest without this text would keep stale machine code in use."""
    spec = importlib.util.find_spec(module)
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError(f"there is no source for {module}")
    return Path(spec.origin).read_text(encoding="utf-8")


def _submodules(parent: str, names: list[str]) -> list[str]:
    """Those of the names imported from `parent` that are modules."""
    if not hasattr(importlib.import_module(parent), "__path__"):
        return []
    return [f"{parent}.{name}" for name in names if importlib.util.find_spec(f"{parent}.{name}")]


class _PauseTheClock(event.Listener):
    def on_start(self, compiling: Any) -> None:
        if self._is_ours(compiling):
            clock.compile_started()

    def on_end(self, compiling: Any) -> None:
        if self._is_ours(compiling):
            clock.compile_ended()

    @staticmethod
    def _is_ours(compiling: Any) -> bool:
        return str(compiling.data["dispatcher"].py_func.__module__).startswith("hybrid_lrp.")


event.register("numba:compile", _PauseTheClock())
