"""`energia prices`."""

from dataclasses import asdict
from datetime import date, datetime, timedelta
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from app.cli.console import fail, print_json, print_table, progress, say, warn
from app.cli.options import AsJson
from etl import messages

if TYPE_CHECKING:
    from etl.feeds import Fetched

prices = typer.Typer(help="Fetch market prices and see what is stored.", no_args_is_help=True)

_DAY_FORMATS = ["%Y-%m-%d", "%d.%m.%Y"]
_RECENT = timedelta(days=30)


class Source(StrEnum):
    PSE = "pse"
    INSTRAT = "instrat"
    TGE = "tge"
    PSE_RESERVES = "pse_reserves"


@prices.command()
def fetch(
    source: Annotated[
        list[Source] | None,
        typer.Option(
            metavar="NAME",
            help="pse has rce and fixing_ii, instrat and tge have both fixings, and pse_reserves "
            "has the prices of balancing reserves. Default: pse and instrat.",
        ),
    ] = None,
    first: Annotated[
        datetime | None,
        typer.Option(
            "--from",
            formats=_DAY_FORMATS,
            metavar="DAY",
            help="Default: the first day of any stored load, or 30 days before the last.",
        ),
    ] = None,
    last: Annotated[
        datetime | None,
        typer.Option("--to", formats=_DAY_FORMATS, metavar="DAY", help="Default: tomorrow."),
    ] = None,
    again: Annotated[bool, typer.Option("--again", help="Also days that are stored.")] = False,
    as_json: AsJson = False,
) -> None:
    """Fetch the delivery days that are not stored yet."""
    from app import db
    from etl.feeds import DEFAULT_SOURCES, days, fetch_missing, stored

    tomorrow = days.today() + days.ONE_DAY
    last_day = last.date() if last else max(tomorrow, first.date() if first else tomorrow)
    recent = date.fromordinal(max(last_day.toordinal() - _RECENT.days, 1))
    results = []
    with progress("Fetching") as report, db.connect(autocommit=True) as connection:
        loads_begin = min(stored.first_load_day(connection) or recent, recent)
        for name in map(str, source or DEFAULT_SOURCES):
            # tge.pl takes a request for each day, so years of it are fetched only when asked for.
            first_day = first.date() if first else recent if name == Source.TGE else loads_begin
            results.append(
                fetch_missing(connection, name, first_day, last_day, again=again, report=report)
            )
    if as_json:
        sources = [asdict(result) | messages.reply(result.warnings) for result in results]
        warnings = [warning for result in results for warning in result.warnings]
        print_json({"sources": sources, **messages.reply(warnings)})
    for result in results:
        if not as_json:
            _print_result(result)
        for error in result.errors:
            fail(error)
    if any(result.errors for result in results):
        raise typer.Exit(1)


def _print_result(result: "Fetched") -> None:
    from etl.feeds import days

    written = [f"{steps:,} steps of {name}" for name, steps in result.stored_steps.items() if steps]
    outcome = f"stored {' and '.join(written)}" if written else "nothing new"
    say(f"{result.source}, {result.first_day} to {result.last_day}: {outcome}.")
    for label, some in (
        ("Not published yet", [day for day in result.not_published if day >= days.today()]),
        ("Not at this source", [day for day in result.not_published if day < days.today()]),
        ("Before its first day", result.before_source),
        ("Only in part", result.incomplete),
    ):
        if some:
            say(f"  {label}: {days.text(some)}.")
    for warning in result.warnings:
        warn(warning)


@prices.command("list")
def list_prices(as_json: AsJson = False) -> None:
    """Each stored series, its period and the days that it lacks."""
    from app import db
    from etl.feeds import days, stored

    with db.connect() as connection:
        series, fetches = stored.list_series(connection), stored.last_fetches(connection)
    if as_json:
        print_json({"series": series, "last_fetches": fetches})
        return
    if not series:
        say('No prices are stored. Use "energia prices fetch" or "energia import prices FILE".')
    else:
        print_table(
            ["Series", "From", "To", "Step min", "Steps", "Mean", "Unit", "Missing h"],
            (
                [
                    *(entry[key] for key in ("series", "first_day", "last_day")),
                    ", ".join(map(str, entry["step_minutes"])),
                    f"{entry['steps']:,}",
                    f"{entry['mean_pln_mwh']:,.2f}",
                    entry["unit"],
                    f"{entry['missing_hours']:,g}",
                ]
                for entry in series
            ),
            text_columns=3,
        )
    for entry in series:
        if lacking := [day for gap in entry["missing"] for day in days.between(**gap)]:
            say(f"{entry['series']} lacks all or part of {days.text(lacking)}.")
    for attempt in fetches:
        when = attempt["fetched_at"].astimezone(days.ZONE)
        outcome = ("failed for " if attempt["status"] == "failed" else "") + (
            attempt["message"] or ""
        )
        say(f"Last asked {attempt['source']} on {when:%Y-%m-%d %H:%M}: {outcome}")


def register(cli: typer.Typer) -> None:
    cli.add_typer(prices, name="prices")
