from pathlib import Path
from typing import Annotated

from typer import Option

from hybrid_lrp.cli import inputs, options
from hybrid_lrp.cli.summary import print_written
from hybrid_lrp.cli.terminal import say
from hybrid_lrp.instances.io.writers import instance_file_kind, write_instance

MODEL_SUFFIXES = (".lp", ".mps")


def command(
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
    format: options.Format = None,
    sets: options.Set = None,
    opened: options.Open = None,
    closed: options.Close = None,
) -> None:
    """Write an instance in another form, or with road distances."""
    kind = instance_file_kind(output, also=MODEL_SUFFIXES)
    instance = inputs.load_instance(source, format, sets, opened, closed)
    if roads is not None:
        from hybrid_lrp.instances.io.roads import with_road_distances

        instance, unit = with_road_distances(instance, roads)
        say(f"Road distances are in {unit}.")
    if kind in MODEL_SUFFIXES:
        from hybrid_lrp.formulations.models.export import write_model

        write_model(instance, Path(output))
    else:
        write_instance(instance, output)
    print_written(instance, output)
