"""`energia portfolio`."""

from pathlib import Path
from typing import Annotated

import typer

from app.cli import files
from app.cli.advice import print_ranking, stages
from app.cli.console import fail, print_json, say
from app.cli.options import AsJson, Lang
from app.cli.requests import with_request
from app.core.files import check_outputs
from app.studies.advice.request import AdviceRequest, read_offers
from etl.messages import Message


def portfolio(
    request: AdviceRequest,
    sites: Annotated[
        Path,
        typer.Argument(
            metavar="SITES.csv",
            help="A row for each site, with the columns site, load, tariff and contracted_kw, and "
            "optionally generation, prices, pv_profile, batteries and any parameter.",
        ),
    ],
    name: Annotated[
        str | None,
        typer.Option("--name", metavar="NAME", help="The portfolio's. By default the file's."),
    ] = None,
    prices: files.Prices = None,
    pv_profile: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="The profile of new PV.")
    ] = None,
    pv_profile_kwp: files.PvProfileKwp = None,
    batteries: Annotated[
        Path | None, typer.Option(metavar="FILE.toml", help="Offers of batteries to choose among.")
    ] = None,
    assignments: Annotated[
        list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="A parameter.")
    ] = None,
    xlsx: files.Workbook = None,
    workers: Annotated[
        int | None,
        typer.Option(min=1, max=64, metavar="N", help="Local processes; by default the cores."),
    ] = None,
    replace: Annotated[
        bool, typer.Option("--replace", help="Take over stored sites that have a row's name.")
    ] = False,
    as_json: AsJson = False,
    lang: Lang = None,
) -> None:
    """Advise every site of a list, and rank them by NPV. Run it again to resume.

    Options hold for each row that says nothing else. The exit status is 1 if a site has failed.
    """
    from app import db
    from app.core.files import replacing
    from app.model import scenarios
    from app.studies.portfolio import running
    from app.studies.portfolio.orders import Common
    from etl.reader import named_content

    given = {"prices": prices or [], "pv_profile": pv_profile or []}
    paths = [path for each in given.values() for path in each]
    check_outputs({".xlsx": xlsx}, [sites, *paths, *filter(None, [batteries])])
    common = Common(
        AdviceRequest.parse(
            request.model_dump(exclude_unset=True)
            | ({"batteries": read_offers(batteries)} if batteries else {})
        ),
        scenarios.parse_assignments(assignments or []),
        {column: [named_content(path) for path in each] for column, each in given.items() if each},
        xlsx,
        pv_profile_kwp,
    )
    name, url = sites.stem if name is None else name, db.database_url()
    with stages() as progress:
        result = running.run_portfolio(url, sites, name, common, workers, replace, progress)
    if xlsx:
        from app.report.portfolio import render_workbook

        with db.connect(url) as connection, replacing(xlsx) as temporary:
            temporary.write_bytes(render_workbook(connection, name))

    if as_json:
        print_json(result)
    else:
        print_ranking(result)
        if xlsx:
            say(Message("wrote", "Wrote {path}.", path=str(xlsx)))
    failed = [site for site in result["sites"] if site["status"] == "failed"]
    for site in failed:
        where = {"row": str(site["file_row"]), "site": site["site"]}
        fail(Message("row_failed", 'Row {row}, "{site}": {why}', why=site["problem"], **where))
    if failed:
        raise typer.Exit(1)


def register(cli: typer.Typer) -> None:
    cli.command()(with_request(portfolio))
