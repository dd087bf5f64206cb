"""Results as pages, workbooks, maps and pictures. Each format loads its libraries when used."""

from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from hybrid_lrp.instances.errors import InputError, listed
from hybrid_lrp.instances.plan import Plan

if TYPE_CHECKING:
    from collections.abc import Sequence

    from hybrid_lrp.results.result import Result

# The module whose `write(report, path)` makes each kind of file.
_RESULT_WRITERS = {
    ".html": "result_page",
    ".xlsx": "result_workbook",
    ".geojson": "maps.geojson",
    ".png": "maps.picture",
    ".svg": "maps.picture",
}
RESULT_SUFFIXES = tuple(_RESULT_WRITERS)
COMPARISON_SUFFIXES = (".html", ".xlsx", ".json", ".csv")


def write_result(result: "Result", path: str | PathLike[str]) -> None:
    """Write a result that has its instance, in the format that the extension names."""
    from hybrid_lrp.reports.report import Report

    writer = _RESULT_WRITERS[_suffix(path, RESULT_SUFFIXES)]
    import_module(f"{__name__}.{writer}").write(Report(result), Path(path))


def write_comparison(results: "Sequence[Result]", path: str | PathLike[str]) -> None:
    """Write results for one instance side by side, in the format that the extension names."""
    from hybrid_lrp.reports.comparison import WRITERS

    if not results:
        raise InputError(f"{path}: there are no results to compare")
    WRITERS[_suffix(path, COMPARISON_SUFFIXES)](results, Path(path))


def read_plan_workbook(path: str | PathLike[str]) -> Plan:
    """The plan in a result workbook, perhaps edited by hand."""
    from hybrid_lrp.reports.edited_workbook import read_plan

    return read_plan(Path(path))


def notebook_picture(result: "Result") -> str:
    """The result's map as SVG text."""
    from hybrid_lrp.reports.maps.picture import svg_text
    from hybrid_lrp.reports.report import Report

    return svg_text(Report(result))


def _suffix(path: str | PathLike[str], allowed: tuple[str, ...]) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in allowed:
        raise InputError(f"{path}: the name must end in one of {listed(allowed)}")
    return suffix
