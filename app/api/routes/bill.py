"""The detail of a run's bill and investment case. Their totals are in the run itself."""

from typing import Any

from fastapi import APIRouter

from app.api.dependencies import Database, Id, or_404
from app.model.runs import money

router = APIRouter(tags=["runs"])


@router.get("/api/runs/{run_id}/bill")
def get_bill(connection: Database, run_id: Id) -> list[dict[str, Any]]:
    """A row for each case, month and line."""
    with or_404():
        return money.bill(connection, run_id)


@router.get("/api/runs/{run_id}/capacity-days")
def get_capacity_days(connection: Database, run_id: Id) -> list[dict[str, Any]]:
    """A row for each case and working day, where the capacity fee goes by class."""
    with or_404():
        return money.capacity_days(connection, run_id)


@router.get("/api/runs/{run_id}/cash-flow")
def get_cash_flow(connection: Database, run_id: Id) -> list[dict[str, Any]]:
    """A row for each year of the battery, and of the whole project where that is appraised."""
    with or_404():
        return money.cash_flow(connection, run_id)


@router.get("/api/runs/{run_id}/outages")
def get_outages(connection: Database, run_id: Id) -> list[dict[str, Any]]:
    """A row for each local month and hour in which an outage begins, given `critical_load_pct`."""
    with or_404():
        return money.outages(connection, run_id)
