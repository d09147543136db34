"""Distribution tariffs."""

from typing import Any

from fastapi import APIRouter

from app.api.dependencies import Database, or_404
from app.model import tariffs
from app.model.tariffs import Tariff
from etl import messages

router = APIRouter(tags=["tariffs"])


@router.get("/api/tariffs")
def list_tariffs(connection: Database) -> list[dict[str, Any]]:
    return tariffs.listing(connection)


@router.post("/api/tariffs", status_code=201)
def save_tariff(connection: Database, tariff: Tariff) -> dict[str, Any]:
    """Add your own tariff, or replace it. The scenarios that use it are computed again."""
    return {"tariff": tariff.tariff, **messages.reply(tariffs.save(connection, tariff))}


@router.get("/api/tariffs/{name}")
def get_tariff(connection: Database, name: str) -> Tariff:
    """The tariff as it is stored: with another name, a body for `POST /api/tariffs`."""
    with or_404():
        return tariffs.definition(connection, name)


@router.get("/api/tariffs/{name}/rates")
def get_rates(connection: Database, name: str, year: int | None = None) -> dict[str, Any]:
    """All that bills a run with this tariff, national rates included; by default the newest."""
    with or_404():
        return tariffs.rates(connection, name, year)


@router.delete("/api/tariffs/{name}", status_code=204)
def delete_tariff(connection: Database, name: str) -> None:
    """Only a tariff of your own that no scenario uses."""
    tariffs.delete(connection, get_tariff(connection, name).tariff)
