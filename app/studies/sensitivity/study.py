"""The tornado, and the break-even of each input."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

from scipy.optimize import brentq

from app.core import progress
from app.core.wording import size_value
from app.model.evaluator import Changes, Model
from app.model.figures import Economics
from app.model.sizes import Size
from app.studies import warned
from app.studies.sensitivity.declaration import Sensitivity, SensitivityRequest, TornadoRow
from app.studies.stored import Context
from app.studies.withheld import without_other_income
from etl.errors import Refusal
from etl.messages import Message, joined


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


def perform(context: Context, request: SensitivityRequest) -> Sensitivity:
    return sensitivity(context.model, request)


def sensitivity(model: Model, request: SensitivityRequest) -> Sensitivity:
    """Return what `energia sensitivity --json` prints. Nothing is stored."""
    p = model.parameters
    if p["emax"] == 0:
        raise Refusal(
            "no_battery_to_vary",
            'There is no battery to vary: set emax, or use "energia size --apply".',
        )
    progress.report(Message("simulating_scenario", "Simulating the scenario"))
    year = model.aged(model.bill())
    run = model.evaluate(year)
    base = run["economics"]
    values = p | {"energy_price": 100, "roundtrip_efficiency": p["eta_ch"] * p["eta_dis"]}

    def row(moved: Input) -> TornadoRow:
        @cache
        def npv_pln(value: float) -> float:
            if value == values[moved.name]:
                return base["npv_pln"]
            shown = {"input": moved.label, "value": value_text(moved, value)}
            progress.report(Message("varying", "Varying {input} to {value}", **shown))
            if moved.name == "energy_price":
                return _simulated_npv_pln(model.repriced(price_factor=value / 100))
            if moved.name == "roundtrip_efficiency":
                return _simulated_npv_pln(model.changed(_efficiencies(p, value)))
            return float(model.changed({moved.name: round(value, 12)}).value(year)["npv_pln"])

        return _row(moved, values[moved.name], request.change_pct / 100, npv_pln)

    tornado = sorted(model.map(row, INPUTS), key=lambda each: -each["swing_pln"])
    size = Size(round(base["power_kw"], 6), round(base["energy_kwh"], 6))
    return {
        "change_pct": request.change_pct,
        "strategy": p["strategy"],
        "summary": _summary(size, base, tornado, request.change_pct),
        "base": base,
        "tornado": tornado,
        "break_evens": {each["parameter"]: each["break_even_value"] for each in tornado},
        **warned(run["warnings"]),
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
    values = {"input": moved.label, "value": value_text(moved, value), "npv_pln": npv_pln}
    if npv_pln > 0:
        return Message(
            "turns_positive",
            "{input} at {value} turns the NPV positive: {npv_pln:,.0f} PLN.",
            **values,
        )
    return Message(
        "turns_negative", "{input} at {value} turns the NPV negative: {npv_pln:,.0f} PLN.", **values
    )


def _simulated_npv_pln(model: Model) -> float:
    return float(model.value(model.aged(model.bill()))["npv_pln"])


def _efficiencies(p: dict[str, Any], roundtrip: float) -> Changes:
    """Both directions move by the same factor, until one reaches its limit."""
    charging = p["eta_ch"] * math.sqrt(roundtrip / (p["eta_ch"] * p["eta_dis"]))
    charging = min(max(charging, roundtrip, 0.1), 1, roundtrip / 0.1)
    return {"eta_ch": round(charging, 12), "eta_dis": round(roundtrip / charging, 12)}


def _row(moved: Input, base: float, change: float, npv_pln: Callable[[float], float]) -> TornadoRow:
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
    """Return where the NPV is 0: in the tornado's range, or else beyond it on the likelier side."""
    below, above = (moved.least, low), (high, moved.most)
    sides = [above] if abs(npv_pln(high)) < abs(npv_pln(low)) else [below]
    if npv_pln(high) == npv_pln(low):
        sides = [below, above]
    for start, end in [(low, base), (base, high), *sides]:
        if (npv_pln(start) > 0) != (npv_pln(end) > 0):
            return float(brentq(npv_pln, start, end, xtol=moved.tolerance))
    return None


def _summary(
    size: Size, economics: Economics, tornado: list[TornadoRow], change_pct: float
) -> Message:
    npv_pln, apart = economics["npv_pln"], without_other_income(economics)
    turning = [each["label"] for each in tornado if each["reversals"]]
    values = {"size": size.in_words, "npv_pln": npv_pln, "input": tornado[0]["label"]}
    change = {"change_pct": size_value(change_pct), "inputs": turning}
    if npv_pln > 0:
        return joined(
            Message(
                "sensitivity_pays",
                "{size} pays: its NPV is {npv_pln:,.0f} PLN. {input} moves that most.",
                **values,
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
            **values,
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
