"""The cash flow by year, as formulas of the sheet Assumptions.

The formulas repeat util.cash_flow. A test recalculates them with LibreOffice and holds them to it.
"""

from itertools import groupby
from typing import Any

from xlsxwriter.utility import xl_rowcol_to_cell

from app.db import Connection
from app.panels.queries import Result
from app.report.sheets.cells import Formula

# The last three columns are what the simulation gave, which no formula can change.
_YEARS = """
    select investment, year, capacity_kwh, discharge_mwh, savings_pln, capex_pln, opex_pln,
        replacement_pln, net_pln, discounted_pln, cumulative_pln, cumulative_discounted_pln,
        residual_value_pln, reserve_income_pln, dsr_income_pln, depreciation_pln, tax_pln,
        loan_pln, interest_pln, repayment_pln, equity_pln,
        savings_pln / (1 + p.price_growth_pct / 100) ^ (year - 1) as savings_before_growth_pln,
        coalesce(replacements, 0) as replacements, coalesce(unused_share, 0) as unused_life_share
    from output.run
    join output.latest_investment_flow using (run_id)
    cross join jsonb_populate_record(params.defaults(), parameters) as p
    left join util.battery_life(p, (economics -> 'annual_discharge_mwh')::float8) using (year)
    where run_id = %s order by investment, year
"""

_PRICES = {"battery": "battery_capex_pln", "project": "(battery_capex_pln+generation_capex_pln)"}
_NEW_BATTERY = "battery_capex_pln*replacement_cost_pct/100"
_INSTALMENT = "loan_rate_pct/100,{year},loan_years,{first[loan_pln]}"

# {column} is a cell of the same row, {above[column]} of the year before, {first[column]} of year 0.
_YEAR_0 = {
    "capex_pln": "{price}*(1-grant_pct/100)",
    "net_pln": "-{capex_pln}",
    "discounted_pln": "{net_pln}",
    "cumulative_pln": "{net_pln}",
    "cumulative_discounted_pln": "{net_pln}",
    "loan_pln": "{capex_pln}*loan_share_pct/100",
    "equity_pln": "{net_pln}+{loan_pln}",
}
_EARNED = "{savings_pln}+{reserve_income_pln}+{dsr_income_pln}+{residual_value_pln}-{opex_pln}"
_LATER_YEARS = {
    "savings_pln": "{savings_before_growth_pln}*(1+price_growth_pct/100)^({year}-1)",
    "opex_pln": "{price}*opex_pct/100",
    "replacement_pln": "{replacements}*" + _NEW_BATTERY,
    "residual_value_pln": "{unused_life_share}*" + _NEW_BATTERY + "*residual_value_pct/100",
    "depreciation_pln": "{depreciation}",
    "tax_pln": "(" + _EARNED + "-{depreciation_pln})*income_tax_pct/100",
    "net_pln": _EARNED + "-{replacement_pln}-{tax_pln}",
    "discounted_pln": "{net_pln}/(1+discount_rate)^{year}",
    "cumulative_pln": "{above[cumulative_pln]}+{net_pln}",
    "cumulative_discounted_pln": "{above[cumulative_discounted_pln]}+{discounted_pln}",
    "interest_pln": "IF({year}>loan_years,0,-IPMT(" + _INSTALMENT + "))",
    "repayment_pln": "IF({year}>loan_years,0,-PPMT(" + _INSTALMENT + "))",
    "equity_pln": "{net_pln}-{repayment_pln}-{interest_pln}*(1-income_tax_pct/100)",
}


def rows(connection: Connection, run_id: int) -> Result:
    """Return a row for each year of each investment."""
    stored = connection.execute(_YEARS, [run_id]).fetchall()
    lines: list[tuple[Any, ...]] = []
    for _, years in groupby(stored, lambda year: year["investment"]):
        lines += _with_formulas(list(years), first_row=len(lines) + 1)
    return Result(list(stored[0]) if stored else [], lines)


def _with_formulas(years: list[dict[str, Any]], first_row: int) -> list[tuple[Any, ...]]:
    """Return one investment's rows. Its columns get names such as battery_yearly_net_pln."""
    investment = years[0]["investment"]
    cells = [
        {column: xl_rowcol_to_cell(first_row + year, x) for x, column in enumerate(years[0])}
        for year in range(len(years))
    ]
    lines = []
    for year, values in enumerate(years):
        references = cells[year] | {
            "first": cells[0],
            "above": cells[year - 1],
            "price": _PRICES[investment],
            "depreciation": _depreciation(years, cells, year),
        }
        formulas = {
            column: Formula(
                "=" + template.format(**references),
                values[column],
                name=None if year else f"{investment}_yearly_{column}",
                height=len(years),
            )
            for column, template in (_LATER_YEARS if year else _YEAR_0).items()
        }
        lines.append(tuple((values | formulas).values()))
    return lines


def _depreciation(years: list[dict[str, Any]], cells: list[dict[str, str]], year: int) -> str:
    """Return the formula of a year's tax depreciation of the CAPEX and of each replacement.

    The last year also deducts what is left of the replacements.
    """

    def share(age: int) -> str:
        return f"MIN(1,{age}*depreciation_pct/100)" if age > 0 else "0"

    terms = [f"{cells[0]['capex_pln']}*({share(year)}-{share(year - 1)})"]
    for bought in range(1, year + 1):
        if years[bought]["replacements"]:
            by_now = "1" if year == len(years) - 1 else share(year - bought)
            terms.append(
                f"{cells[bought]['replacement_pln']}*({by_now}-{share(year - bought - 1)})"
            )
    return "+".join(terms)
