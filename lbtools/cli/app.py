"""The `lbtools` program: its commands, its one-line errors and its exit status."""

import gc
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated, Any

import typer

from lbtools import __version__
from lbtools.cli.status import BAD_USAGE, FAILED, INTERRUPTED
from lbtools.cli.streams import forgiving_streams

COMMANDS = ("verify", "list", "explain", "table", "measure", "simulate", "explore", "new", "search")

# typer gives click's UsageError no name of its own.
_UsageError: Any = typer.BadParameter.__base__


def _show_version(asked: bool) -> None:
    if asked:
        print(f"lbtools {__version__}")
        raise typer.Exit


def _top(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Check statistical lower bounds by computation, with proved error bounds."""


def _app() -> typer.Typer:
    # Plain help: the coloured kind takes longer to import than all the rest.
    settings = {"help_option_names": ["-h", "--help"]}
    app = typer.Typer(add_completion=False, rich_markup_mode=None, context_settings=settings)
    app.callback()(_top)
    for name in COMMANDS:
        module = import_module(f"lbtools.cli.commands.{name}")
        app.command(name, context_settings=getattr(module, "SETTINGS", None))(module.command)
    return app


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command line, and return its exit status."""
    if arguments is None:  # the process is ours
        gc.set_threshold(100_000, 50)
    with forgiving_streams() as failures:
        status = _run(list(sys.argv[1:] if arguments is None else arguments) or ["--help"])
        sys.stdout.flush()
        # A reader that leaves early, as `head` does, has all that it wanted.
        if failures and not isinstance(failures[0], BrokenPipeError):
            return _refuse(f"cannot write to standard output: {failures[0].strerror}", status or FAILED)
    return status


def _run(words: list[str]) -> int:
    try:
        status = typer.main.get_command(_app()).main(words, prog_name="lbtools", standalone_mode=False)
    except (KeyboardInterrupt, typer.Abort):
        return INTERRUPTED
    except _UsageError as error:
        return _refuse(error.format_message().replace(": Value error, ", ": "), BAD_USAGE)
    except (ValueError, ArithmeticError) as error:
        from lbtools.numerics.errors import InputError, PrecisionError

        if not isinstance(error, InputError | PrecisionError):
            raise
        return _refuse(str(error), BAD_USAGE if isinstance(error, InputError) else FAILED)
    return status if isinstance(status, int) else 0


def _refuse(message: str, status: int) -> int:
    print("error:", *message.split(), file=sys.stderr)
    return status
