"""`energia backup` and `energia restore`."""

from pathlib import Path
from typing import Annotated

import typer

from app.cli.console import progress, say, warn


def backup(file: Annotated[Path, typer.Argument(help="The file to write.")]) -> None:
    """Save every site, price, parameter and run to one file. The service may keep running."""
    from app import db
    from app.db.backup import write_backup

    with progress("Saving"):
        manifest = write_backup(db.database_url(), file)
    say(f"Saved {manifest.size_text} to {file}.")


def restore(
    file: Annotated[Path, typer.Argument(help='A file written by "energia backup".')],
    replace: Annotated[
        bool, typer.Option("--replace", help="Discard all that the database holds now.")
    ] = False,
) -> None:
    """Put a backup into the database: all of it, or nothing. An older one is upgraded."""
    from app import db
    from app.db import backup

    with progress("Restoring"):
        manifest, warnings = backup.restore(db.database_url(), file, replace=replace)
    say(f"Restored {manifest.size_text}, as of {manifest.made_at:%Y-%m-%d %H:%M} UTC.")
    for warning in warnings:
        warn(warning)


def register(cli: typer.Typer) -> None:
    cli.command()(backup)
    cli.command()(restore)
