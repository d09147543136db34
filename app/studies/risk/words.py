"""A risk analysis in sentences: what it found, and what that rests on."""

from collections.abc import Iterator, Sequence

from app.model.evaluator import Model, facts
from app.studies.risk.declaration import Risk, RiskRequest
from etl.messages import Message


def of_base(result: Risk) -> Message:
    if result["investment"] == "project":
        return Message(
            "risk_project",
            "The whole project costs {capex_pln:,.0f} PLN, and its NPV is {npv_pln:,.0f} PLN.",
            **result["base"],
        )
    return Message(
        "risk_battery",
        "The battery costs {capex_pln:,.0f} PLN, and its NPV is {npv_pln:,.0f} PLN.",
        **result["base"],
    )


def of_stresses(model: Model, result: Risk) -> Iterator[Message]:
    """Yield how the stresses end. On provisional data, no count of them is given."""
    applied = [each for each in result["stresses"] if each["applies"]]
    worst = min(applied, key=lambda each: each["npv_pln"])
    values = {
        "label": worst["label"],
        "npv_pln": worst["npv_pln"],
        "count": len(applied),
        "paying": sum(each["pays"] for each in applied),
    }
    is_provisional = facts.data(model).is_provisional
    if not values["paying"]:
        yield Message(
            "risk_no_stress_pays",
            "The investment pays under none of {count} stresses; the worst ({label}) leaves an "
            "NPV of {npv_pln:,.0f} PLN.",
            **values,
        )
    elif is_provisional:
        yield Message(
            "risk_worst_stress",
            "The worst stress ({label}) leaves an NPV of {npv_pln:,.0f} PLN.",
            **values,
        )
    else:
        yield Message(
            "risk_stresses",
            "The investment pays under {paying} of {count} stresses; the worst ({label}) leaves "
            "an NPV of {npv_pln:,.0f} PLN.",
            **values,
        )
    if not all(result["base"]["npv_by_measure_pln"].values()):
        return
    worst = min(applied, key=lambda each: each["npv_by_measure_pln"]["battery"])
    values = {"label": worst["label"], "npv_pln": worst["npv_by_measure_pln"]["battery"]}
    losing = sum(each["npv_by_measure_pln"]["battery"] <= 0 for each in applied)
    if losing:
        yield Message(
            "risk_battery_loses",
            "The battery itself loses money under {losing} of the stresses; in its worst "
            "({label}) its NPV is {npv_pln:,.0f} PLN.",
            losing=losing,
            **values,
        )
    else:
        yield Message(
            "risk_battery_holds",
            "The battery itself keeps an NPV of {npv_pln:,.0f} PLN in its worst stress ({label}).",
            **values,
        )


def of_years(model: Model, result: Risk) -> Message:
    years = result["years"]
    if model.parameters["contract"] != "spot":
        return Message(
            "risk_of_fixed_price",
            "The contract's price of energy is held for the whole project, so the price years do "
            "not show the risk of its renewal.",
        )
    if len(years) == 1:
        return Message(
            "risk_one_year",
            "This rests on the prices of {year} alone; a probability needs three price years.",
            year=str(years[0]["year"]),
        )
    if result["probability_pays"] is None:
        return Message(
            "risk_two_years",
            "Its NPV is {first_pln:,.0f} PLN at the prices of {first} and {second_pln:,.0f} PLN at "
            "those of {second}; a probability needs three price years.",
            first=str(years[0]["year"]),
            first_pln=years[0]["npv_pln"],
            second=str(years[1]["year"]),
            second_pln=years[1]["npv_pln"],
        )
    return Message(
        "risk_probability",
        "It pays in {share_pct}% of the futures drawn from only {count} price years, and its NPV "
        "exceeds {npv_p90_pln:,.0f} PLN in nine of ten (P90).",
        share_pct=_per_cent(result["probability_pays"]),
        count=len(years),
        npv_p90_pln=result["npv_p90_pln"],
    )


def _per_cent(share: float) -> int:
    """0 and 100 only where they are exact."""
    return round(100 * share) if share in (0, 1) else min(99, max(1, round(100 * share)))


def notes(
    model: Model, request: RiskRequest, years: Sequence[facts.PriceYear], result: Risk
) -> Iterator[Message]:
    """Yield what the analysis rests on. `years` are the price years that were used."""
    p, data = model.parameters, facts.data(model)
    if result["probability_pays"] is None:
        yield Message(
            "risk_too_few_years",
            "Percentiles need three price years, and this analysis has {count}. Add more with "
            '"energia import prices FILE".',
            count=len(years),
        )
    else:
        yield Message(
            "risk_few_years",
            "The percentiles rest on only {count} price years ({years}), each taken as equally "
            "likely and drawn for five project years at a time. The future may lie outside them.",
            count=len(years),
            years=[str(row.year) for row in years],
        )
    if any(row.changes for row in years):
        yield Message(
            "risk_rates_held",
            "The tariff's rates are the same in every price year, and old prices are not indexed "
            "for inflation.",
        )
    if p["contract"] != "spot":
        yield Message(
            "risk_fixed_price",
            "The contract fixes the price of imported energy, so price years and spreads move only "
            "what export earns, and the percentiles understate the risk. To see the market's risk, "
            "assess a copy of the scenario with contract=spot.",
        )
    if moved := [str(row.year) for row in years if row.has_own_weather is False]:
        yield Message(
            "risk_weather_unrelated",
            "The site has no generation of {years}, so weather and prices are unrelated there. "
            "In reality sunny and windy hours are cheap, so the generation may be overvalued.",
            years=moved,
        )
    if lacking := [str(row.year) for row in years if not row.has_export_prices]:
        yield Message(
            "risk_export_prices_replaced",
            'The series "{export_series}" does not cover {years}, so export follows '
            '"{price_series}" there.',
            export_series=data.export_series,
            price_series=p["price_series"],
            years=lacking,
        )
    yield from _of_period(data)
    if any(each["name"] == "no_other_income" and each["applies"] for each in result["stresses"]):
        yield Message(
            "risk_other_income_held",
            "Income from reserves and demand response is the same in every price year.",
        )
    if result["simple_controller"]:
        yield Message(
            "risk_simple_controller",
            "The simple controller is the rule that saves most here: {strategy}.",
            strategy=result["simple_controller"],
        )
    if result["simple_controller"] == "timer":
        yield Message(
            "risk_timer_chosen",
            "The timer's hours were chosen for this battery, on the data that it is billed on.",
        )
    if request.quick and p["emax"]:
        yield Message(
            "risk_degradation_borrowed",
            "In every case the ageing battery loses the same share of its saving as in the "
            "scenario itself.",
        )


def _of_period(data: facts.Data) -> Iterator[Message]:
    period_years = data.period_years or 0
    if period_years < 0.99:
        yield Message(
            "risk_short_period",
            "The data cover only {days:,.0f} days. Each price year is judged on those days alone "
            "and scaled to a year, so do not invest on these figures.",
            days=data.days,
        )
    elif period_years > 1.1:
        yield Message(
            "risk_long_period",
            "The period is longer than a year, so the price years overlap and differ less than "
            "single years do. Narrow it to one year with period_start and period_end.",
        )
    elif not str(data.first_day).endswith(("-01-01", "-12-31")):
        yield Message(
            "risk_not_calendar_year",
            "The period is not a calendar year. A price year has the same months, and is named "
            "after the year in which it starts.",
        )


def year_partial(year: int, series: str) -> Message:
    return Message(
        "risk_year_partial",
        'The year {year} is left out: the series "{series}" covers only a part of its period, or '
        "has a gap above max_gap_h.",
        year=str(year),
        series=series,
    )


def year_refused(year: int, why: str) -> Message:
    return Message(
        "risk_year_refused", "The year {year} is left out. {why}", year=str(year), why=why
    )
