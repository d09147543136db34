"""The battery that holds a load under a threshold."""

from typing import Annotated, Any

from fastapi import APIRouter

from app.api.arrays import examples
from app.api.arrays.parameters import about
from app.api.arrays.replies import PeakMethods, PeakMethodText, PeakReply
from app.api.arrays.requests import PeakRequest
from app.api.arrays.running import UrlInTurn, analysis
from app.studies.sizing.declaration import PeakShavingRequest

router = APIRouter(tags=["analysis"])

METHODS = PeakMethods(
    heuristic=PeakMethodText(
        name="Largest block",
        description="Sizes for the largest run of steps above the threshold, with a 20% margin.",
        pros=["Quick", "Can be checked by hand", "Leaves a margin"],
        cons=["Ignores recharging, so peaks close together can defeat it", "Not the least CAPEX"],
    ),
    lp_relaxed=PeakMethodText(
        name="Linear programme",
        description="The least CAPEX that holds the threshold while recharging under it.",
        pros=["Allows for recharging, losses and the C-rate", "The least CAPEX of any size"],
        cons=[
            "No margin for degradation or a growing load",
            "The size may not be one that is sold",
        ],
    ),
    mip_full=PeakMethodText(
        name="Whole modules",
        description="As the linear programme, in whole modules of module_kwh and module_kw.",
        pros=["Allows for recharging, losses and the C-rate", "A size that can be ordered"],
        cons=["The slowest", "No margin beyond what rounding to modules leaves"],
    ),
)


@router.get("/bess/methods")
def methods() -> PeakMethods:
    """The methods of `/bess/optimize`."""
    return METHODS


@router.post("/bess/optimize", response_model=PeakReply)
def optimize(url: UrlInTurn, request: Annotated[PeakRequest, examples.PEAK]) -> Any:
    """Size a battery for peak shaving, and simulate it to confirm. Nothing is stored."""
    from app.studies.sizing.peak_shaving import size_for_peak

    asked = PeakShavingRequest(
        peak_limit_kw=request.peak_shaving_threshold_kw,
        **request.model_dump(include={"method", "max_c_rate", "module_kwh", "module_kw"}),
    )
    with analysis(url, request) as site:
        with about("peak_shaving_threshold_kw"):
            sized = size_for_peak(site.model, asked)
        economics = sized["economics"]
        return site.reply(
            sized
            | {
                "optimal_capacity_kwh": sized["energy_kwh"],
                "optimal_power_kw": sized["power_kw"],
                "capex_total_pln": economics["capex_pln"],
                "annual_opex_pln": economics["annual_opex_pln"],
                "usable_capacity_kwh": round(1000 * sized["totals"]["usable_capacity_mwh"], 6),
                "total_annual_cycles": economics["cycles_per_year"],
                "expected_lifetime_years": economics["expected_life_years"],
                "sizing_rationale": sized["rationale"],
            }
        )
