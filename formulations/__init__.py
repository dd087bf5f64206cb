"""Pyomo models, lower bounds, and the link to HiGHS."""
