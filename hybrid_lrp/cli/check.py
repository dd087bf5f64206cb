import shlex
from pathlib import Path
from typing import Annotated

import typer

from hybrid_lrp.cli import inputs, options
from hybrid_lrp.cli.summary import print_audit
from hybrid_lrp.cli.terminal import complain, print_json
from hybrid_lrp.instances.errors import InputError
from hybrid_lrp.instances.instance import Instance
from hybrid_lrp.results.saved import read_result
from hybrid_lrp.solving.bounding import check


def command(
    instance: options.InstanceArgument,
    result: Annotated[
        Path, typer.Argument(metavar="RESULT", help="A .json or .xlsx result, perhaps edited.")
    ],
    time_limit: Annotated[
        float, typer.Option(metavar="S", help="Seconds for a better bound than the instant one.")
    ] = 0.0,
    as_json: options.Json = False,
    format: options.Format = None,
    sets: options.Set = None,
    opened: options.Open = None,
    closed: options.Close = None,
) -> None:
    """Give a plan's violations, true cost and gap."""
    loaded = inputs.load_instance(instance, format, sets, opened, closed)
    checked = check(loaded, result, time_limit, progress=True)
    if as_json:
        print_json(checked.to_dict())
    else:
        print_audit(checked)
    _warn_of_other_instance(loaded, result)
    raise typer.Exit(0 if checked.feasible else 1)


def _warn_of_other_instance(instance: Instance, path: Path) -> None:
    """A plan is checked on the instance as it is given now, which surprises after a what-if."""
    if path.suffix.lower() != ".json":
        return
    try:
        saved = read_result(path)
    except InputError:  # a bare plan
        return
    changes = saved.changes if isinstance(saved.changes, dict) else {}
    flags = [
        shlex.join(["--set", f"{name}={'' if value is None else value}"])
        for name, value in changes.items()
        if name not in instance.changes
    ]
    if saved.problem != instance.problem:
        complain("Warning", f"{path}: is a plan for {saved.problem}, not for {instance.problem}")
    elif flags:
        cure = f"to check it with them, add {' '.join(flags)}"
        complain("Warning", f"{path}: was solved with what-if changes; {cure}")
