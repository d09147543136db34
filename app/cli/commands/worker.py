"""`energia worker`."""

import typer


def worker() -> None:
    """Do queued jobs until stopped. Start as many as you like, on any machine."""
    from app.cli import process

    process.work()


def register(cli: typer.Typer) -> None:
    cli.command()(worker)
