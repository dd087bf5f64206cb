"""The one place that talks to HiGHS.

`solving` solves a `program`, an LP or a MIP, once and within a hard deadline. `linear` keeps an LP
and its basis between changes. `from_pyomo` turns a Pyomo model into a program.
"""
