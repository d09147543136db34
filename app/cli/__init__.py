"""The `energia` command. Each module of `commands` adds its commands in `register(cli)`.

Command modules import heavy libraries inside the command, so that `--help` starts at once.
"""

import importlib
import io
import pkgutil
import sys
from typing import TYPE_CHECKING

from app import language
from app.cli import commands
from app.errors import OperationError
from etl.errors import InputError

if TYPE_CHECKING:
    import typer


def build() -> "typer.Typer":
    import typer

    cli = typer.Typer(
        name="energia",
        help="What PV, wind and a battery would do to a Polish site's energy flows and bill.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        callback=lambda: None,
    )
    for module in pkgutil.iter_modules(commands.__path__):
        importlib.import_module(f"{commands.__name__}.{module.name}").register(cli)
    return cli


def main(arguments: list[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a console that lacks Polish letters
    try:
        with language.using(None):  # --lang lasts for one command
            _run(arguments)
    except KeyboardInterrupt:  # While the commands load; later, Typer gives the same status.
        sys.exit(130)


def _run(arguments: list[str] | None) -> None:
    from app.cli.console import fail

    try:
        language.current()
        build()(arguments, prog_name="energia")
    except InputError as error:
        fail(str(error))
        sys.exit(2)
    except OperationError as error:
        fail(str(error))
        sys.exit(1)
