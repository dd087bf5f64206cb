"""The schema in words, for a workbook's guide and for the reference page.

`python -m hybrid_lrp.instances.io.writers.reference docs/formats.md` brings the page up to date.
"""

import math
import sys
from collections.abc import Mapping
from pathlib import Path

from hybrid_lrp.instances.building.settings import SETTINGS
from hybrid_lrp.instances.building.synonyms import COLUMN_SYNONYMS
from hybrid_lrp.instances.columns import NO_LIMIT, PROBLEMS, Column, Kind, columns_of
from hybrid_lrp.instances.schema import TABLES

COLUMN_FACTS = ("meaning", "holds", "blank")
_START, _END = (
    "<!-- Generated from the schema: start -->",
    "<!-- Generated from the schema: end -->",
)


def column_facts(spec: Column) -> tuple[str, str, str]:
    """What a column means, what it may hold, and what a blank is, unless the meaning says so."""
    holds = spec.kind.value
    if spec.choices:
        holds = f"{', '.join(spec.choices[:-1])} or {spec.choices[-1]}"
    elif spec.kind is Kind.REFERENCE:
        holds = f"an id from {spec.refers_to}"
    return spec.meaning, holds, "" if "Blank:" in spec.meaning else _blank(spec)


def _blank(spec: Column) -> str:
    if spec.required:
        return "not allowed"
    if isinstance(spec.blank, str | bool):
        return str(spec.blank).lower()
    if spec.blank == NO_LIMIT:
        return "no limit"
    return "" if math.isnan(spec.blank) else f"{spec.blank:g}"


def with_reference(page: str) -> str:
    """The Markdown page, with fresh tables between its two markers."""
    sections = [_section("settings", "The values that hold for a whole instance.", SETTINGS)]
    sections += [
        _section(name, table.__doc__ or "", columns_of(table), table.used_by)
        for name, table in TABLES.items()
    ]
    before, after = page.partition(_START)[0], page.partition(_END)[2]
    return before + "\n\n".join([_START, *sections, _END]) + after


def _section(
    table: str, summary: str, specs: Mapping[str, Column], used_by: tuple[str, ...] = PROBLEMS
) -> str:
    if used_by != PROBLEMS:
        summary += f" Used by {', '.join(used_by)}."
    lines = [f"### `{table}`", "", summary, "", "| Name | Meaning | Holds | Blank | Only in |"]
    lines.append("|---" * 5 + "|")
    synonyms = {} if table == "settings" else COLUMN_SYNONYMS[table]
    for name, spec in specs.items():
        problems = [problem for problem in used_by if problem in spec.problems]
        only = ", ".join(problems) if len(problems) < len(used_by) else ""
        lines.append(f"| `{name}` | {' | '.join(column_facts(spec))} | {only} |")
    others = [f"`{name}` as {', '.join(words)}" for name, words in synonyms.items()]
    return "\n".join(lines + (["", f"Also read: {'; '.join(others)}."] if others else []))


if __name__ == "__main__":
    path = Path(sys.argv[1])
    path.write_text(with_reference(path.read_text(encoding="utf-8")), encoding="utf-8")
