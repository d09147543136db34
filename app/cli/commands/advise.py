"""`energia advise`."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from app.cli import analyses, files
from app.cli.advice import print_advice, print_decision, stages
from app.cli.console import print_json, say, warn
from app.cli.options import AsJson, Lang, ScenarioName, Site
from app.cli.reading import with_read_options
from app.cli.requests import with_request
from app.core import language, progress
from app.core.files import check_outputs
from app.studies.advice.request import AdviceRequest
from etl.messages import Message
from etl.options import Kind, ReadOptions

if TYPE_CHECKING:
    from app.model.intake.files import File
    from etl.series import Reading


def advise(
    context: typer.Context,
    request: AdviceRequest,
    options: ReadOptions,
    load: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="[LOAD_FILE]...", help="The meter's files. By default those stored."
        ),
    ] = None,
    study_file: Annotated[
        Path | None,
        typer.Option("--study", metavar="FILE.toml", help="Read a study. Options override it."),
    ] = None,
    save_study: Annotated[
        Path | None,
        typer.Option(metavar="OUT.toml", help="Write what was given, and the assumptions."),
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
    from app.model import scenarios
    from app.studies.advice import whole
    from app.studies.advice.study import READING_KEYS, Study
    from app.studies.advice.study_file import keys_of
    from app.studies.advice.study_file import write as write_study

    typed = {
        **keys_of(request.model_dump(exclude_unset=True)),
        **{key: getattr(options, name) for name, key in READING_KEYS.items()},
        **{"load": load, "generation": generation, "prices": prices, "batteries": batteries},
        **{"pv_profile": pv_profile, "pv_profile_kwp": pv_profile_kwp, "load_is": load_is},
        **{"report": html, "xlsx": xlsx, "connections": connections},
        **{name: _if_typed(context, name) for name in ("site", "scenario")},
        "set": scenarios.parse_assignments(assignments) if assignments else None,
    }
    typed = {key: value for key, value in typed.items() if value not in (None, [])}
    study = Study.from_toml(study_file, **typed) if study_file else Study.parse(typed)
    if study.lang and not _if_typed(context, "lang"):
        language.choose(study.lang)
    outputs = {".html": study.report, ".xlsx": study.xlsx, ".toml": save_study}
    check_outputs(outputs, study.input_paths)
    check_outputs(outputs | {".toml": None}, filter(None, [study_file]))
    asked = study.request()
    decision: list[str] = []

    def on_decision(sentences: Sequence[str]) -> None:
        decision.extend(sentences)
        print_decision(sentences, aside=as_json)

    with stages() as tell, progress.listening(tell, on_decision):
        progress.report(Message("reading", "Reading the files"), 0)
        given, url = study.intake(_read), db.database_url()
        # One transaction, which also writes the files before another command gets the site.
        with db.connect(url) as connection:
            result, imported = whole.advise(
                connection,
                given,
                asked,
                url,
                study.connections,
                is_whole=bool(study_file and study.load),
            )
            if study.report or study.xlsx:
                from app.report import write

                progress.report(Message("writing", "Writing the report"), 0.98)
                shown = scenarios.Scenario(study.site, result["recommended"]["scenario"])
                write(connection, shown, study.report, study.xlsx)
            if save_study:
                write_study(save_study, study, result)

    for warning in imported.warnings:
        warn(warning)
    if as_json:
        print_json(result)
        return
    print_advice(result, told=len(decision))
    for path in filter(None, outputs.values()):
        say(Message("wrote", "Wrote {path}.", path=str(path)))


def _if_typed(context: typer.Context, name: str) -> object:
    """Return an option's value, or None if it only has its default."""
    source = context.get_parameter_source(name)
    return context.params[name] if source and source.name != "DEFAULT" else None


def _read(kind: Kind, paths: Sequence["File"], options: ReadOptions) -> list["Reading"]:
    """Return the readings. Only the load has all the reading options on this command."""
    from etl.reader import read_uploads

    return (read_uploads if kind is Kind.LOAD else files.read)(kind, paths, options)


def register(cli: typer.Typer) -> None:
    cli.command()(with_read_options(with_request(advise), "as_series"))
