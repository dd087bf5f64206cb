"""The ways in which this package compiles a function with numba.

- `@kernel` can be called from Python, and is cached on disk.
- `@inline` is a step of a kernel. Python cannot call it, which makes it quicker to compile.
- `@hot` is `@inline` for a step that allocates nothing. It counts no references to its arrays,
  so it can take named tuples of them for free. It may call only `@hot` and `@step` functions,
  and must return no array.
- `@step` is `@hot` for a long function with several callers: it is compiled once, not inlined.

This file and `references` reach into numba's insides, so `pyproject.toml` names the versions on
which that has been tried.
"""

import functools
import pickle
import sys
from collections.abc import Callable
from typing import Any, TypeVar, cast

import llvmlite.binding as llvm
import numba
import numpy
from numba.core import codegen, compiler, serialize
from numba.core.compiler_lock import global_compiler_lock
from numba.core.runtime import rtsys

from hybrid_lrp.instances.solver import clock
from hybrid_lrp.instances.solver.kernel_cache import CacheEntry, source_digest

Function = TypeVar("Function", bound=Callable[..., Any])


class _StepLibrary(codegen.JITCodeLibrary):
    """A step is only ever linked into a kernel, which is then optimised and assembled whole.

    Doing that for each step as well, with all the steps below it, would double the time.
    """

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        # numba stores the function's environment in a global variable, so that much must exist.
        names = [one.name for one in self._final_module.global_variables if "NumbaEnv" in one.name]
        lines = [f'@"{name}" = common global i8* null' for name in names]
        header = str(self._codegen._create_empty_module(self.name))
        self._codegen._add_module(llvm.parse_assembly("\n".join([header, *lines])))
        self._finalized = True


class _StepCompiler(compiler.Compiler):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.state.library = _StepLibrary(self.state.targetctx.codegen(), "step")


_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_STEP_OPTIONS = {
    **_OPTIONS,
    "forceinline": True,
    "no_cpython_wrapper": True,
    "pipeline_class": _StepCompiler,
}


def kernel(function: Function) -> Function:
    compiled = _compiled(function, _OPTIONS)
    if function.__module__.startswith("hybrid_lrp.") and compiled is not function:
        source_digest(function.__module__)  # now, while the files hold the code that was imported
        compiled.compile = functools.partial(_load_or_compile, compiled, compiled.compile)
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


def _load_or_compile(compiled: Any, compile_anew: Any, argument_types: tuple[Any, ...]) -> Any:
    """What numba calls when a kernel meets new types of arguments."""
    function, types = compiled.py_func, tuple(argument_types)
    with clock.loading(), global_compiler_lock:
        if types not in compiled.overloads:
            machine = compiled.targetctx.codegen().magic_tuple()
            versions = numba.__version__, numpy.__version__, sys.implementation.cache_tag
            variant = types, machine, versions
            entry = CacheEntry(function.__module__, function.__name__, repr(variant))
            if not _load(compiled, entry):
                with clock.compiling(), entry.locked():
                    if not _load(compiled, entry):
                        compile_anew(types)
                        _save(compiled.overloads[types], entry)
        return compiled.overloads[types].entry_point


def _load(compiled: Any, entry: CacheEntry) -> bool:
    if (content := entry.read()) is None:
        return False
    context = compiled.targetctx
    rtsys.initialize(context)  # and not the rest of the compiler, which takes long to import
    result = compiler.CompileResult._rebuild(context, *pickle.loads(content))
    context.insert_user_function(result.entry_point, result.fndesc, [result.library])
    compiled.add_overload(result)
    return True


def _save(result: Any, entry: CacheEntry) -> None:
    if result.library.has_dynamic_globals:
        raise TypeError(f"{result.fndesc.qualname} holds an address of this process")
    entry.write(serialize.dumps(result._reduce()))
