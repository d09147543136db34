"""`energia serve`."""

from typing import Annotated

import typer


def serve(
    host: Annotated[
        str | None,
        typer.Option(
            metavar="ADDRESS", help="Default: 127.0.0.1. Any other needs ENERGIA_API_TOKEN."
        ),
    ] = None,
    port: Annotated[
        int | None,
        typer.Option(metavar="N", min=0, max=65535, help="Default: 8000. 0 takes a free one."),
    ] = None,
    workers: Annotated[
        int, typer.Option(metavar="N", min=0, max=32, help="Jobs to do at a time.")
    ] = 1,
    demo: Annotated[
        bool, typer.Option("--demo", help='Load the site "demo" if no site has a load.')
    ] = False,
    browser: Annotated[bool, typer.Option("--open", help="Open the web app in a browser.")] = False,
) -> None:
    """Run the web app, the HTTP API, a worker and the scheduler until stopped."""
    from app.cli import process
    from app.core.settings import service_settings

    given = {name: value for name, value in (("host", host), ("port", port)) if value is not None}
    process.serve(
        service_settings().model_copy(update=given), workers=workers, demo=demo, browser=browser
    )


def register(cli: typer.Typer) -> None:
    cli.command()(serve)
