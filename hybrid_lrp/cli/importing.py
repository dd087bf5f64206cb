from pathlib import Path
from typing import Annotated, Any

from typer import Option

from hybrid_lrp.cli import inputs, options
from hybrid_lrp.cli.summary import print_written
from hybrid_lrp.cli.terminal import say
from hybrid_lrp.instances.building.decimals import DecimalMark
from hybrid_lrp.instances.building.headers import normal_name
from hybrid_lrp.instances.columns import PROBLEMS
from hybrid_lrp.instances.errors import InputError, listed, unknown_name
from hybrid_lrp.instances.io.importing import ImportedTable, Request, import_instance
from hybrid_lrp.instances.io.readers import named_after
from hybrid_lrp.instances.io.writers import instance_file_kind, write_instance
from hybrid_lrp.results.wording import counted

_MARKS = {"point": DecimalMark.POINT, "comma": DecimalMark.COMMA}


def _table(meaning: str) -> Any:
    return Option(metavar="FILE", help=meaning, rich_help_panel="Tables: CSV, .xlsx or .xlsx#SHEET")


def _reading(*flags: str, **details: Any) -> Any:
    return Option(*flags, **details, rich_help_panel="How to read them")


def command(
    problem: Annotated[str, Option(metavar="P", help=f"One of {', '.join(PROBLEMS)}.")],
    customers: Annotated[str, _table("Who is supplied.")],
    output: Annotated[
        str, Option("-o", "--output", metavar="FILE", help=".json, .xlsx, or a folder for CSV.")
    ],
    facilities: Annotated[str | None, _table("The candidate sites.")] = None,
    sources: Annotated[str | None, _table("Where goods come from.")] = None,
    vehicles: Annotated[str | None, _table("Vehicle types.")] = None,
    distances: Annotated[
        list[str] | None,
        _table("Rows or a matrix; may be repeated. Where ids repeat: facilities:customers=FILE."),
    ] = None,
    demand: Annotated[str | None, _table("Amounts by customer; its rows are summed.")] = None,
    supply: Annotated[str | None, _table("Amounts by source, in multi-criteria.")] = None,
    products: Annotated[str | None, _table("Products, in multi-criteria.")] = None,
    facility_products: Annotated[str | None, _table("Stocks and limits, likewise.")] = None,
    columns: Annotated[
        list[str] | None,
        _reading(
            "--column",
            metavar="T.C=HEADER",
            help="Your header for a column, as in customers.demand=POP2000. A blank leaves it out.",
        ),
    ] = None,
    sum_repeats: Annotated[
        bool, _reading("--sum-repeats", help="Add up the demands of customer rows with one id.")
    ] = False,
    customers_as_sites: Annotated[
        bool, _reading("--customers-as-sites", help="Make each customer a candidate site.")
    ] = False,
    encoding: Annotated[
        str | None, _reading(metavar="NAME", help="Of CSV files that are not UTF-8: cp1250.")
    ] = None,
    decimal: Annotated[
        str | None, _reading(metavar="MARK", help="point or comma, where 1,234 leaves doubt.")
    ] = None,
    sets: options.Set = None,
) -> None:
    """Make an instance from tables of your own."""
    for what, word, known in (("problem", problem, PROBLEMS), ("decimal mark", decimal, _MARKS)):
        if word is not None and word not in known:
            raise InputError(unknown_name(what, word, known))
    instance_file_kind(output)
    files = {"sources": sources, "facilities": facilities, "customers": customers}
    files |= {"vehicles": vehicles, "products": products, "supply": supply, "demand": demand}
    files |= {"facility_products": facility_products}
    request = Request(
        problem=problem,
        files={table: file for table, file in files.items() if file is not None},
        distances=distances or (),
        columns=inputs.assignments("--column", columns),
        changes=inputs.assignments("--set", sets),
        sum_repeats=sum_repeats,
        customers_as_sites=customers_as_sites,
        encoding=encoding,
        decimal_mark=_MARKS.get(decimal or ""),
    )
    instance, readings = import_instance(request)
    _refuse_to_overwrite(output, readings)
    write_instance(named_after(Path(output), instance), output)
    for reading in readings:
        _show(reading)
    print_written(instance, output)


def _refuse_to_overwrite(output: str, readings: list[ImportedTable]) -> None:
    """The instance keeps only the columns that it uses, so the rest would be lost."""
    target = Path(output).resolve()
    for reading in readings:
        read = Path(reading.file).resolve()
        is_in_folder = read.parent == target and read.name.lower() == f"{reading.table}.csv"
        if is_in_folder or f"{read}#".startswith(f"{target}#"):
            raise InputError(f"{output}: would overwrite {reading.file}; choose another name")


def _show(reading: ImportedTable) -> None:
    is_matrix = not reading.headers
    size = f"a matrix of {reading.rows:,} cells" if is_matrix else counted(reading.rows, "row")
    say(f"{reading.table}: {size} from {reading.file}", style="bold")
    used = [
        column if normal_name(header) == column else f"{column} = {header}"
        for column, header in reading.headers.items()
    ]
    for label, names in (("used", used), ("ignored", reading.ignored)):
        if names:
            say(f"  {label}: {listed(names, 30)}")
