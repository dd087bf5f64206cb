"""Write the parts of the manual that follow from the code: `python docs/generate.py`.

A page holds such a section between the lines `<!-- Generated: NAME -->` and `<!-- End of NAME -->`.
To add one, put those two lines in the page and a row in `SECTIONS`.
"""

import ast
import inspect
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import hybrid_lrp as lrp
from hybrid_lrp.instances.building.headers import COLUMN_SYNONYMS
from hybrid_lrp.instances.columns import PROBLEMS, columns_of
from hybrid_lrp.instances.io.writers.template import column_facts
from hybrid_lrp.instances.schema import TABLES, Settings, switches

DOCS = Path(__file__).parent
SIGNATURE_WIDTH = 100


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


def api_reference() -> str:
    public = {name: getattr(lrp, name) for name in lrp.__all__}
    functions = [name for name in public if not inspect.isclass(public[name])]
    classes = [name for name in public if name not in functions]
    parts = [
        f"{title}: " + ", ".join(f"[`{name}`](#{name.lower()}{_suffix(name)})" for name in names)
        for title, names in (("Functions", functions), ("Classes", classes))
    ]
    parts.append("## Functions")
    for name in functions:
        parts += [f"### `{name}`", _signature(name, public[name]), _docstring(public[name])]
    parts.append("## Classes")
    for name in classes:
        parts += _class_entry(public[name])
    return "\n\n".join(filter(None, parts))


def _suffix(name: str) -> str:
    """What tells the anchor of the class `Bound` from that of the function `bound`."""
    return "-1" if name != name.lower() and name.lower() in lrp.__all__ else ""


def _docstring(documented: Any) -> str:
    return inspect.cleandoc(documented.__doc__ or "")


def _syntax(defined: Any) -> tuple[Any, list[str]]:
    """The tree and the lines of a definition. Types read there as written, on every Python."""
    source = inspect.getsource(defined)
    [node] = ast.parse(f"if True:\n{source}" if source[0] == " " else f"\n{source}").body
    return node.body[0] if isinstance(node, ast.If) else node, ["", "", *source.splitlines()]


def _signature(name: str, function: Any) -> str:
    node, _ = _syntax(function)
    given = node.args
    by_position = [*given.posonlyargs, *given.args]
    defaults = [None] * (len(by_position) - len(given.defaults)) + given.defaults
    arguments = [*map(_argument, by_position, defaults)]
    if given.posonlyargs:
        arguments.insert(len(given.posonlyargs), "/")
    if given.vararg or given.kwonlyargs:
        arguments.append("*" + (_argument(given.vararg) if given.vararg else ""))
    arguments += map(_argument, given.kwonlyargs, given.kw_defaults)
    if given.kwarg:
        arguments.append("**" + _argument(given.kwarg))
    arguments = [argument for argument in arguments if argument != "self"]
    returns = ast.unparse(node.returns).strip("'")
    text = f"{name}({', '.join(arguments)}) -> {returns}"
    if len(text) > SIGNATURE_WIDTH:
        text = "\n".join([f"{name}(", *(f"    {one}," for one in arguments), f") -> {returns}"])
    return f"```text\n{text}\n```"


def _argument(argument: ast.arg, default: ast.expr | None = None) -> str:
    return ast.unparse(argument) + (f" = {ast.unparse(default)}" if default else "")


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
        if inspect.isroutine(method := getattr(public, key)) and callable(method):
            yield from (f"#### `{name}.{key}`", _signature(key, method), _docstring(method))


def _fields(public: type) -> Iterator[tuple[str, str, str]]:
    """Each field with its comment, which stands beside it or on the lines above."""
    node, lines = _syntax(public)
    for field in node.body:
        if isinstance(field, ast.AnnAssign) and not ast.unparse(field.target).startswith("_"):
            first = field.lineno
            while lines[first - 1].lstrip().startswith("#"):
                first -= 1
            span = lines[first : (field.end_lineno or 0) + 1]
            comment = " ".join(found[1] for line in span if (found := re.search("# (.*)", line)))
            meaning = comment and comment[0].upper() + comment[1:].removesuffix(".") + "."
            yield f"`{ast.unparse(field.target)}`", f"`{ast.unparse(field.annotation)}`", meaning


# The page, the section's name in it, and what writes the section.
SECTIONS: list[tuple[str, str, Callable[[], str]]] = [
    ("api.md", "reference", api_reference),
    ("formats.md", "tables", schema_tables),
    ("formats.md", "features", schema_features),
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
