"""A sizing's recommendation and its limits, in words."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from app.core.wording import size_value
from app.model.evaluator import SCHEDULED, WITHOUT_ARBI
from app.model.sizes import Size
from app.studies.ranking import OBJECTIVES, Ranking
from app.studies.sizing.candidates import Candidate, best_of
from app.studies.sizing.declaration import PEAK_METHODS
from etl.messages import Message, joined

Parameters = Mapping[str, Any]
Range = tuple[float, float]

_EDGES = {
    "max_power": Message(
        "edge_max_power",
        "The best battery is on the edge of the range: it has the highest power tried, so a larger "
        "battery may be better: raise max_power_kw.",
    ),
    "min_power": Message(
        "edge_min_power",
        "The best battery is on the edge of the range: it has the lowest power tried, so a smaller "
        "battery may be better: lower min_power_kw.",
    ),
    "max_duration": Message(
        "edge_max_duration",
        "The best battery is on the edge of the range: it has the longest duration tried, so a "
        "longer one may do better: widen durations_h.",
    ),
    "min_duration": Message(
        "edge_min_duration",
        "The best battery is on the edge of the range: it has the shortest duration tried, so a "
        "shorter one may do better: widen durations_h.",
    ),
}


def recommendation(
    best: Candidate, batteries: Sequence[Candidate], ranking: Ranking, p: Parameters
) -> Message:
    """One sentence."""
    size = best.size.in_words
    if broken := [v.text for v in ranking.violations(best.figures) if v.hard]:
        return Message(
            "none_feasible",
            "No candidate meets the hard constraints; the nearest is {size} ({broken}).",
            size=size,
            broken=broken,
        )
    if not best.size:
        return _against_buying(batteries, ranking, p)
    said = {"size": size, "case": case(best.figures, p)}
    if best.npv_pln > 0 and p["strategy"] == "optimal":
        return Message(
            "buy_with_foresight",
            "With perfect foresight, which is a ceiling, buy {size}: {case}.",
            **said,
        )
    if best.npv_pln > 0:
        return Message("buy", "Buy {size}: {case}.", **said)
    if ranking.objective in ("npv", "payback"):
        return Message(
            "best_within_constraints",
            "{size} is the best that meets the constraints, but it does not pay: {case}.",
            **said,
        )
    return Message(
        "best_for_objective",
        "{size} is best for {objective}, but it does not pay: {case}.",
        objective=OBJECTIVES[ranking.objective][1],
        **said,
    )


def nearest_to_paying(batteries: Sequence[Candidate]) -> Candidate | None:
    """The one that breaks even at the highest CAPEX for each kWh."""
    priced = [c for c in batteries if c.figures["break_even_capex_per_kwh"] is not None]
    return max(priced, key=lambda c: c.figures["break_even_capex_per_kwh"], default=None)


def _against_buying(batteries: Sequence[Candidate], ranking: Ranking, p: Parameters) -> Message:
    if not batteries:
        return Message("none_needed", "Buy no battery: none is needed.")
    objective = OBJECTIVES[ranking.objective][1]
    if ranking.objective not in ("npv", "payback") and ranking.constraints:
        return Message(
            "none_allowed_improves",
            "Buy no battery: none that meets the constraints improves {objective}.",
            objective=objective,
        )
    if ranking.objective not in ("npv", "payback"):
        return Message(
            "none_improves", "Buy no battery: none improves {objective}.", objective=objective
        )
    richest = max(batteries, key=lambda candidate: candidate.npv_pln)
    if richest.npv_pln > 0:
        return Message(
            "ruled_out",
            "Buy no battery: {size} would pay (NPV {npv_pln:,.0f} PLN), but the constraints rule "
            "out every size that does ({broken}).",
            size=richest.size.in_words,
            npv_pln=richest.npv_pln,
            broken=[found.text for found in ranking.violations(richest.figures)],
        )
    capex, nearest = size_value(p["capex_per_kwh"]), nearest_to_paying(batteries)
    if nearest is None or nearest.figures["break_even_capex_per_kwh"] < 1:
        return Message(
            "none_pays_even_free",
            "No battery pays at {capex:,} PLN/kWh, and none of the sizes tried would even if its "
            "capacity were free.",
            capex=capex,
        )
    return Message(
        "none_pays",
        "No battery pays at {capex:,} PLN/kWh; the first to pay would be {size}, at {price:,} "
        "PLN/kWh or less.",
        capex=capex,
        size=nearest.size.in_words,
        price=math.floor(nearest.figures["break_even_capex_per_kwh"]),
    )


def case(figures: Mapping[str, Any], p: Parameters) -> Message:
    """What an investment costs and brings: the part of a sentence that follows a colon."""
    yearly_pln, years = figures["annual_savings_pln"], figures["payback_years"]
    if yearly_pln < 0:
        brings = Message("loses", "loses {pln:,.0f} PLN a year", pln=-yearly_pln)
    else:
        brings = Message("saves", "saves {pln:,.0f} PLN a year", pln=yearly_pln)
    return Message(
        "case",
        "it costs {capex_pln:,.0f} PLN, {brings} and {payback}, with an NPV of {npv_pln:,.0f} PLN "
        "over {years} years at {rate_pct}%",
        capex_pln=figures["capex_pln"],
        brings=brings,
        payback=Message("no_payback", "never pays back")
        if years is None
        else Message("payback", "pays back in {years:,.1f} years", years=years),
        npv_pln=figures["npv_pln"],
        years=p["project_years"],
        rate_pct=size_value(100 * p["discount_rate"]),
    )


def about(size: Size, warning: Message) -> Message:
    return Message(warning.code, "{source}: {warning}", source=size.in_words, warning=warning)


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
    size = (best if best.size else best_of(batteries, ranking)).size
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


def edge_warnings(found: Sequence[str], method: str) -> list[Message]:
    hint = Message("use_grid", "That takes the method grid.") if method == "light" else None
    return [joined(_EDGES[edge], hint) for edge in found]


def ranking_note(ranking: Ranking) -> Message:
    objective = OBJECTIVES[ranking.objective][1]
    if not ranking.constraints:
        return Message("ranked", "Ranked by {objective}.", objective=objective)
    limits = []
    for each in ranking.constraints:
        name, value = each.constraint_type, size_value(each.value)
        limit = Message("hard", "{name} {value:,}", name=name, value=value)
        limits.append(limit if each.hard else Message("soft", "{limit} (soft)", limit=limit))
    return Message(
        "ranked_within",
        "Ranked by {objective}, within {limits}.",
        objective=objective,
        limits=limits,
    )


def holds(peak_kw: float, limit_kw: float) -> bool:
    return peak_kw <= limit_kw + 1e-5


def limit_warnings(size: Size, peak_kw: float, limit_kw: float, method: str) -> list[Message]:
    """Of a battery that was sized to hold a peak limit."""
    if not holds(peak_kw, limit_kw):
        failed = Message(
            "size_does_not_hold_limit",
            "{size} does not hold {limit_kw:,} kW: peaks come too close together for it to "
            "recharge.",
            size=size.in_words,
            limit_kw=size_value(limit_kw),
        )
        hint = Message("use_lp_relaxed", "The method lp_relaxed allows for that.")
        return [joined(failed, hint if method == "heuristic" else None)]
    if size and method != "heuristic":
        return [
            Message(
                "size_has_no_margin",
                "This size holds the limit when new, on this very load. Allow for degradation and "
                "growth.",
            )
        ]
    return []


def strategy_notes(p: Parameters, method: str) -> Iterator[Message]:
    """What the strategy lets a battery earn, and so what the answer leaves out."""
    strategy = p["strategy"]
    if strategy == "optimal":
        yield Message(
            "sized_with_foresight",
            "The strategy optimal knows the whole period in advance, so these savings are a "
            "ceiling. Confirm the size under mpc, which a controller could follow.",
        )
    elif strategy in SCHEDULED:
        yield Message(
            "sized_by_plan",
            "The savings are those of the strategy {strategy}, so they need a controller that "
            "plans as it does.",
            strategy=strategy,
        )
    elif method in PEAK_METHODS:
        yield Message(
            "sized_for_peaks",
            "The battery stands full for peaks and earns nothing else; stacked does both.",
        )
    else:
        yield from _rule_notes(p)


def _rule_notes(p: Parameters) -> Iterator[Message]:
    yield Message(
        "sized_by_rule",
        "The answer holds for the strategy {strategy}, whose rules are the same at every size. A "
        "battery that follows a plan may earn much more: size again under mpc.",
        strategy=p["strategy"],
    )
    if p["procent_arbitrazu"] > 0 and p["strategy"] not in WITHOUT_ARBI:
        yield Message(
            "arbi_limits_duration",
            "{share_pct}% of every battery only trades, for at most {hours} h a day each way "
            "(procent_arbitrazu, cycles_per_day), which limits what a long duration can earn.",
            share_pct=size_value(p["procent_arbitrazu"]),
            hours=size_value(p["cycles_per_day"]),
        )
    if p["strategy"] in ("peak_shaving", "stacked"):
        yield Message(
            "same_peak_limit",
            "Every size holds the same peak limit: a larger one does not lower it further.",
        )
    elif p["tariff"] != "none" and p["strategy"] != "timer":
        yield Message(
            "rule_ignores_peaks",
            "The strategy {strategy} does not aim at peaks; stacked does.",
            strategy=p["strategy"],
        )


def contract_notes(best: Candidate, without: Candidate, p: Parameters) -> Iterator[Message]:
    cheapest_kw, before_kw = (c.figures["cheapest_contract_kw"] for c in (best, without))
    if best.size and cheapest_kw is not None and before_kw is not None:
        yield Message(
            "cheapest_contracts",
            "With this battery's import the cheapest contracted power is {cheapest_kw:,.0f} kW; "
            "without a battery it is {before_kw:,.0f} kW. The savings include a lower contract "
            "only where contracted_power_with_battery_mw sets one.",
            cheapest_kw=cheapest_kw,
            before_kw=before_kw,
        )
    own = p["contracted_power_with_battery_mw"]
    if before_kw is not None and own not in (None, p["contracted_power_mw"]):
        yield Message(
            "against_cheapest_contract",
            "The contract changes with the battery, so every saving is counted from the cheapest "
            "contract without one, {before_kw:,.0f} kW.",
            before_kw=before_kw,
        )


def scenario_warnings(p: Parameters, ranking: Ranking) -> Iterator[Message]:
    if p["c_rate_ch"] != p["c_rate_dis"]:
        yield Message(
            "one_power", "The candidates charge and discharge at one power, unlike the scenario."
        )
    for each in ranking.constraints:
        if each.constraint_type == "min_self_consumption" and 0 < each.value <= 1:
            yield Message(
                "share_for_per_cent",
                "min_self_consumption is in per cent, so {value} asks for {value}%.",
                value=size_value(each.value),
            )
