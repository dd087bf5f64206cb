"""Write the parts of the manual that follow from the code: `python docs/generate.py`.

A page holds such a section between the lines `<!-- Generated: NAME -->` and `<!-- End of NAME -->`.
To add one, put those two lines in the page and a row in `SECTIONS`.
"""

import ast
import inspect
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import hybrid_lrp as lrp
from hybrid_lrp.formulations.bounds import BOUNDS
from hybrid_lrp.formulations.models import FORMULATIONS
from hybrid_lrp.heuristics.routers import ROUTERS, router_keeps
from hybrid_lrp.instances.building.headers import COLUMN_SYNONYMS
from hybrid_lrp.instances.columns import PROBLEMS, columns_of
from hybrid_lrp.instances.io.writers.template import column_facts
from hybrid_lrp.instances.schema import ROUTED, TABLES, Settings, switches
from hybrid_lrp.methods.table import TABLE, MethodRow, find_method

DOCS = Path(__file__).parent
SIGNATURE_WIDTH = 100
_BLOCK = re.compile(r"^(Args|Attributes):\n((?: {4}.*\n)+)", re.MULTILINE)


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [
        "| " + " | ".join(c.replace("|", r"\|") for c in row) + " |" for row in (header, *rows)
    ]
    return "\n".join([lines[0], "|---" * len(header) + "|", *lines[1:]])


def schema_tables() -> str:
    declared: dict[str, type] = {"settings": Settings, **TABLES}
    return "\n\n".join(part for entry in declared.items() for part in _schema_table(*entry))


def _schema_table(table: str, declared: type) -> Iterator[str]:
    used_by = getattr(declared, "used_by", PROBLEMS)
    summary = declared.__doc__ or ""
    if used_by != PROBLEMS:
        summary += f" Used by {', '.join(used_by)}."
    if feature := getattr(declared, "feature", None):
        summary += f" Any row turns on the feature `{feature.name}`."
    rows = []
    for name, spec in columns_of(declared).items():
        problems = [problem for problem in used_by if problem in spec.problems]
        only = ", ".join(problems) if len(problems) < len(used_by) else ""
        turns_on = f"`{spec.feature.name}`" if spec.feature else ""
        rows.append((f"`{name}`", *column_facts(spec), only, turns_on))
    yield f"### `{table}`"
    yield summary
    yield markdown_table(("Name", "Meaning", "Holds", "Blank", "Only in", "Feature"), rows)
    if table != "settings":
        others = (f"`{name}` as {', '.join(of)}" for name, of in COLUMN_SYNONYMS[table].items())
        yield f"Also read: {'; '.join(others)}."


def schema_features() -> str:
    features = sorted({switch.feature for switch in switches()}, key=lambda one: one.name)
    rows = [(f"`{f.name}`", f.meaning, "yes" if f.only_tightens else "no") for f in features]
    return markdown_table(("Feature", "Meaning", "Only tightens"), rows)


def keepers() -> str:
    """For each method, router, formulation and bound, the features that it does not declare."""
    declared = [
        *(("Method", row, find_method(row.name, row.problems[0]).keeps) for row in TABLE),
        *(("Router", MethodRow(name, ROUTED, ""), router_keeps(name)) for name in ROUTERS),
        *(("Formulation", row, row.keeps) for row in FORMULATIONS),
        *(("Bound", row, row.keeps) for row in BOUNDS),
    ]
    lacking: dict[tuple[str, str], set[str]] = {}
    for kind, row, keeps in declared:
        possible = {one.feature.name for one in switches() if set(one.problems) & set(row.problems)}
        lacking.setdefault((kind, row.name), set()).update(possible - keeps)
    alike: dict[tuple[str, str], list[str]] = {}
    for (kind, name), features in lacking.items():
        alike.setdefault((kind, _quoted(sorted(features))), []).append(name)
    rows = [
        (kind, _quoted(names), f"All but {features}" if features else "All")
        for (kind, features), names in alike.items()
    ]
    return markdown_table(("Kind", "Names", "Features kept"), rows)


def api_reference() -> str:
    public = {name: getattr(lrp, name) for name in lrp.__all__}
    functions = [name for name in public if not inspect.isclass(public[name])]
    classes = [name for name in public if name not in functions]
    parts = [
        f"{title}: " + ", ".join(f"[`{name}`](#{_anchor(name)})" for name in names)
        for title, names in (("Functions", functions), ("Classes", classes))
    ]
    parts.append("## Functions")
    for name in functions:
        parts += [f"### `{name}`", _signature(name, public[name]), _docstring(public[name])]
    parts += ["## Types of arguments", _aliases(public[name] for name in functions), "## Classes"]
    for name in classes:
        parts += _class_entry(public[name])
    return "\n\n".join(filter(None, parts))


def _aliases(functions: Iterable[Any]) -> str:
    """The short names of types that the signatures use, and those that these use in turn."""
    waiting = [
        (function.__module__, argument)
        for function in functions
        for argument in ast.walk(_syntax(function)[0].args)
        if isinstance(argument, ast.arg)
    ]
    found: dict[str, str] = {}
    for module, written in waiting:
        for name in (node.id for node in ast.walk(written) if isinstance(node, ast.Name)):
            if name not in found and (definition := _definition(module, name)):
                found[name] = ast.unparse(definition[1])
                waiting.append(definition)
    rows = [(f"`{name}`", f"`{found[name]}`") for name in sorted(found)]
    return markdown_table(("Name", "Stands for"), rows)


def _definition(module: str, name: str) -> tuple[str, Any] | None:
    """Where in the package a name that a module uses is assigned, and to what."""
    for node in ast.parse(inspect.getsource(sys.modules[module])).body:
        if isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == name:
            return module, node.value
        if isinstance(node, ast.ImportFrom) and name in (alias.name for alias in node.names):
            origin = str(node.module)
            return _definition(origin, name) if origin.startswith("hybrid_lrp") else None
    return None


def _anchor(name: str) -> str:
    """The class `Bound` comes after the function `bound`, so its anchor is numbered."""
    return name.lower() + ("-1" if name != name.lower() and name.lower() in lrp.__all__ else "")


def _docstring(documented: Any) -> str:
    """As Markdown. `Args:` becomes a list, and `Attributes:` is left to the table of fields."""

    def as_list(block: re.Match[str]) -> str:
        entries = _entries(block[2]) if block[1] == "Args" else []
        return "".join(f"- {_quoted(names)}: {meaning}\n" for names, meaning in entries)

    text = _BLOCK.sub(as_list, inspect.cleandoc(documented.__doc__ or "") + "\n")
    return re.sub(r"\n{3,}", "\n\n", text).strip()


def _entries(block: str) -> list[tuple[list[str], str]]:
    """The names and the meaning in each entry of an `Args:` or `Attributes:` block."""
    entries = (line.strip().partition(": ") for line in re.sub(r"\n {8}", " ", block).splitlines())
    return [(names.split(", "), meaning) for names, _, meaning in entries]


def _syntax(defined: Any) -> tuple[Any, list[str]]:
    """The tree and the lines of a definition. Types read there as written, on every Python."""
    source = inspect.getsource(defined)
    [node] = ast.parse(f"if True:\n{source}" if source[0] == " " else f"\n{source}").body
    return node.body[0] if isinstance(node, ast.If) else node, ["", "", *source.splitlines()]


def _signature(name: str, function: Any) -> str:
    """Types as they are written, and defaults by their values."""
    node, _ = _syntax(function)
    types: Any = {
        one.arg: one.annotation for one in ast.walk(node.args) if isinstance(one, ast.arg)
    }
    parameters = inspect.signature(function).parameters.values()
    written = [
        one.replace(annotation=_Verbatim(ast.unparse(types[one.name])))
        for one in parameters
        if one.name != "self"
    ]
    returns = ast.unparse(node.returns).strip("'")
    text = f"{name}{inspect.Signature(written)} -> {returns}"
    if len(text) > SIGNATURE_WIDTH:
        each = re.split(r", (?=[*/]|\w+:)", str(inspect.Signature(written))[1:-1])
        text = "\n".join([f"{name}(", *(f"    {one}," for one in each), f") -> {returns}"])
    return f"```text\n{text}\n```"


class _Verbatim(str):
    """Text that a signature shows without quotes."""

    __repr__ = str.__str__


def _class_entry(public: type) -> Iterator[str]:
    name = public.__name__
    yield f"### `{name}`"
    yield _docstring(public)
    if issubclass(public, Exception):
        yield f"A kind of `{public.__bases__[0].__name__}`."
    members = {key: member for key, member in vars(public).items() if not key.startswith("_")}
    rows = [*_fields(public)]
    for key, member in members.items():
        if isinstance(member, property | cached_property):
            getter = member.fget if isinstance(member, property) else member.func
            returns = ast.unparse(_syntax(getter)[0].returns)
            rows.append((f"`{key}`", f"`{returns}`", " ".join(_docstring(getter).split())))
    if rows:
        yield markdown_table(("Attribute", "Type", "Meaning"), rows)
    for key in members:
        if inspect.isfunction(method := getattr(public, key)):
            yield from (f"#### `{name}.{key}`", _signature(key, method), _docstring(method))


def _fields(public: type) -> Iterator[tuple[str, str, str]]:
    """A row for each entry under `Attributes:`, and for each other field with its comment."""
    node, lines = _syntax(public)
    fields = {ast.unparse(one.target): one for one in node.body if isinstance(one, ast.AnnAssign)}
    blocks = dict(_BLOCK.findall(inspect.cleandoc(public.__doc__ or "") + "\n"))
    entries = _entries(blocks.get("Attributes", ""))
    stated = {name for names, _ in entries for name in names}
    for name, field in fields.items():
        if name not in stated and not name.startswith("_"):
            entries.append(([name], _comment(field, lines)))
    for names, meaning in entries:
        types = dict.fromkeys(ast.unparse(fields[name].annotation) for name in names)
        sentence = meaning and meaning[0].upper() + meaning[1:].removesuffix(".") + "."
        yield _quoted(names), _quoted(types), sentence


def _comment(field: ast.AnnAssign, lines: list[str]) -> str:
    """That beside a field, or on the lines above it."""
    first = field.lineno
    while lines[first - 1].lstrip().startswith("#"):
        first -= 1
    span = lines[first : (field.end_lineno or 0) + 1]
    return " ".join(found[1] for line in span if (found := re.search("# (.*)", line)))


def _quoted(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


# The page, the section's name in it, and what writes the section.
SECTIONS: list[tuple[str, str, Callable[[], str]]] = [
    ("api.md", "reference", api_reference),
    ("formats.md", "tables", schema_tables),
    ("formats.md", "features", schema_features),
    ("methods/README.md", "keepers", keepers),
]


def refreshed(page: str, name: str, write: Callable[[], str]) -> str:
    """The text of a page, with one section written afresh."""
    text = (DOCS / page).read_text(encoding="utf-8")
    start, end = f"<!-- Generated: {name} -->", f"<!-- End of {name} -->"
    if start not in text or end not in text:
        raise ValueError(f"{page} needs the lines {start} and {end}")
    return text.partition(start)[0] + "\n\n".join([start, write(), end]) + text.partition(end)[2]


if __name__ == "__main__":
    for section in SECTIONS:
        (DOCS / section[0]).write_text(refreshed(*section), encoding="utf-8", newline="\n")
