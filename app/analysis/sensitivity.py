"""How the battery's NPV moves with each input, and where it crosses zero."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

from scipy.optimize import brentq

from app.analysis import candidates
from app.analysis.candidates import Size
from app.analysis.request import SensitivityRequest
from app.analysis.session import Changes, Session
from app.analysis.wording import amount_text
from etl.errors import InputError


@dataclass(frozen=True)
class Input:
    """Break-evens are sought between `least` and `most`, to within `tolerance`."""

    name: str
    label: str
    unit: str
    least: float
    most: float
    tolerance: float = 1e-9


# The two that need simulating come first, so that they run side by side.
INPUTS = [
    Input("energy_price", "Energy price", "% of today's", 0, 500, 0.02),
    Input("roundtrip_efficiency", "Round-trip efficiency", "", 0.01, 1, 0.0002),
    Input("capex_per_kwh", "CAPEX for capacity", "PLN/kWh", 0, 1e6),
    Input("capex_per_kw", "CAPEX for power", "PLN/kW", 0, 1e6),
    Input("discount_rate", "Discount rate", "", 0, 1),
    Input("opex_pct", "OPEX", "% of CAPEX", 0, 100),
]
_SHARES = ("roundtrip_efficiency", "discount_rate")


def sensitivity(
    session: Session, request: SensitivityRequest, report: Callable[[str], None] = lambda _: None
) -> dict[str, Any]:
    """The object that `energia sensitivity --json` prints. Nothing is stored."""
    p = session.parameters
    if p["emax"] == 0:
        raise InputError('There is no battery to vary: set emax, or use "energia size --apply".')
    report("Simulating the scenario")
    run = session.evaluate()
    faded = candidates.faded_years(session, {}, run.economics)
    values = p | {"energy_price": 100, "roundtrip_efficiency": p["eta_ch"] * p["eta_dis"]}

    def row(on: Session, moved: Input) -> dict[str, Any]:
        @cache
        def npv_pln(value: float) -> float:
            if value == values[moved.name]:
                return float(run.economics["npv_pln"])
            report(f"{moved.label} at {value_text(moved, value)}")
            if moved.name == "energy_price":
                with on.repriced(value / 100) as repriced:
                    return _simulated_npv_pln(repriced, {})
            if moved.name == "roundtrip_efficiency":
                return _simulated_npv_pln(on, _efficiencies(p, value))
            changes = {moved.name: round(value, 12)}
            return float(candidates.economics(on, changes, run.economics, faded)["npv_pln"])

        return _row(moved, values[moved.name], request.change_pct / 100, npv_pln)

    tornado = sorted(session.map(row, INPUTS), key=lambda each: -each["swing_pln"])
    size = Size(round(run.economics["power_kw"], 6), round(run.economics["energy_kwh"], 6))
    return {
        "change_pct": request.change_pct,
        "strategy": p["strategy"],
        "summary": _summary(size, run.economics["npv_pln"], tornado, request.change_pct),
        "base": run.economics,
        "tornado": tornado,
        "break_evens": {each["parameter"]: each["break_even_value"] for each in tornado},
        "warnings": run.warnings,
    }


def value_text(moved: Input, value: float) -> str:
    if moved.name in _SHARES:
        return f"{100 * value:.1f}%"
    if moved.unit.startswith("%"):
        return f"{value:.4g}{moved.unit}"
    return f"{value:,.0f} {moved.unit}"


def _simulated_npv_pln(session: Session, changes: Changes) -> float:
    figures = session.screen(changes).economics
    faded = candidates.faded_years(session, changes, figures)
    return float(candidates.economics(session, changes, figures, faded)["npv_pln"])


def _efficiencies(p: dict[str, Any], roundtrip: float) -> Changes:
    """Both directions move by the same factor, until one reaches its limit."""
    charging = p["eta_ch"] * math.sqrt(roundtrip / (p["eta_ch"] * p["eta_dis"]))
    charging = min(max(charging, roundtrip, 0.1), 1, roundtrip / 0.1)
    return {"eta_ch": round(charging, 12), "eta_dis": round(roundtrip / charging, 12)}


def _row(
    moved: Input, base: float, change: float, npv_pln: Callable[[float], float]
) -> dict[str, Any]:
    low = max(moved.least, round(base * (1 - change), 12))
    high = min(moved.most, round(base * (1 + change), 12))
    break_even = _break_even(moved, low, base, high, npv_pln)
    pays = npv_pln(base) > 0
    return {
        "parameter": moved.name,
        "label": moved.label,
        "base_value": base,
        "low_value": low,
        "high_value": high,
        "npv_low_pln": npv_pln(low),
        "npv_high_pln": npv_pln(high),
        "swing_pln": abs(npv_pln(high) - npv_pln(low)),
        "break_even_value": break_even,
        "range_text": f"{value_text(moved, low)} to {value_text(moved, high)}",
        "break_even_text": None if break_even is None else value_text(moved, break_even),
        "reversals": [
            f"{moved.label} at {value_text(moved, value)} turns the NPV "
            f"{'negative' if pays else 'positive'}: {amount_text(npv_pln(value))} PLN."
            for value in (low, high)
            if (npv_pln(value) > 0) != pays
        ],
    }


def _break_even(
    moved: Input, low: float, base: float, high: float, npv_pln: Callable[[float], float]
) -> float | None:
    """Within the tornado's range if the sign changes there, else further on the likelier side."""
    below, above = (moved.least, low), (high, moved.most)
    sides = [above] if abs(npv_pln(high)) < abs(npv_pln(low)) else [below]
    if npv_pln(high) == npv_pln(low):
        sides = [below, above]
    for start, end in [(low, base), (base, high), *sides]:
        if (npv_pln(start) > 0) != (npv_pln(end) > 0):
            return float(brentq(npv_pln, start, end, xtol=moved.tolerance))
    return None


def _summary(size: Size, npv_pln: float, tornado: list[dict[str, Any]], change_pct: float) -> str:
    turning = [each["label"] for each in tornado if each["reversals"]]
    outcome = "turns it negative" if npv_pln > 0 else "makes it pay"
    if turning:
        verdict = f"A change of {change_pct:g}% in one of these {outcome}: {', '.join(turning)}."
    else:
        verdict = f"No single change of {change_pct:g}% {outcome}."
    return (
        f"{size} {'pays' if npv_pln > 0 else 'does not pay'}: its NPV is "
        f"{amount_text(npv_pln)} PLN. {tornado[0]['label']} moves that most. {verdict}"
    )
