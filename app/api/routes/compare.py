"""Comparisons of strategies."""

from typing import Any

from fastapi import APIRouter
from pydantic import Field, JsonValue

from app.api.dependencies import SCENARIO_PATH, Body, Database, DatabaseUrl, KnownScenario, or_404
from app.studies import compare

router = APIRouter(tags=["strategies"])


class Comparing(Body):
    parameters: dict[str, JsonValue] = Field(default={}, description="Tried, and not saved.")
    strategies: list[str] = Field(default=[], max_length=100, description="By default all.")


@router.post(SCENARIO_PATH + "/compare")
def compare_now(
    connection: Database, url: DatabaseUrl, known: KnownScenario, request: Comparing | None = None
) -> dict[str, Any]:
    """Reply with what `energia compare --json` prints. Under a tariff this takes a minute or so.

    Without a body the result is kept, for GET and for the Strategies dashboard.
    """
    request = request or Comparing()
    return compare.compare(connection, known, request.parameters, request.strategies, url=url)


@router.get(SCENARIO_PATH + "/compare")
def latest_comparison(connection: Database, known: KnownScenario) -> dict[str, Any]:
    """The newest one that was kept. `out_of_date` says why it no longer holds, or is null."""
    with or_404():
        return compare.stored(connection, known)
