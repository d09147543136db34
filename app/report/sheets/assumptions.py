"""The numbers that a reader may change, and the figures that follow through the sheet Cash flow."""

from typing import Any

from app.core.language import ENGLISH, N_, current
from app.db import Connection
from app.panels.queries import Result
from app.report.sheets import Formula, Input, Sheet
from app.report.sheets.summary import out_of_date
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
    select economics,
        params.default_values() || '{"residual_value_pct": 0}' || parameters as parameters
    from output.run where run_id = %s
"""

_NOTE = Message(
    "workbook_is_live",
    "Change a yellow cell, and the figures below and the sheet Cash flow follow. The other sheets "
    "keep the figures of the run.",
)


def _rows(connection: Connection, run_id: int) -> Result:
    columns = ["name", "value", "in_the_run", "unit", "meaning"]
    run = connection.execute(_RUN, [run_id]).fetchall()[0]
    battery, p = run["economics"], run["parameters"]
    if battery is None:
        return Result(columns, [])
    catalogue = {row["name"]: row for row in connection.execute("table params.parameter")}
    rows: list[tuple[Any, ...]] = [
        ("warning", None, None, None, said) for said in out_of_date(connection, run_id)
    ]
    rows.append(("note", None, None, None, _NOTE))
    for name in _INPUTS:
        about = catalogue[name]
        shown = name if current() == ENGLISH else about["label"]
        rows.append((shown, Input(name, p[name]), p[name], about["unit"], about["meaning"]))

    price = battery["capex_before_grant_pln"]
    if project := battery["project"]:
        paid_share = 1 - p["grant_pct"] / 100
        whole = project.get("capex_before_grant_pln", project["capex_pln"] / (paid_share or 1))
        generation = Input("generation_capex_pln", whole - price)
        rows.append((generation.name, generation, generation.value, "PLN", N_("Before the grant.")))
    kwh, kw = battery["energy_kwh"], battery["power_kw"]
    formula = f"={kwh}*capex_per_kwh+{kw}*capex_per_kw+capex_fixed_pln" if kwh else "=0"
    rows.append(_figure("battery_capex_pln", formula, price, "PLN", N_("Before the grant.")))
    for investment, figures in [("battery", battery), ("project", project)]:
        if figures:
            rows += _figures(investment, figures, p["project_years"])
    return Result(columns, rows)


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
                N_("Without the loan."),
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


SHEET = Sheet("Assumptions", 15, _rows, coded=("name",))
