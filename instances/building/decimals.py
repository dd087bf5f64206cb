"""Numbers written as text: 1,234.5 in one country and 1.234,5 in the next."""

import enum
import re
import unicodedata
from collections.abc import Iterable
from typing import Any


class DecimalMark(enum.Enum):
    """What is known of a table's decimal mark."""

    POINT = enum.auto()
    COMMA = enum.auto()
    LIKELY_POINT = enum.auto()  # JSON, or commas between cells: only 1,234 leaves doubt
    UNKNOWN = enum.auto()  # 1.234 leaves doubt too


def _pattern(mark: str, other: str) -> str:
    grouped = rf"[1-9]\d{{0,2}}(?:[{other} '’]\d{{3}})+"
    return rf"[+-]?(?:(?:{grouped}|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?"


_WITH_POINT, _WITH_COMMA = _pattern(".", ","), _pattern(",", ".")
_POINT_NUMBER, _COMMA_NUMBER = re.compile(_WITH_POINT, re.A), re.compile(_WITH_COMMA, re.A)
_ONLY_POINT = re.compile(rf"^ *(?={_WITH_POINT} *$)(?!{_WITH_COMMA} *$)", re.A | re.M)
_ONLY_COMMA = re.compile(rf"^ *(?={_WITH_COMMA} *$)(?!{_WITH_POINT} *$)", re.A | re.M)
_FROM_POINT = str.maketrans("", "", ", '’")
_FROM_COMMA = str.maketrans(",", ".", ". '’")


class AmbiguousNumber(ValueError):
    """Text that is one number with a decimal point and another with a decimal comma."""


def settled_mark(cells: Iterable[Any], known: DecimalMark) -> DecimalMark:
    """The mark that a table's number cells prove: 12,5 shows how 1,250 is meant."""
    if known in (DecimalMark.POINT, DecimalMark.COMMA):
        return known
    text = "\n".join([cell for cell in cells if type(cell) is str])
    if "," not in text and ("." not in text or known is DecimalMark.LIKELY_POINT):
        return DecimalMark.POINT
    point, comma = _ONLY_POINT.search(text), "," in text and _ONLY_COMMA.search(text)
    if point and comma:
        return DecimalMark.UNKNOWN
    return DecimalMark.POINT if point else DecimalMark.COMMA if comma else known


def number_in(text: str, mark: DecimalMark = DecimalMark.LIKELY_POINT) -> float | None:
    """The number that a text spells, or None."""
    text = text.strip()
    if not text.isascii() and not any(unicodedata.category(sign) == "No" for sign in text):
        text = unicodedata.normalize("NFKC", text).replace("−", "-")
    point = comma = None
    if mark is not DecimalMark.COMMA and _POINT_NUMBER.fullmatch(text):
        point = float(text.translate(_FROM_POINT))
        if mark is DecimalMark.POINT or (mark is DecimalMark.LIKELY_POINT and "," not in text):
            return point
    if mark is not DecimalMark.POINT and _COMMA_NUMBER.fullmatch(text):
        comma = float(text.translate(_FROM_COMMA))
    if point is None or comma is None or point == comma:
        return comma if point is None else point
    whole, fraction = re.sub("[.,]", "", text), f"{text}0"
    raise AmbiguousNumber(
        f"{text!r} has two readings; write {whole} if the mark parts thousands, "
        f"or {fraction} if it is a decimal mark"
    )
