"""`examples`, `generate`, `import` and `convert`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from hybrid_lrp.cli import arguments, options
from hybrid_lrp.cli.summary import print_written, sizes
from hybrid_lrp.cli.terminal import say
from hybrid_lrp.formulations.models.export import write_model
from hybrid_lrp.instances.building.decimals import DecimalMark
from hybrid_lrp.instances.building.headers import normal_name
from hybrid_lrp.instances.columns import PROBLEMS
from hybrid_lrp.instances.errors import InputError, listed, unknown_name
from hybrid_lrp.instances.examples import EXAMPLES, example
from hybrid_lrp.instances.generators import generate
from hybrid_lrp.instances.generators.options import FEATURES, PRESETS
from hybrid_lrp.instances.io.importing import ImportedTable, Request, import_instance
from hybrid_lrp.instances.io.readers import named_after
from hybrid_lrp.instances.io.writers import instance_file_kind, write_instance
from hybrid_lrp.results.wording import counted

MODEL_SUFFIXES = (".lp", ".mps")
_MARKS = {"point": DecimalMark.POINT, "comma": DecimalMark.COMMA}


def examples_command() -> None:
    """List the built-in examples, one for each paper."""
    for name, (_, source, note) in EXAMPLES.items():
        instance = example(name)
        say(f"example:{name}", "bold")
        say(f"  {instance.name}\n  {instance.problem}: {sizes(instance)}")
        say(f"  {source}.\n  {note}\n", "dim")
    say("Solve one:       hybrid-lrp solve example:blood-banks -o plan.html")
    say("Start your own:  hybrid-lrp generate location-routing --center 60.2,24.9 -o my.xlsx")


def _size(meaning: str) -> Any:
    return Option(metavar="N", help=meaning)


def generate_command(
    problem: Annotated[str, Argument(metavar="PROBLEM", help=", ".join(PROBLEMS) + ".")],
    output: Annotated[
        str,
        Option("-o", "--output", metavar="FILE", help="A .json, an .xlsx or a CSV folder."),
    ],
    customers: Annotated[int | None, _size("50 by default.")] = None,
    facilities: Annotated[int | None, _size("By default, in step with the customers.")] = None,
    sources: Annotated[int | None, _size("By default, in step with the facilities.")] = None,
    products: Annotated[int | None, _size("For multi-criteria; 2 by default.")] = None,
    days: Annotated[int | None, _size("For multi-criteria; 2 by default.")] = None,
    seed: options.Seed = 0,
    features: Annotated[
        list[str] | None,
        Option("--features", metavar="A,B", help=f"Any of {', '.join(FEATURES)}."),
    ] = None,
    preset: Annotated[
        str | None,
        Option(metavar="NAME", help=f"A two-echelon paper's size: {', '.join(PRESETS)}."),
    ] = None,
    center: Annotated[
        str | None,
        Option(metavar="LAT,LON", help="Give places latitudes and longitudes around here."),
    ] = None,
) -> None:
    """Make a random, feasible instance of any size."""
    instance = generate(
        problem,
        customers=customers,
        facilities=facilities,
        sources=sources,
        products=products,
        days=days,
        seed=seed,
        features=[name.strip() for text in features or () for name in text.split(",")],
        preset=preset,
        center=center,
    )
    write_instance(instance, output)
    print_written(instance, output)


def _table(meaning: str) -> Any:
    return Option(metavar="FILE", help=meaning, rich_help_panel="Tables: CSV, .xlsx or .xlsx#SHEET")


def _reading(*flags: str, **details: Any) -> Any:
    return Option(*flags, **details, rich_help_panel="How to read them")


def import_command(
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
        columns=arguments.assignments("--column", columns),
        changes=arguments.assignments("--set", sets),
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


def convert_command(
    source: options.InstanceArgument,
    output: Annotated[
        str,
        Option(
            "-o",
            "--output",
            metavar="FILE",
            help=".json, .xlsx, no extension for a CSV folder; .lp or .mps for the model.",
        ),
    ],
    roads: Annotated[
        Path | None,
        Option(metavar="FILE", help="Take the distances from an OSMnx .graphml or an .osm map."),
    ] = None,
    *,
    reading: options.InstanceOptions,
) -> None:
    """Write an instance in another form, or with road distances."""
    kind = instance_file_kind(output, also=MODEL_SUFFIXES)
    instance = arguments.load_instance(source, reading)
    if roads is not None:
        from hybrid_lrp.instances.io.roads import with_road_distances

        instance, unit = with_road_distances(instance, roads)
        say(f"Road distances are in {unit}.")
    if kind in MODEL_SUFFIXES:
        write_model(instance, Path(output))
    else:
        write_instance(instance, output)
    print_written(instance, output)
