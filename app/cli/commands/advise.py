"""`energia advise`."""

import os
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from app.cli import analyses, files
from app.cli.advice import print_advice, print_decision, stages
from app.cli.console import print_json, say, warn
from app.cli.options import AsJson, Lang, ScenarioName, Site
from app.cli.reading import with_read_options
from app.cli.requests import with_request
from app.core import progress
from app.studies.advice.request import AdviceRequest, read_offers
from etl.errors import Refusal
from etl.messages import Message
from etl.options import Kind, ReadOptions

if TYPE_CHECKING:
    from app.model.intake.files import File
    from etl.series import Reading


def advise(
    request: AdviceRequest,
    options: ReadOptions,
    load: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="[LOAD_FILE]...", help="The meter's files. By default those stored."
        ),
    ] = None,
    tariff: Annotated[
        str | None, typer.Option(metavar="NAME", help='Today\'s; see "energia tariff list".')
    ] = None,
    contracted_kw: Annotated[
        float | None, typer.Option(metavar="KW", min=0.001, help="Today's contracted power.")
    ] = None,
    generation: files.Generation = None,
    prices: files.Prices = None,
    pv_profile: Annotated[
        list[str] | None,
        typer.Option(
            metavar="[NAME=]FILE",
            help="The profile of new PV. Repeatable; each NAME is a roof, filled in this order.",
        ),
    ] = None,
    pv_profile_kwp: files.PvProfileKwp = None,
    load_is: Annotated[
        Literal["import", "consumption"] | None,
        typer.Option(help="What the load file shows. By default import only if it has export too."),
    ] = None,
    batteries: Annotated[
        Path | None, typer.Option(metavar="FILE.toml", help="Offers of batteries to choose among.")
    ] = None,
    assignments: analyses.Assignments = None,
    html: files.Report = None,
    xlsx: files.Workbook = None,
    connections: analyses.Connections = None,
    site: Site = "default",
    scenario: ScenarioName = "default",
    as_json: AsJson = False,
    lang: Lang = None,
) -> None:
    """From a meter file to what to buy: the contract, the tariff group, new PV and a battery.

    On the site "default", a load file starts from default parameters and only the profiles given.
    """
    from app import db
    from app.model import intake, scenarios
    from app.model.intake.files import ClientFiles
    from app.studies import stored

    saved = scenarios.parse_assignments(assignments or [])
    changes = intake.with_contract(saved, tariff, contracted_kw)
    request = AdviceRequest.parse(
        request.model_dump()
        | {"batteries": read_offers(batteries) if batteries else (), "keep": list(changes)}
    )
    if prices and request.fetch_prices:
        raise Refusal(
            "prices_twice", "Give the prices in one way: with --prices or with --fetch-prices."
        )
    paths = {Kind.LOAD: load or [], Kind.GENERATION: generation or [], Kind.PRICES: prices or []}
    profiles = _by_name(pv_profile or [])
    inputs = [path for group in (*paths.values(), *profiles.values()) for path in group]
    files.check_outputs({".html": html, ".xlsx": xlsx}, [*inputs, *filter(None, [batteries])])
    client = ClientFiles(paths, profiles, options, pv_profile_kwp, load_is)

    with stages() as tell, progress.listening(tell, partial(print_decision, aside=as_json)):
        progress.report(Message("reading", "Reading the files"), 0)
        given = client.read(scenarios.Scenario(site, scenario), changes, _read)
        url = db.database_url()
        # One transaction, which also writes the report before another command gets the site.
        with db.connect(url) as connection:
            imported = intake.take_in(connection, given, progress.report)
            result = stored.perform(connection, given.scenario, request, url, connections)
            if html or xlsx:
                from app.report import write

                progress.report(Message("writing", "Writing the report"), 0.98)
                shown = scenarios.Scenario(site, result["recommended"]["scenario"])
                write(connection, shown, html, xlsx)

    for warning in imported.warnings:
        warn(warning)
    if as_json:
        print_json(result)
        return
    print_advice(result)
    for path in filter(None, (html, xlsx)):
        say(Message("wrote", "Wrote {path}.", path=str(path)))


def _by_name(profiles: list[str]) -> dict[str, list[Path]]:
    """Return the files of --pv-profile by name. Those without a name are under ""."""
    named: dict[str, list[Path]] = {}
    for text in profiles:
        name, _, path = text.partition("=")
        if not path or os.path.exists(text):  # noqa: PTH110 - it never raises
            name, path = "", text
        named.setdefault(name.strip(), []).append(Path(path))
    return named


def _read(kind: Kind, paths: Sequence["File"], options: ReadOptions) -> list["Reading"]:
    """Return the readings. Only the load has all the reading options on this command."""
    from etl.reader import read_uploads

    return (read_uploads if kind is Kind.LOAD else files.read)(kind, paths, options)


def register(cli: typer.Typer) -> None:
    cli.command()(with_read_options(with_request(advise), "as_series"))
