"""Figures and verdicts as people read them, alike in the terminal and in reports."""

import math
import re

from hybrid_lrp.instances.solver.run import OPTIMALITY_GAP

_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def money(value: float) -> str:
    """A cost with two decimals, none if it is whole, and more if it is small."""
    if 0 < abs(value) < 1:
        return f"{value:.4g}"
    return f"{value:,.2f}".removesuffix(".00")


def percent(fraction: float) -> str:
    return f"{fraction:.2%}" if abs(fraction) < 0.01 else f"{fraction:.1%}"


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def gap_phrase(objective: float, lower_bound: float) -> str:
    """What a bound proves of a plan, worded so that a weak bound does not read as a bad plan."""
    if objective - lower_bound <= OPTIMALITY_GAP * objective:
        return "proven optimal"
    if lower_bound <= 0:
        return "no useful bound yet"
    # Measured from the bound and rounded up, so that "at most" is true.
    excess = (objective - lower_bound) / lower_bound
    step = 1e-4 if excess < 0.01 else 1e-3
    return f"at most {percent(math.ceil(excess / step - 1e-9) * step)} above the optimum"


def printable(text: str) -> str:
    """Users' text without the control characters that would command a terminal."""
    return _CONTROL_CHARACTERS.sub(lambda match: repr(match[0])[1:-1], text)
