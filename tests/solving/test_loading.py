"""What a new process loads: none of it on the clock, and after `warm-up` nothing is compiled."""

import subprocess
import sys

IMPORTS_ON_THE_CLOCK = """
import sys, time
import hybrid_lrp as lrp
from hybrid_lrp.instances.solver import clock
from hybrid_lrp.methods.table import TABLE

def note(event, arguments):
    is_heavy = event == "import" and arguments[0].startswith(HEAVY)
    if is_heavy and is_solving and clock.now() != (time.sleep(1e-4) or clock.now()):
        print(arguments[0])

HEAVY = "hybrid_lrp", "numba", "llvmlite", "scipy", "pyomo", "highspy", "ortools", "rich"
is_solving = False
sys.addaudithook(note)
runs = [("two-echelon", "auto"), ("siting", "auto")]
runs += [(row.problems[0], row.name) for row in TABLE]
for problem, method in runs:
    instance = lrp.generate(problem, customers=25 if method == "auto" else 8, facilities=3)
    is_solving = True
    lrp.solve(instance, method, iterations=1, workers=1)
    is_solving = False
print("solved", len(runs))
"""

KERNELS_LEFT_COLD = """
import importlib, pkgutil
import hybrid_lrp
from hybrid_lrp.instances.columns import PROBLEMS
from hybrid_lrp.solving.warming import every_part

for part in every_part(PROBLEMS):
    part()
modules = pkgutil.walk_packages(hybrid_lrp.__path__, "hybrid_lrp.")
kernels = {
    value
    for module in modules
    if module.name.startswith(("hybrid_lrp.heuristics", "hybrid_lrp.formulations"))
    for value in vars(importlib.import_module(module.name)).values()
    if hasattr(value, "py_func") and "compile" in vars(value)
}
print(*(kernel.__name__ for kernel in kernels if len(kernel.overloads) != 1), len(kernels) > 40)
"""


def printed(script):
    return subprocess.check_output([sys.executable, "-c", script], text=True).split()


def test_no_method_loads_a_library_on_the_clock():
    *imports, last, count = printed(IMPORTS_ON_THE_CLOCK)
    assert (imports, last) == ([], "solved") and int(count) > 15


def test_warm_up_reaches_every_kernel_with_one_set_of_types():
    assert printed(KERNELS_LEFT_COLD) == ["True"]
