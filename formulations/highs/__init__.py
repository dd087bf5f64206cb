"""The one place that talks to HiGHS.

`solve_program` solves an LP or a MIP once, within a hard deadline. `LinearProgram` keeps an LP and
its basis between changes. `from_pyomo.compile_model` turns a Pyomo model into a `Program`.
"""

from hybrid_lrp.formulations.highs.linear import LinearProgram
from hybrid_lrp.formulations.highs.program import Program, Solution
from hybrid_lrp.formulations.highs.solving import solve_program

__all__ = ["LinearProgram", "Program", "Solution", "solve_program"]
