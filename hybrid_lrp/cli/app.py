"""The commands, and the exit codes: 0 a good plan, 1 no good plan, 2 bad input or usage."""

import functools
import inspect
import warnings
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from hybrid_lrp.cli.instance_commands import (
    convert_command,
    examples_command,
    generate_command,
    import_command,
)
from hybrid_lrp.cli.plan_commands import (
    bound_command,
    check_command,
    compare_command,
    solve_command,
)
from hybrid_lrp.cli.study_commands import bench_command, pareto_command, sweep_command, tune_command
from hybrid_lrp.cli.terminal import INTERRUPTED, complain
from hybrid_lrp.cli.warm_up_command import warm_up_command
from hybrid_lrp.instances.errors import InputError, InputWarning
from hybrid_lrp.studies.false_proofs import each_false_proof_once
from hybrid_lrp.version import VERSION

# Each group of the help page, with its commands. A function `solve_command` is `solve`.
COMMANDS: dict[str, list[Callable[..., None]]] = {
    "Plans": [solve_command, check_command, bound_command, compare_command, warm_up_command],
    "Instances": [examples_command, generate_command, import_command, convert_command],
    "Studies": [bench_command, tune_command, sweep_command, pareto_command],
}


class _Command(TyperCommand):
    """A command that says what a stray word probably lacks."""

    allow_extra_args = True

    def invoke(self, ctx: Any) -> Any:
        if ctx.args:
            ctx.fail(
                f"{ctx.args[0]!r} belongs to no flag. Put -o before a file to write, repeat a flag "
                "for each value, and quote a value that has spaces."
            )
        return super().invoke(ctx)


def build_app() -> typer.Typer:
    app = typer.Typer(
        help="Decide where to open depots and how to supply customers, with a proven gap.",
        epilog="Start with: hybrid-lrp solve example:blood-banks -o plan.html",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_top_options)
    for group, commands in COMMANDS.items():
        for command in commands:
            name = command.__name__.removesuffix("_command").replace("_", "-")
            callback = _with_plain_messages(_with_grouped_options(command))
            app.command(name, cls=_Command, rich_help_panel=group)(callback)
    return app


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"hybrid-lrp {VERSION}")
        raise typer.Exit


def _top_options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


def _with_grouped_options(command: Callable[..., None]) -> Callable[..., None]:
    """The command as Typer needs it, with each dataclass among its arguments spelt out."""
    own = inspect.signature(command).parameters.values()
    groups: dict[str, Any] = {
        one.name: one.annotation for one in own if is_dataclass(one.annotation)
    }
    spelt_out = [
        parameter.replace(kind=parameter.KEYWORD_ONLY)
        for one in own
        for parameter in (
            inspect.signature(one.annotation).parameters.values() if one.name in groups else [one]
        )
    ]

    @functools.wraps(command)
    def call(**arguments: Any) -> None:
        for name, group in groups.items():
            arguments[name] = group(**{one.name: arguments.pop(one.name) for one in fields(group)})
        command(**arguments)

    call.__dict__["__signature__"] = inspect.Signature(spelt_out)
    call.__annotations__ = {one.name: one.annotation for one in spelt_out}
    return call


def _with_plain_messages(command: Callable[..., None]) -> Callable[..., None]:
    """Show warnings and bad input as sentences, not as tracebacks."""

    @functools.wraps(command)
    def guarded(**arguments: Any) -> None:
        with warnings.catch_warnings():
            warnings.simplefilter("default", InputWarning)
            warnings.showwarning = lambda message, *_, **__: complain("Warning", str(message))
            try:
                with each_false_proof_once():
                    command(**arguments)
            except InputError as error:
                complain("Error", str(error))
                raise typer.Exit(2) from None
            except MemoryError:
                complain("Error", "out of memory; use --method search, or a smaller instance")
                raise typer.Exit(2) from None
            except KeyboardInterrupt:
                raise typer.Exit(INTERRUPTED) from None

    return guarded
