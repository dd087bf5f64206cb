from typing import Annotated, Any

import typer

from hybrid_lrp.cli import options
from hybrid_lrp.cli.summary import print_written
from hybrid_lrp.instances.columns import PROBLEMS
from hybrid_lrp.instances.generators import generate
from hybrid_lrp.instances.generators.options import FEATURES, PRESETS


def _size(meaning: str) -> Any:
    return typer.Option(metavar="N", help=meaning)


def command(
    problem: Annotated[str, typer.Argument(metavar="PROBLEM", help=", ".join(PROBLEMS) + ".")],
    output: Annotated[
        str,
        typer.Option("-o", "--output", metavar="FILE", help="A .json, an .xlsx or a CSV folder."),
    ],
    customers: Annotated[int | None, _size("50 by default.")] = None,
    facilities: Annotated[int | None, _size("By default, in step with the customers.")] = None,
    sources: Annotated[int | None, _size("By default, in step with the facilities.")] = None,
    products: Annotated[int | None, _size("For multi-criteria; 2 by default.")] = None,
    days: Annotated[int | None, _size("For multi-criteria; 2 by default.")] = None,
    seed: options.Seed = 0,
    features: Annotated[
        list[str] | None,
        typer.Option("--features", metavar="A,B", help=f"Any of {', '.join(FEATURES)}."),
    ] = None,
    preset: Annotated[
        str | None,
        typer.Option(metavar="NAME", help=f"A two-echelon paper's size: {', '.join(PRESETS)}."),
    ] = None,
    center: Annotated[
        str | None,
        typer.Option(metavar="LAT,LON", help="Give places latitudes and longitudes around here."),
    ] = None,
) -> None:
    """Make a random, feasible instance of any size."""
    from hybrid_lrp.instances.io.writers import write_instance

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
