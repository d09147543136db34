"""The command of each study that has no module of its own here, such as `energia risk`."""

import pkgutil
from collections.abc import Callable

import typer

from app import studies
from app.cli import analyses, commands
from app.cli.console import print_json, say, warn
from app.cli.options import AsJson, Lang, ScenarioName, Site
from app.cli.requests import with_request
from app.studies.request import Request


def _command(study: studies.Declaration) -> Callable[..., None]:
    def command(
        request: Request,
        assignments: analyses.Assignments = None,
        connections: analyses.Connections = None,
        site: Site = "default",
        scenario: ScenarioName = "default",
        as_json: AsJson = False,
        lang: Lang = None,
    ) -> None:
        from app.model.scenarios import Scenario
        from app.studies import stored

        studied = Scenario(site, scenario)
        with analyses.working(studied, assignments) as (connection, url):
            result = stored.perform(connection, studied, request, url, connections)
        if as_json:
            print_json(result)
        elif print_result := getattr(analyses, f"print_{study.kind}", None):
            print_result(result)
        else:
            say(study.headline(result))
            for warning in result["warnings"]:
                warn(warning)

    command.__annotations__["request"] = study.request
    return with_request(command)


def register(cli: typer.Typer) -> None:
    own = {module.name for module in pkgutil.iter_modules(commands.__path__)}
    for study in studies.declared().values():
        if study.command not in own:
            cli.command(study.command, help=study.summary)(_command(study))
