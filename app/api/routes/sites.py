"""Sites and their scenarios."""

from typing import Any

from fastapi import APIRouter, HTTPException

from app import scenarios
from app.api.dependencies import SCENARIO_PATH, Body, Database, KnownScenario, KnownSite
from app.db import Connection, scalar
from app.scenarios import Scenario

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
    if _sites(connection, new.site):
        raise HTTPException(409, f'Site "{new.site}" already exists.')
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
    if scalar(connection, exists, [name, new.scenario]):
        raise HTTPException(409, f'Site "{name}" already has a scenario "{new.scenario}".')
    scenarios.copy(connection, Scenario(name, new.source), new.scenario)
    return _scenarios(connection, name, new.scenario)[0]


@router.get(SCENARIO_PATH)
def get_scenario(connection: Database, known: KnownScenario) -> dict[str, Any]:
    """Its `status` is current, queued, running, failed or no_data; `run_id` is its newest run."""
    return _scenarios(connection, *known.key)[0]


@router.delete(SCENARIO_PATH, status_code=204)
def delete_scenario(connection: Database, known: KnownScenario) -> None:
    scenarios.delete(connection, known)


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
