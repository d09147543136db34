"""The numbers that a reader may change, and the figures that follow through the sheet Cash flow."""

from typing import Any

from app.core.language import ENGLISH, N_, current
from app.db import Connection
from app.model.scenarios import Scenario
from app.panels.queries import Result
from app.report.one_run import out_of_date
from app.report.sheets.cells import Formula, InputCell, in_words
from etl.messages import Message

_INPUTS = [
    "discount_rate",
    "capex_per_kwh",
    "capex_per_kw",
    "capex_fixed_pln",
    "grant_pct",
    "opex_pct",
    "price_growth_pct",
    "replacement_cost_pct",
    "residual_value_pct",
    "income_tax_pct",
    "depreciation_pct",
    "loan_share_pct",
    "loan_rate_pct",
    "loan_years",
]

# A run from before there was a residual value credited none.
_RUN = """
    select site, scenario, economics, coalesce(figures, economics -> 'project') as project,
        params.default_values() || '{"residual_value_pct": 0}' || parameters as parameters
    from output.run left join output.run_investment using (run_id) where run_id = %s
"""

_NOTE = Message(
    "workbook_is_live",
    "Change a yellow cell, and the figures below and the sheet Cash flow follow. The other sheets "
    "keep the figures of the run.",
)
_COMPARED_WITH = {
    "battery": N_("Without the loan, against the same site, tariff and PV with no battery."),
    "project": N_(
        "Without the loan. For an advice, this is its investment, against the site after the free "
        "measures."
    ),
}


def rows(connection: Connection, run_id: int) -> Result:
    """Return the sheet's rows, or none for a run that has no bill."""
    columns = ["name", "value", "in_the_run", "unit", "meaning"]
    run = connection.execute(_RUN, [run_id]).fetchall()[0]
    battery, p = run["economics"], run["parameters"]
    if battery is None:
        return Result(columns, [])
    catalogue = {row["name"]: row for row in connection.execute("table params.parameter")}
    notice = out_of_date(connection, Scenario(run["site"], run["scenario"]))
    lines: list[tuple[Any, ...]] = [("warning", None, None, None, notice)] if notice else []
    lines.append(("note", None, None, None, _NOTE))
    for name in _INPUTS:
        about = catalogue[name]
        shown = name if current() == ENGLISH else about["label"]
        lines.append((shown, InputCell(name, p[name]), p[name], about["unit"], about["meaning"]))

    price = battery["capex_before_grant_pln"]
    if project := run["project"]:
        paid_share = 1 - p["grant_pct"] / 100
        whole = project.get("capex_before_grant_pln", project["capex_pln"] / (paid_share or 1))
        generation = InputCell("generation_capex_pln", whole - price)
        lines.append(
            (generation.name, generation, generation.value, "PLN", N_("Before the grant."))
        )
    kwh, kw = battery["energy_kwh"], battery["power_kw"]
    formula = f"={kwh}*capex_per_kwh+{kw}*capex_per_kw+capex_fixed_pln" if kwh else "=0"
    lines.append(_figure("battery_capex_pln", formula, price, "PLN", N_("Before the grant.")))
    for investment, figures in [("battery", battery), ("project", project)]:
        if figures:
            lines += _figures(investment, figures, p["project_years"])
    return Result(columns, [(in_words(name), *cells) for name, *cells in lines])


def _figures(investment: str, figures: dict[str, Any], years: int) -> list[tuple[Any, ...]]:
    def irr(column: str, key: str) -> str:
        guess = round((figures.get(key) or 10) / 100, 4)  # of two roots, this finds the run's
        return f'IFERROR(100*IRR({investment}_yearly_{column},{guess}),"")'

    has_loan = f"AND(loan_share_pct>0,loan_years<={years})"
    return [
        _figure(f"{investment}_{key}", formula, figures.get(key), unit, meaning)
        for key, formula, unit, meaning in [
            (
                "npv_pln",
                f"=SUM({investment}_yearly_discounted_pln)",
                "PLN",
                _COMPARED_WITH[investment],
            ),
            ("irr_pct", "=" + irr("net_pln", "irr_pct"), "%", N_("Without the loan.")),
            (
                "equity_irr_pct",
                f'=IF({has_loan},{irr("equity_pln", "equity_irr_pct")},"")',
                "%",
                N_("Under a loan that is repaid within the project."),
            ),
        ]
    ]


def _figure(
    name: str, formula: str, value: float | None, unit: str, meaning: str
) -> tuple[Any, ...]:
    return name, Formula(formula, value, name), value, unit, meaning
