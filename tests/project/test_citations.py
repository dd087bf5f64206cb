"""Each work that is cited by author and year is in the bibliography."""

import re

import pytest

import hybrid_lrp as lrp
from tests.support import ROOT

BIBLIOGRAPHY = ROOT / "docs" / "bibliography.md"
FOLDERS = ("docs", "formulations", "heuristics", "hybrid_lrp", "instances")
NAME = r"[A-ZÀ-Ž][a-zß-ž]+"
CITATION = re.compile(
    rf"\b({NAME}(?:(?:, | and | ){NAME})*)( et al\.)?(?:'s)?,? \(?((?:19|20)\d\d)\b"
)


def citations(text):
    """The capitalised words before each year, whether `et al.` follows them, and the year."""
    one_line = re.sub(r"\s*\n[\s#]*", " ", text)
    for names, et_al, year in CITATION.findall(one_line):
        yield re.findall(NAME, names), bool(et_al), year


def entries():
    text = BIBLIOGRAPHY.read_text(encoding="utf-8")
    return [next(citations(key)) for key in re.findall(r"^- \*\*(.*?)\.\*\*", text, re.MULTILINE)]


def is_listed(names, et_al, year):
    """Words before the first author are those of the sentence, as in "After Angarita 2022"."""
    return any(
        year == its_year
        and (names[-1] == authors[0] if et_al else names[-len(authors) :] == authors)
        for authors, _, its_year in entries()
    )


def test_every_citation_is_in_the_bibliography():
    paths = [path for folder in FOLDERS for path in (ROOT / folder).rglob("*")]
    cited = [
        (path.relative_to(ROOT).as_posix(), citation)
        for path in (ROOT / "README.md", *paths)
        if path.suffix in (".md", ".py")
        for citation in citations(path.read_text(encoding="utf-8"))
    ]
    assert {path.rpartition(".")[2] for path, _ in cited} == {"md", "py"}
    assert [(path, citation) for path, citation in cited if not is_listed(*citation)] == []


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("After Angarita (2022)", True),
        ("(Christiaens and Vanden\n    # Berghe, 2020)", True),
        ("in Prins et al. 2007", True),
        ("Banthao's (2015)", False),
        ("Clarke and Karp 1964", False),
        ("Wright et al. 1964", False),
    ],
)
def test_a_citation_must_have_an_entrys_authors_and_year(text, expected):
    assert [is_listed(*citation) for citation in citations(text)] == [expected]


def test_the_citation_file_has_the_packages_version():
    text = (ROOT / "CITATION.cff").read_text(encoding="utf-8")
    assert re.findall(r"^version: (.*)", text, re.MULTILINE) == [lrp.__version__]
