"""`energia demo`."""

from pathlib import Path
from typing import Annotated

import typer

from app.cli.console import print_json, progress, say
from app.cli.options import AsJson, Lang
from app.core.language import _
from etl.errors import Refusal


def demo(
    files: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="Also write the sample files to this folder."),
    ] = None,
    html: Annotated[
        Path | None,
        typer.Option("--report", metavar="OUT.html", help="Write the report to this file."),
    ] = None,
    as_json: AsJson = False,
    lang: Lang = None,
) -> None:
    """Load a synthetic year as the site "demo", compute it and show the result."""
    from app import db
    from app.cli.summary import print_summary
    from app.model import runs
    from app.model.demo import demo_intake
    from app.model.intake import take_in_and_run

    with progress("Generating a synthetic year") as report:
        if files:
            _write_samples(files)
        given = demo_intake()
        report("Starting the database")
        with db.connect() as connection:
            run_id = take_in_and_run(connection, given, report)[0]
            summary = runs.summary(connection, run_id)
            if html:
                from app.report import write

                report("Writing the report")
                write(connection, given.scenario, html)
    if as_json:
        print_json(summary)
        return
    print_summary(summary)
    if html:
        say(_("The report is in {path}.", path=str(html)))
    say(_("The data and the offer are synthetic. Next, try: energia advise --site demo"))


def _write_samples(folder: Path) -> None:
    from app.core.files import replacing
    from app.model.demo.synthetic import LABEL, client_files, sample_files

    texts = dict(sample_files().values()) | client_files()
    samples = {folder / name: text for name, text in texts.items()}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for path in samples:
            if path.exists() and not path.read_bytes().startswith(LABEL.encode()):
                raise Refusal(
                    "not_a_sample",
                    "{path} exists and is not a sample; choose another folder.",
                    path=path,
                )
    except OSError as error:
        raise Refusal(
            "cannot_write", "{path} cannot be written: {cause}.", path=folder, cause=error.strerror
        ) from error
    for path, text in samples.items():
        with replacing(path) as temporary:
            temporary.write_bytes(text.encode())


def register(cli: typer.Typer) -> None:
    cli.command()(demo)
