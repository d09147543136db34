"""What routes ask for in their signatures."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated

from fastapi import Depends, HTTPException, Path, Request
from pydantic import BaseModel, ConfigDict

from app import db
from app.model import scenarios
from app.model.scenarios import Scenario
from etl.errors import InputError


class Body(BaseModel):
    """A request's JSON: a mistyped field or a NaN is refused, not ignored."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


@contextmanager
def or_404() -> Iterator[None]:
    """For looking up what a path names: a refusal then means that it does not exist."""
    try:
        with db.translated_errors():
            yield
    except InputError as error:
        raise HTTPException(404, str(error)) from error


def _database_url(request: Request) -> str:
    return str(request.app.state.database_url)


DatabaseUrl = Annotated[str, Depends(_database_url)]


def _connection(url: DatabaseUrl) -> Iterator[db.Connection]:
    with db.connect(url) as connection:
        yield connection


# One transaction a request. With this scope it is committed before the reply is sent.
Database = Annotated[db.Connection, Depends(_connection, scope="function")]


def _scenario(connection: Database, site: str, scenario: str) -> Scenario:
    with or_404():
        scenarios.require(connection, Scenario(site, scenario))
    return Scenario(site, scenario)


def _site(connection: Database, site: str) -> str:
    return _scenario(connection, site, "default").site


KnownSite = Annotated[str, Depends(_site)]
KnownScenario = Annotated[Scenario, Depends(_scenario)]
Id = Annotated[int, Path(ge=1, lt=2**63)]

SCENARIO_PATH = "/api/sites/{site}/scenarios/{scenario}"
