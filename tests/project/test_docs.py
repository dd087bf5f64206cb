"""The manual is true: its examples run, its links lead somewhere, and its lists are whole.

A page's blocks run in order, in one empty folder. What follows the backticks says how:

- `python`: is run. If its first line is `# name.py`, it is also saved as that file.
- `sh`: each `hybrid-lrp` line is run, and must exit with 0, or as its `# exits 1` says.
- `csv name.csv`: is saved as that file.
- `text output`: each line must be one that the `sh` block before it printed.

A command or a `bench` runs until its time limit, so here it gets a tenth of that, and a study has
one seed or two points. No run in `runs.csv` may fail, and a page's own method must give a plan.
"""

import csv
import dataclasses
import inspect
import re
import shlex
import sys

import pytest
import typer
from typer.testing import CliRunner

import hybrid_lrp as lrp
from docs import generate
from hybrid_lrp.cli.app import build_app
from hybrid_lrp.methods.table import TABLE, find_method
from hybrid_lrp.studies.running.runs import FAILURES
from tests.support import ROOT

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
BLOCK = re.compile(r"^```(\w+) ?(\S*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
TIME_LIMIT = re.compile(r"(--time-limit |bench\(.*time_limit=)([\d.]+)")


def shortened(block):
    block = TIME_LIMIT.sub(lambda found: f"{found[1]}{float(found[2]) / 10}", block)
    block = re.sub(r"--points \d+", "--points 2", block)
    return re.sub(r"(--seeds |\bseeds=)\d+", r"\g<1>1", block)


def text_of(page):
    return page.read_text(encoding="utf-8")


def each_page(holding):
    """Run a test for each page that has something for it to check."""
    pages = [page for page in PAGES if re.search(holding, text_of(page), re.MULTILINE)]
    return pytest.mark.parametrize("page", pages, ids=lambda page: str(page.relative_to(ROOT)))


def run_commands(block):
    printed = []
    for line in block.replace("\\\n", " ").splitlines():
        if line.startswith("hybrid-lrp "):
            words = shlex.split(line, comments=True)[1:]
            done = CliRunner().invoke(build_app(), words, catch_exceptions=False)
            expected = re.search(r"# exits (\d)", line)
            assert done.exit_code == (int(expected[1]) if expected else 0), done.output
            printed += done.output.splitlines()
    return printed


def failed_runs(path):
    """A study goes on after a run that fails, and exits with 0."""
    lines = path.read_text(encoding="utf-8-sig").splitlines() if path.exists() else []
    return [
        run
        for run in csv.DictReader(lines)
        if run["status"] in FAILURES or (".py:" in run["method"] and not run["objective"])
    ]


@each_page(r"^```(python|sh)")
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [*sys.path])
    names, printed = {"__name__": "example"}, []
    for language, label, text in BLOCK.findall(text_of(page)):
        if language == "python":
            if file := re.match(r"# (\w+\.py)\n", text):
                (tmp_path / file[1]).write_text(text, encoding="utf-8")
            exec(compile(shortened(text), page.name, "exec"), names)
        elif language == "sh":
            printed = run_commands(shortened(text))
        elif language == "csv":
            (tmp_path / label).write_text(text, encoding="utf-8")
        elif label == "output":
            assert set(text.splitlines()) <= {"", *printed}, "\n".join(printed)
    assert failed_runs(tmp_path / "runs.csv") == []


def links(page):
    """The file and the anchor of each link within the repository."""
    found = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", BLOCK.sub("", text_of(page)))
    return [((page.parent / file).resolve() if file else page, anchor) for file, anchor in found]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", text_of(page)), re.MULTILINE)
    names = [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
    return names + [f"{name}-{n}" for name in names for n in range(1, names.count(name))]


@each_page(r"\]\(")
def test_links_lead_somewhere(page):
    for target, anchor in links(page):
        assert target.exists(), target
        assert not anchor or anchor in anchors(target), f"{target}#{anchor}"


def test_every_page_can_be_reached_from_the_readme():
    reached = [PAGES[0].resolve()]
    for page in reached:
        reached += {target for target, _ in links(page) if target.suffix == ".md"} - {*reached}
    assert {page.resolve() for page in PAGES} <= {*reached}


def test_the_commands_page_has_exactly_the_flags_of_each_command():
    rows = re.findall(r"^\| \[`([\w-]+)([^`]*)`.*\|(.*)\|$", text_of(DOCS / "commands.md"), re.M)
    of_an_instance = ["--set", "--open", "--close", "--format"]
    listed = {
        name: {
            *re.findall(r"-[\w-]+", flags),
            *of_an_instance * ("INSTANCE" in on or "FILES" in on),
        }
        for name, on, flags in rows
    }
    assert listed == {
        name: {option.opts[0] for option in command.params if option.opts[0].startswith("-")}
        for name, command in typer.main.get_command(build_app()).commands.items()
    }


@pytest.mark.parametrize("section", generate.SECTIONS, ids=lambda section: section[1])
def test_generated_sections_are_current(section):
    is_current = text_of(DOCS / section[0]) == generate.refreshed(*section)
    assert is_current, "run `python docs/generate.py`"


@pytest.mark.parametrize("name", lrp.__all__)
def test_the_reference_has_each_public_name_argument_and_member(name):
    public = getattr(lrp, name)
    entry = re.search(rf"^### `{name}`$(.*?)^(###? |<!--)", text_of(DOCS / "api.md"), re.M | re.S)[
        1
    ]
    if inspect.isclass(public):
        members = {one for one in [*vars(public), *public.__annotations__] if one[0] != "_"}
        listed = " ".join(re.findall(rf"^(?:\| `|#### `{name}\.)([^|\n]*)", entry, re.M))
        assert {*re.findall(r"\w+", listed)} == members
        assert "|  |" not in entry, "a field or a property has no description"
    else:
        stated = re.findall(r"(\w+): ", BLOCK.search(entry)[3])
        assert stated == [*inspect.signature(public).parameters]


@pytest.mark.parametrize("row", TABLE, ids=lambda row: row.module)
def test_each_method_and_parameter_is_described(row):
    pages = "".join(map(text_of, [*DOCS.glob("methods/*.md"), DOCS / "models" / "exact.md"]))
    assert f"`{row.name}`" in text_of(DOCS / "methods" / "README.md")
    for field in dataclasses.fields(find_method(row.name, row.problems[0]).parameters):
        assert re.search(rf"^\|[^|]*[` ]{field.name}[`=]", pages, re.MULTILINE), field.name
