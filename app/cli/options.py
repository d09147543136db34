"""Options that several commands share."""

from typing import Annotated

import typer

from app.core import language

Site = Annotated[str, typer.Option("--site", metavar="NAME", help="Whose profiles to use.")]
ScenarioName = Annotated[
    str, typer.Option("--scenario", metavar="NAME", help="Which of the site's parameter sets.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
# A command only has to take this option: whatever it prints or writes then follows it.
Lang = Annotated[
    str | None,
    typer.Option(
        "--lang",
        metavar="pl|en",
        callback=language.choose,
        help="The language of the answer, warnings and files. Default: ENERGIA_LANG, or en.",
    ),
]
