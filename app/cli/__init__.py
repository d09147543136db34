"""The `energia` command. Each module of `commands` adds its commands in `register(cli)`.

Command modules import heavy libraries inside the command, so that `--help` starts at once.
"""

import errno
import importlib
import io
import os
import pkgutil
import sys
from typing import TYPE_CHECKING

from app.cli import commands
from app.core import language
from etl.errors import InputError, OperationError

if TYPE_CHECKING:
    import typer

# The planner compiles while these import their libraries, install the database and read files.
_PLANNING_COMMANDS = ("advise", "compare", "portfolio", "serve", "worker")


def build() -> "typer.Typer":
    import typer

    def before_any_command(context: typer.Context) -> None:
        if context.invoked_subcommand in _PLANNING_COMMANDS:
            from app.planner.cache import compile_in_background

            compile_in_background()

    cli = typer.Typer(
        name="energia",
        help="What PV, wind and a battery would do to a Polish site's energy flows and bill.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        callback=before_any_command,
    )
    for module in pkgutil.iter_modules(commands.__path__):
        importlib.import_module(f"{commands.__name__}.{module.name}").register(cli)
    return cli


def main(arguments: list[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A file or a pipe gets UTF-8, which is what energia reads, whatever the code page.
            # A console keeps its encoding, and may lack Polish letters.
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
    try:
        with language.using(None):  # --lang lasts for one command
            _run(arguments)
    except KeyboardInterrupt:  # While the commands load; later, Typer gives the same status.
        sys.exit(130)


def _run(arguments: list[str] | None) -> None:
    from app.cli.console import fail
    from app.cli.hints import hinted

    try:
        language.current()
        try:
            build()(arguments, prog_name="energia")
        finally:
            _flush()
    except InputError as error:
        fail(hinted(error, _flags(sys.argv[1:] if arguments is None else arguments)))
        sys.exit(2)
    except OperationError as error:
        fail(str(error))
        sys.exit(1)
    except UnicodeEncodeError as error:
        fail(f'The text "{error.object[:80]}" is not valid UTF-8.')
        sys.exit(2)
    except Exception as error:
        if not (cause := _lack_of_space(error)):
            raise
        fail(f"A file could not be written: {cause.strerror}. Free some space and try again.")
        sys.exit(1)


def _flags(arguments: list[str]) -> dict[str, str]:
    """Return the flags of the command that these arguments call, by the names of their fields."""
    from typer.main import get_command

    command = get_command(build())
    for word in arguments[:2]:
        command = getattr(command, "commands", {}).get(word, command)
    flags = {option.name or "": option.opts[0] for option in command.params}
    flags |= {flag[2:].replace("-", "_"): flag for flag in flags.values()}
    return {name: flag for name, flag in flags.items() if flag.startswith("--")}


def _flush() -> None:
    """Output that does not fit on its disk fails here, and not again when Python ends."""
    try:
        sys.stdout.flush()
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if _lack_of_space(error):
            raise


def _lack_of_space(error: BaseException | None) -> OSError | None:
    """Libraries wrap the system's error in their own."""
    while error is not None:
        if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            return error
        error = error.__cause__ or error.__context__
    return None
