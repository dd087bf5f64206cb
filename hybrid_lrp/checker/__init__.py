"""The independent checker: it prices a plan and lists the rules that the plan breaks.

It is the second opinion, so it shares no cost or constraint code with any solver.
"""

from hybrid_lrp.checker.auditing import KEEPS, audit
from hybrid_lrp.checker.findings import Audit, RouteFigures, Violation
from hybrid_lrp.checker.rules import RULES

__all__ = ["KEEPS", "RULES", "Audit", "RouteFigures", "Violation", "audit"]
