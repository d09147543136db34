"""`energia advise`."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from app.cli import analyses, files
from app.cli.advice import print_advice, stages
from app.cli.console import print_json, say, warn
from app.cli.options import AsJson, Lang, ScenarioName, Site
from app.cli.reading import with_read_options
from app.cli.requests import with_request
from app.studies.advice.request import AdviceRequest, read_offers
from etl.errors import InputError
from etl.messages import Message
from etl.options import Kind, ReadOptions

if TYPE_CHECKING:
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
        list[Path] | None,
        typer.Option(metavar="FILE", help="The profile of new PV, for a site that has no PV yet."),
    ] = None,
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
    from app.model import scenarios
    from app.model.intake import client as inputs
    from app.model.runs.job import RunRequest
    from app.studies.advice import terms

    saved = scenarios.parse_assignments(assignments or [])
    changes = inputs.with_contract(saved, tariff, contracted_kw)
    request = AdviceRequest.parse(
        request.model_dump()
        | {"batteries": read_offers(batteries) if batteries else (), "keep": list(changes)}
    )
    if prices and request.fetch_prices:
        raise InputError("Give the prices in one way: with --prices or with --fetch-prices.")
    given = [*(load or []), *(generation or []), *(prices or []), *(pv_profile or [])]
    files.check_outputs({".html": html, ".xlsx": xlsx}, [*given, *filter(None, [batteries])])
    advised = scenarios.Scenario(site, scenario)

    with stages() as progress:
        progress(Message("reading", "Reading the files"), 0)
        readings, profile = inputs.read_inputs(_read, options, load, generation, prices, pv_profile)
        progress(Message("storing", "Storing the files"), 0.01)
        url = db.database_url()
        # Committed first, so that the search's own connections see it; but only if it is complete.
        with db.connect(url) as connection:
            job = RunRequest(advised, readings, changes)
            imported = inputs.store_inputs(connection, job, profile, load_is)
            terms.check(connection, advised, request)
        with db.connect(url) as connection:
            from app.studies.advice.study import advise as study

            result = study(connection, advised, request, url, connections, progress)
        if html or xlsx:
            from app.report import write

            progress(Message("writing", "Writing the report"), 0.98)
            with db.connect(url) as connection:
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


def _read(kind: Kind, paths: Sequence[Path], options: ReadOptions) -> list["Reading"]:
    from etl.reader import read_files

    return (read_files if kind is Kind.LOAD else files.read)(kind, list(paths), options)


def register(cli: typer.Typer) -> None:
    cli.command()(with_read_options(with_request(advise), "as_series"))
