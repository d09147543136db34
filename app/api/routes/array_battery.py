"""A battery on a site given as arrays: what it does, what to buy, and how sure that is."""

from typing import Annotated, Any

from fastapi import APIRouter

from app.api.arrays import examples
from app.api.arrays.replies import DispatchReply, SensitivityReply, SizingReply
from app.api.arrays.requests import BatterySearchRequest, DispatchRequest, TornadoRequest
from app.api.arrays.running import UrlInTurn, analysis
from app.studies.sensitivity.declaration import SensitivityRequest

router = APIRouter(tags=["analysis"])

_FLOWS = {
    "load_kw": "e_load_mwh",
    "pv_generation_kw": "e_gen_mwh",
    "charge_kw": "charge_mwh",
    "discharge_kw": "discharge_mwh",
    "grid_import_kw": "grid_import_after_bess_mwh",
    "grid_export_kw": "grid_export_after_bess_mwh",
    "curtailed_kw": "curtailed_mwh",
    "unserved_kw": "unserved_mwh",
}


@router.post("/dispatch", response_model=DispatchReply)
def dispatch(url: UrlInTurn, request: Annotated[DispatchRequest, examples.DISPATCH]) -> Any:
    """Simulate, bill and appraise one battery, as `energia run` would. Nothing is stored."""
    with analysis(url, request) as site:
        run = site.model.evaluate(steps=request.include_steps)
        figures = {**run, "steps": _arrays(run["steps"]) if run["steps"] else None}
        return site.reply(figures, site.free_charge() if request.battery_energy_kwh else [])


@router.post("/sizing", response_model=SizingReply)
def sizing(url: UrlInTurn, request: Annotated[BatterySearchRequest, examples.SIZING]) -> Any:
    """Find the battery to buy, as `energia size` would. Nothing is stored."""
    with analysis(url, request) as site:
        return site.reply(site.size(request.optimization), site.free_charge())


@router.post("/sensitivity", response_model=SensitivityReply)
def sensitivity(url: UrlInTurn, request: Annotated[TornadoRequest, examples.SENSITIVITY]) -> Any:
    """How the NPV moves with each input, and where it is zero. Nothing is stored."""
    from app.studies.sensitivity.study import sensitivity as vary

    with analysis(url, request) as site:
        varied = vary(site.model, SensitivityRequest(change_pct=request.change_pct))
        return site.reply(varied, site.free_charge())


def _arrays(rows: list[dict[str, Any]]) -> dict[str, list[Any]]:
    to_kw = 1000 / rows[0]["dt_h"]
    return {name: [row[column] * to_kw for row in rows] for name, column in _FLOWS.items()} | {
        "timestamps": [row["ts_utc"].replace("+00:00", "Z") for row in rows],
        "soc_kwh": [1000 * row["soc_total_mwh"] for row in rows],
        "reason": [row["reason"] for row in rows],
    }
