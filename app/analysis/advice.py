"""The recommendation and its limits, in words."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from app.analysis.candidates import Candidate, Size
from app.analysis.ranking import OBJECTIVES, Ranking
from app.analysis.request import PEAK_METHODS
from app.analysis.wording import amount_text, size_text

Parameters = Mapping[str, Any]
Range = tuple[float, float]

_HOLD_A_LIMIT = ("peak_shaving", "stacked")

_EDGES = {
    "max_power": "the highest power tried, so a larger battery may be better: raise max_power_kw",
    "min_power": "the lowest power tried, so a smaller battery may be better: lower min_power_kw",
    "max_duration": "the longest duration tried, so a longer one may do better: widen durations_h",
    "min_duration": "the least duration tried, so a shorter one may do better: widen durations_h",
}


def recommendation(
    best: Candidate, batteries: Sequence[Candidate], ranking: Ranking, p: Parameters
) -> str:
    """One sentence."""
    broken = "; ".join(v.text for v in ranking.violations(best.figures) if v.hard)
    if broken:
        return f"No candidate meets the hard constraints; the nearest is {best.size} ({broken})."
    if not best.size:
        return _against_buying(batteries, ranking, p)
    if best.npv_pln > 0:
        if p["strategy"] == "optimal":
            return f"With perfect foresight, which is a ceiling, buy {best.size}: {_case(best, p)}."
        return f"Buy {best.size}: {_case(best, p)}."
    why = f"is best for {OBJECTIVES[ranking.objective][1]}"
    if ranking.objective in ("npv", "payback"):
        why = "is the best that meets the constraints"
    return f"{best.size} {why}, but it does not pay: {_case(best, p)}."


def nearest_to_paying(batteries: Sequence[Candidate]) -> Candidate | None:
    """The one that breaks even at the highest CAPEX for each kWh."""
    priced = [c for c in batteries if c.figures["break_even_capex_per_kwh"] is not None]
    return max(priced, key=lambda c: c.figures["break_even_capex_per_kwh"], default=None)


def _against_buying(batteries: Sequence[Candidate], ranking: Ranking, p: Parameters) -> str:
    if not batteries:
        return "Buy no battery: none is needed."
    richest = max(batteries, key=lambda candidate: candidate.npv_pln)
    if ranking.objective not in ("npv", "payback"):
        allowed = " that meets the constraints" * bool(ranking.constraints)
        return f"Buy no battery: none{allowed} improves {OBJECTIVES[ranking.objective][1]}."
    if richest.npv_pln > 0:
        broken = "; ".join(found.text for found in ranking.violations(richest.figures))
        return (
            f"Buy no battery: {richest.size} would pay (NPV {amount_text(richest.npv_pln)} PLN), "
            f"but the constraints rule out every size that does ({broken})."
        )
    opening = f"No battery pays at {size_text(p['capex_per_kwh'])} PLN/kWh"
    nearest = nearest_to_paying(batteries)
    if nearest is None or nearest.figures["break_even_capex_per_kwh"] < 1:
        return f"{opening}, and none of the sizes tried would even if its capacity were free."
    price = math.floor(nearest.figures["break_even_capex_per_kwh"])
    return f"{opening}; the first to pay would be {nearest.size}, at {price:,} PLN/kWh or less."


def _case(candidate: Candidate, p: Parameters) -> str:
    figures = candidate.figures
    savings_pln, payback = figures["annual_savings_pln"], figures["payback_years"]
    return (
        f"it costs {amount_text(figures['capex_pln'])} PLN, "
        f"{'loses' if savings_pln < 0 else 'saves'} "
        f"{amount_text(abs(savings_pln))} PLN a year and "
        f"{'never pays back' if payback is None else f'pays back in {payback:,.1f} years'}, "
        f"with an NPV of {amount_text(candidate.npv_pln)} PLN over {p['project_years']} years at "
        f"{100 * p['discount_rate']:.4g}%"
    )


def edges(
    best: Candidate,
    batteries: Sequence[Candidate],
    ranking: Ranking,
    power_kw: Range,
    duration_h: Range,
) -> list[str]:
    """The ends of the searched range on which the best lies.

    Where no battery is best, only the upper ends count: a fixed CAPEX can hide a size that pays.
    """
    if not batteries:
        return []
    size = (best if best.size else ranking.best(batteries)).size
    found = []
    for name, value, (low, high) in [
        ("power", size.power_kw, power_kw),
        ("duration", size.duration_h or 0, duration_h),
    ]:
        if low < high and math.isclose(value, high, abs_tol=1e-4):
            found.append(f"max_{name}")
        elif low < high and best.size and math.isclose(value, low, abs_tol=1e-4):
            found.append(f"min_{name}")
    return found


def edge_warnings(found: Sequence[str], method: str) -> list[str]:
    hint = " under the method grid" * (method == "light")
    return [
        f"The best battery is on the edge of the range: it has {_EDGES[e]}{hint}." for e in found
    ]


def ranking_note(ranking: Ranking) -> str:
    limits = [
        f"{each.constraint_type} {size_text(each.value)}{'' if each.hard else ' (soft)'}"
        for each in ranking.constraints
    ]
    within = f", within {', '.join(limits)}" if limits else ""
    return f"Ranked by {OBJECTIVES[ranking.objective][1]}{within}."


def holds(peak_kw: float, limit_kw: float) -> bool:
    return peak_kw <= limit_kw + 1e-5


def limit_warnings(size: Size, peak_kw: float, limit_kw: float, method: str) -> list[str]:
    """Of a battery that was sized to hold a peak limit."""
    if not holds(peak_kw, limit_kw):
        hint = " The method lp_relaxed allows for that." * (method == "heuristic")
        return [
            f"{size} does not hold {size_text(limit_kw)} kW: peaks come too close together for it "
            f"to recharge.{hint}"
        ]
    if size and method != "heuristic":
        return ["This size holds the limit when new, on this very load. Allow for fade and growth."]
    return []


def strategy_notes(p: Parameters, method: str) -> list[str]:
    """What the strategy lets a battery earn, and so what the answer leaves out."""
    strategy = p["strategy"]
    if strategy == "optimal":
        return [
            "The strategy optimal knows the whole period in advance, so these savings are a "
            "ceiling. Confirm the size under day_ahead, which a controller could follow."
        ]
    if strategy == "day_ahead":
        found = " The size was found with perfect foresight, so a smaller one may do better."
        return ["The savings are those of planning a day ahead." + found * (method == "lp")]
    if method in PEAK_METHODS:
        return ["The battery stands full for peaks and earns nothing else; stacked does both."]
    notes = [
        f"The answer holds for the strategy {strategy}, whose rules are the same at every size. "
        "A battery run to a plan may earn much more: size again under day_ahead or optimal."
    ]
    if p["procent_arbitrazu"] > 0:
        notes.append(
            f"{p['procent_arbitrazu']:g}% of every battery only trades, for at most "
            f"{p['cycles_per_day']:g} h a day each way (procent_arbitrazu, cycles_per_day), "
            "which limits what a long duration can earn."
        )
    if strategy in _HOLD_A_LIMIT:
        notes.append(
            "Every size holds the same peak limit: a larger one does not lower it further."
        )
    elif p["tariff"] != "none":
        notes.append(f"The strategy {strategy} does not aim at peaks; stacked does.")
    return notes


def contract_notes(best: Candidate, without: Candidate) -> list[str]:
    cheapest, before = (c.figures["cheapest_contract_kw"] for c in (best, without))
    if not best.size or cheapest is None or before is None:
        return []
    return [
        f"With this battery's import the cheapest contracted power is {cheapest:,.0f} kW; without "
        f"a battery it is {before:,.0f} kW. The savings include a lower contract only where "
        "contracted_power_with_battery_mw sets one."
    ]


def scenario_warnings(p: Parameters, without: Candidate, ranking: Ranking) -> list[str]:
    warnings = []
    lowered, given = p["contracted_power_with_battery_mw"], p["contracted_power_mw"]
    cheapest_kw = without.figures["cheapest_contract_kw"]
    if lowered is not None and cheapest_kw is not None:
        before_kw = without.figures["peak_import_kw"] if given is None else 1000 * given
        if max(cheapest_kw, 1000 * lowered) < before_kw - 1e-6:
            warnings.append(
                f"Every battery, however small, is credited with lowering the contract from "
                f"{before_kw:,.0f} to {1000 * lowered:,.0f} kW. Part of that saving needs no "
                f"battery: without one, {cheapest_kw:,.0f} kW is cheapest. Set contracted_power_mw "
                "to that for a fair comparison."
            )
    if p["c_rate_ch"] != p["c_rate_dis"]:
        warnings.append("The candidates charge and discharge at one power, unlike the scenario.")
    warnings += [
        f"min_self_consumption is in per cent, so {each.value:g} asks for {each.value:g}%."
        for each in ranking.constraints
        if each.constraint_type == "min_self_consumption" and 0 < each.value <= 1
    ]
    return warnings
