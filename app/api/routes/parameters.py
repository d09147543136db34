"""The catalogue of parameters, and a scenario's values."""

import json
from typing import Annotated, Any

from fastapi import APIRouter, Body
from pydantic import JsonValue

from app.api.dependencies import SCENARIO_PATH, Database, KnownScenario
from app.db import scalar
from app.model import scenarios
from etl.errors import Refusal

router = APIRouter(tags=["parameters"])


@router.get("/api/parameters")
def catalogue(connection: Database) -> list[dict[str, Any]]:
    """Every parameter's name, unit, range, default and meaning."""
    return connection.execute(
        "select * from params.catalogue order by form_position, position"
    ).fetchall()


@router.get(SCENARIO_PATH + "/parameters")
def get_parameters(connection: Database, known: KnownScenario) -> dict[str, Any]:
    return dict(scalar(connection, "select to_jsonb(params.of_scenario(%s, %s))", known.key))


@router.patch(SCENARIO_PATH + "/parameters")
def save_parameters(
    connection: Database,
    known: KnownScenario,
    changes: Annotated[dict[str, JsonValue], Body(examples=[{"emax": 4, "strategy": "evening"}])],
) -> dict[str, Any]:
    """Change the parameters given, all or none, and queue the scenario. Replies with them all."""
    for name, value in changes.items():
        try:
            json.dumps(value, allow_nan=False)
        except ValueError:
            raise Refusal("not_finite", "{name} must be a finite number.", name=name) from None
    scenarios.give(connection, known, changes)
    return get_parameters(connection, known)


@router.get(SCENARIO_PATH + "/parameters/history")
def history(connection: Database, known: KnownScenario) -> list[dict[str, Any]]:
    return scenarios.history(connection, known)
