"""Options that several commands share."""

from typing import Annotated

import typer

Site = Annotated[str, typer.Option("--site", metavar="NAME", help="Whose profiles to use.")]
ScenarioName = Annotated[
    str, typer.Option("--scenario", metavar="NAME", help="Which of the site's parameter sets.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
