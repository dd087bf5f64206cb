"""Results as pages, workbooks, maps and pictures. Each format loads its libraries when used."""

from collections.abc import Sequence
from importlib import import_module
from os import PathLike
from pathlib import Path

from hybrid_lrp.instances.errors import InputError, listed
from hybrid_lrp.instances.io.writers.atomic import check_writable
from hybrid_lrp.reports.report import Report
from hybrid_lrp.results.result import Result

# For each of `REPORT_SUFFIXES`, the module whose `write(report, path)` makes the file.
_RESULT_WRITERS = {
    ".html": "result_page",
    ".xlsx": "result_workbook",
    ".geojson": "maps.geojson",
    ".png": "maps.picture",
    ".svg": "maps.picture",
}
COMPARISON_SUFFIXES = (".html", ".xlsx", ".json", ".csv")


def write_result(result: Result, path: Path) -> None:
    """Write a result that has its instance, in the format that the extension names."""
    import_module(f"{__name__}.{_RESULT_WRITERS[path.suffix.lower()]}").write(Report(result), path)


def check_comparison_path(path: Path) -> None:
    """Refuse a path that `write_comparison` could not write, so that no solve is wasted."""
    if path.suffix.lower() not in COMPARISON_SUFFIXES:
        raise InputError(f"{path}: the name must end in one of {listed(COMPARISON_SUFFIXES)}")
    check_writable(path)


def write_comparison(results: Sequence[Result], path: str | PathLike[str]) -> None:
    """Write results for one instance side by side, in the format that the extension names."""
    from hybrid_lrp.reports.comparison import WRITERS

    if not results:
        raise InputError(f"{path}: there are no results to compare")
    check_comparison_path(Path(path))
    WRITERS[Path(path).suffix.lower()](results, Path(path))


def notebook_picture(result: Result) -> str:
    """The result's map as SVG text."""
    from hybrid_lrp.reports.maps.picture import svg_text

    return svg_text(Report(result))
