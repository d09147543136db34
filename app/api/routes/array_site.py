"""A site with PV, given as arrays: its balance, and the battery that would suit it."""

from typing import Annotated, Any

from fastapi import APIRouter

from app.api.arrays import examples
from app.api.arrays.parameters import about
from app.api.arrays.replies import AnalyzeReply, ProfileReply
from app.api.arrays.running import UrlInTurn, analysis
from app.api.arrays.studies import AnalyzeRequest, ProfileRequest
from app.api.errors import at_field
from app.core.wording import size_value
from app.model.evaluator import Evaluation, facts
from app.model.sizes import NO_BATTERY
from app.studies.sizing.candidates import as_simulated
from etl.messages import Message

router = APIRouter(tags=["analysis"])


@router.post("/analyze", response_model=AnalyzeReply)
def analyze(url: UrlInTurn, request: Annotated[AnalyzeRequest, examples.ANALYZE]) -> Any:
    """The site without a battery and with the best one. Nothing is stored."""
    config = request.bess_config
    with about("bess_config"):
        search = config.search()
    with analysis(url, request) as site:
        without = site.model.changed(as_simulated(NO_BATTERY, NO_BATTERY.changes)).evaluate()
        sized: dict[str, Any] = {"recommendation": "No battery was asked for.", "notes": []}
        if config.enabled:
            surplus_kw = facts.site_powers(site.model)["surplus_p75_kw"]
            if config.mode == "light" and (surplus_kw or 0) < 0.001:
                raise at_field(
                    "bess_config.mode",
                    "light_needs_surplus",
                    "light needs a PV surplus to size from. Use pro.",
                )
            sized = dict(site.size(search))
        best = next((each for each in sized.get("candidates", []) if each["energy_kwh"]), None)
        run = site.model.changed(best["changes"]).evaluate() if best else without
        figures = {
            "grid_only_bill": without["bill"]["grid_only"],
            "without_battery": _case(without),
            "with_battery": best and _case(run),
            "battery": best,
            "is_recommended": best is not None and best["rank"] == 1,
            "economics": run["economics"],
        }
        return site.reply(sized | figures, run["warnings"], site.free_charge() if best else [])


@router.post("/api/profile/analyze", response_model=ProfileReply)
def analyze_profile(url: UrlInTurn, request: Annotated[ProfileRequest, examples.PROFILE]) -> Any:
    """The balance by month and hour, and batteries by NPV and cycles. Nothing is stored."""
    search, own_battery = request.search(), request.own_battery()
    with analysis(url, request) as site:
        profile = facts.profile(site.model, request.pv_capacity_kwp)
        own = site.model.changed(own_battery).evaluate() if own_battery else None
        sized = site.size(search)
        front = [candidate for candidate in sized["candidates"] if candidate["is_pareto"]]
        figures = {
            "pareto_front": sorted(front, key=lambda candidate: -candidate["npv_pln"]),
            "selected": dict(sized["picks"])[request.pick],
            "battery": own,
        }
        warnings = list(own["warnings"] if own else [])
        if sized["picks"]["balanced"] is None:
            warnings.append(
                Message(
                    "no_balanced_pick",
                    "No battery tried makes {low} to {high} cycles a year, so there is no balanced "
                    "pick.",
                    low=size_value(search.min_cycles_per_year),
                    high=size_value(search.max_cycles_per_year),
                )
            )
        return site.reply({**sized, **profile, **figures}, warnings, site.free_charge())


def _case(run: Evaluation) -> dict[str, Any]:
    return {**run["totals"], "bill": run["bill"]["with_battery"]}
