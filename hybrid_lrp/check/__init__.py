"""The independent checker: it prices a plan and lists the rules that the plan breaks.

It is the second opinion, so it shares no cost or constraint code with any solver.
"""

from hybrid_lrp.check.auditing import audit
from hybrid_lrp.check.findings import Audit, RouteFigures, Violation
from hybrid_lrp.check.rules import RULES

__all__ = ["RULES", "Audit", "RouteFigures", "Violation", "audit"]
