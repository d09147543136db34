"""Sites and their scenarios."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from fastapi import APIRouter, HTTPException

from app.api.dependencies import SCENARIO_PATH, Body, Database, KnownScenario, KnownSite
from app.db import Connection, scalar, translated_errors
from app.model import scenarios
from app.model.scenarios import Scenario
from etl.errors import InputError

router = APIRouter(tags=["sites and scenarios"])


class NewSite(Body):
    site: str


class NewScenario(Body):
    scenario: str
    source: str = "default"


@router.get("/api/sites")
def list_sites(connection: Database) -> list[dict[str, Any]]:
    return _sites(connection)


@router.post("/api/sites", status_code=201)
def create_site(connection: Database, new: NewSite) -> dict[str, Any]:
    """A site starts with the scenario `default`."""
    with _or_409(connection, lambda: _sites(connection, new.site)):
        connection.execute("select params.create_site(%s)", [new.site])
    return _sites(connection, new.site)[0]


@router.get("/api/sites/{site}")
def get_site(connection: Database, name: KnownSite) -> dict[str, Any]:
    return _sites(connection, name)[0]


@router.delete("/api/sites/{site}", status_code=204)
def delete_site(connection: Database, name: KnownSite) -> None:
    """Takes the site's profiles, scenarios and runs with it."""
    scenarios.delete_site(connection, name)


@router.get("/api/sites/{site}/scenarios")
def list_scenarios(connection: Database, name: KnownSite) -> list[dict[str, Any]]:
    return _scenarios(connection, name)


@router.post("/api/sites/{site}/scenarios", status_code=201)
def copy_scenario(connection: Database, name: KnownSite, new: NewScenario) -> dict[str, Any]:
    """Create a scenario as a copy of `source`."""
    exists = "select true from params.scenario where site = %s and scenario = %s"
    with _or_409(connection, lambda: scalar(connection, exists, [name, new.scenario])):
        scenarios.copy(connection, Scenario(name, new.source), new.scenario)
    return _scenarios(connection, name, new.scenario)[0]


@router.get(SCENARIO_PATH)
def get_scenario(connection: Database, known: KnownScenario) -> dict[str, Any]:
    """Its `status` is current, queued, running, failed or no_data; `run_id` is its newest run."""
    return _scenarios(connection, *known.key)[0]


@router.delete(SCENARIO_PATH, status_code=204)
def delete_scenario(connection: Database, known: KnownScenario) -> None:
    scenarios.delete(connection, known)


@contextmanager
def _or_409(connection: Connection, is_taken: Callable[[], object]) -> Iterator[None]:
    """Asks after the refusal, since another request may take the name at any moment before it."""
    try:
        with translated_errors(), connection.transaction():
            yield
    except InputError as error:
        if is_taken():
            raise HTTPException(409, str(error)) from error
        raise


def _sites(connection: Connection, site: str | None = None) -> list[dict[str, Any]]:
    return connection.execute(
        """
        select site, created_at, input.has_load(site) as has_load,
            array(select scenario from params.scenario where site = s.site order by 1) as scenarios
        from input.site as s where site = coalesce(%s, site) order by site
        """,
        [site],
    ).fetchall()


def _scenarios(connection: Connection, site: str, name: str | None = None) -> list[dict[str, Any]]:
    return connection.execute(
        """
        select *, params.changed_from_defaults(to_jsonb(params.of_scenario(site, scenario)))
            as changed_parameters
        from output.scenario_status
        where site = %s and scenario = coalesce(%s, scenario) order by scenario
        """,
        [site, name],
    ).fetchall()
