"""Every Python block of the manual runs, and so does every `hybrid-lrp` line of a shell block."""

import re
import shlex
import sys

import pytest
from typer.testing import CliRunner

from hybrid_lrp.cli.app import build_app
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
BLOCK = re.compile(r"^```(python|sh)\n(.*?)^```", re.MULTILINE | re.DOTALL)


@each_page
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [*sys.path])
    names = {"__name__": "example"}
    for language, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if language == "python":
            if file := re.match(r"# (\w+\.py)\n", text):  # a block that names a file is saved as it
                (tmp_path / file[1]).write_text(text)
            exec(compile(text, page.name, "exec"), names)
            continue
        for line in text.replace("\\\n", " ").splitlines():
            if line.startswith("hybrid-lrp "):
                words = shlex.split(line, comments=True)[1:]
                done = CliRunner().invoke(build_app(), words, catch_exceptions=False)
                expected = re.search(r"# exits (\d)", line)
                assert done.exit_code == (int(expected[1]) if expected else 0), done.output


@each_page
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists(), target
