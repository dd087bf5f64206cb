"""The commands, and the exit codes: 0 a good plan, 1 no good plan, 2 bad input or usage."""

import functools
import importlib
import warnings
from collections.abc import Callable
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from hybrid_lrp.cli.terminal import INTERRUPTED, complain
from hybrid_lrp.instances.errors import InputError, InputWarning
from hybrid_lrp.version import VERSION

# Each group of the help page, with its commands and their modules.
COMMANDS = {
    "Plans": {"solve": "solve", "check": "check", "bound": "bound", "compare": "compare"},
    "Instances": {
        "examples": "examples",
        "generate": "generate",
        "import": "importing",
        "convert": "convert",
    },
    "Studies": {"bench": "bench", "tune": "tune", "sweep": "sweep", "pareto": "pareto"},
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
        for name, module in commands.items():
            command = importlib.import_module(f"hybrid_lrp.cli.{module}").command
            app.command(name, cls=_Command, rich_help_panel=group)(_with_plain_messages(command))
    return app


def run_app() -> None:
    build_app()(prog_name="hybrid-lrp")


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


def _with_plain_messages(command: Callable[..., None]) -> Callable[..., None]:
    """Show warnings and bad input as sentences, not as tracebacks."""

    @functools.wraps(command)
    def guarded(**arguments: Any) -> None:
        with warnings.catch_warnings():
            warnings.simplefilter("default", InputWarning)
            warnings.showwarning = lambda message, *_, **__: complain("Warning", str(message))
            try:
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
