"""How the battery's NPV moves with each input, and where it crosses zero."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

from scipy.optimize import brentq

from app.core.wording import size_value
from app.model.session import Changes, Session
from app.model.sizes import Size
from app.studies.request import SensitivityRequest
from app.studies.withheld import without_other_income
from etl.errors import InputError
from etl.messages import Message, joined, reply


@dataclass(frozen=True)
class Input:
    """Break-evens are sought between `least` and `most`, to within `tolerance`."""

    name: str
    label: Message
    unit: str
    least: float
    most: float
    tolerance: float = 1e-9


# The two that need simulating come first, so that they run side by side.
INPUTS = [
    Input("energy_price", Message("input", "Energy price"), "%", 0, 500, 0.02),
    Input("roundtrip_efficiency", Message("input", "Round-trip efficiency"), "", 0.01, 1, 0.0002),
    Input("capex_per_kwh", Message("input", "CAPEX for capacity"), "PLN/kWh", 0, 1e6),
    Input("capex_per_kw", Message("input", "CAPEX for power"), "PLN/kW", 0, 1e6),
    Input("discount_rate", Message("input", "Discount rate"), "", 0, 1),
    Input("opex_pct", Message("input", "OPEX"), "%", 0, 100),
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
    degraded = session.degraded_years({}, session.screen({}).economics)
    run = session.evaluate(degraded=degraded)
    values = p | {"energy_price": 100, "roundtrip_efficiency": p["eta_ch"] * p["eta_dis"]}

    def row(on: Session, moved: Input) -> dict[str, Any]:
        @cache
        def npv_pln(value: float) -> float:
            if value == values[moved.name]:
                return float(run.economics["npv_pln"])
            report(f"Varying {moved.label} to {value_text(moved, value)}")
            if moved.name == "energy_price":
                with on.repriced(value / 100) as repriced:
                    return _simulated_npv_pln(repriced, {})
            if moved.name == "roundtrip_efficiency":
                return _simulated_npv_pln(on, _efficiencies(p, value))
            changes = {moved.name: round(value, 12)}
            return float(on.economics(changes, run.economics, degraded)["npv_pln"])

        return _row(moved, values[moved.name], request.change_pct / 100, npv_pln)

    tornado = sorted(session.map(row, INPUTS), key=lambda each: -each["swing_pln"])
    size = Size(round(run.economics["power_kw"], 6), round(run.economics["energy_kwh"], 6))
    return {
        "change_pct": request.change_pct,
        "strategy": p["strategy"],
        "summary": _summary(size, run.economics, tornado, request.change_pct),
        "base": run.economics,
        "tornado": tornado,
        "break_evens": {each["parameter"]: each["break_even_value"] for each in tornado},
        **reply(run.warnings),
    }


def value_text(moved: Input, value: float) -> Message:
    if moved.name in _SHARES:
        return Message("per_cent", "{value:.1f}%", value=100 * value)
    if moved.name == "energy_price":
        return Message("of_todays", "{value}% of today's", value=size_value(float(f"{value:.4g}")))
    if moved.name == "opex_pct":
        return Message("of_capex", "{value}% of CAPEX", value=size_value(float(f"{value:.4g}")))
    return Message("amount", "{value:,.0f} {unit}", value=value, unit=moved.unit)


def _reversal(moved: Input, value: float, npv_pln: float) -> Message:
    said = {"input": moved.label, "value": value_text(moved, value), "npv_pln": npv_pln}
    if npv_pln > 0:
        return Message(
            "turns_positive",
            "{input} at {value} turns the NPV positive: {npv_pln:,.0f} PLN.",
            **said,
        )
    return Message(
        "turns_negative", "{input} at {value} turns the NPV negative: {npv_pln:,.0f} PLN.", **said
    )


def _simulated_npv_pln(session: Session, changes: Changes) -> float:
    figures = session.screen(changes).economics
    degraded = session.degraded_years(changes, figures)
    return float(session.economics(changes, figures, degraded)["npv_pln"])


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
        "range_text": Message(
            "range", "{low} to {high}", low=value_text(moved, low), high=value_text(moved, high)
        ),
        "break_even_text": None if break_even is None else value_text(moved, break_even),
        "reversals": [
            _reversal(moved, value, npv_pln(value))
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


def _summary(
    size: Size, economics: dict[str, Any], tornado: list[dict[str, Any]], change_pct: float
) -> Message:
    npv_pln, apart = economics["npv_pln"], without_other_income(economics)
    turning = [each["label"] for each in tornado if each["reversals"]]
    said = {"size": size.in_words, "npv_pln": npv_pln, "input": tornado[0]["label"]}
    change = {"change_pct": size_value(change_pct), "inputs": turning}
    if npv_pln > 0:
        return joined(
            Message(
                "sensitivity_pays",
                "{size} pays: its NPV is {npv_pln:,.0f} PLN. {input} moves that most.",
                **said,
            ),
            apart,
            Message(
                "may_turn_negative",
                "A change of {change_pct}% in one of these turns it negative: {inputs}.",
                **change,
            )
            if turning
            else Message("stays", "No single change of {change_pct}% turns it negative.", **change),
        )
    return joined(
        Message(
            "sensitivity_does_not_pay",
            "{size} does not pay: its NPV is {npv_pln:,.0f} PLN. {input} moves that most.",
            **said,
        ),
        apart,
        Message(
            "may_pay",
            "A change of {change_pct}% in one of these makes it pay: {inputs}.",
            **change,
        )
        if turning
        else Message("stays", "No single change of {change_pct}% makes it pay.", **change),
    )
