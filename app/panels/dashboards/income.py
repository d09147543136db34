"""Income that is on no bill, and backup power."""

from app.panels import THIS, Dashboard, Kind, Panel
from app.panels.colours import BLUE, GREEN, PURPLE, SKY, SLATE
from app.panels.fields import as_rows, columns, value
from app.panels.status import STATUS

_NO_INCOME = "Set reserve_mw or dsr_pln_kw_year to count other income."
_NO_BACKUP = "Set critical_load_pct to see how long the site lasts in an outage."
_LENGTHS = {"1 h": SKY, "2 h": BLUE, "4 h": GREEN, "8 h": PURPLE, "24 h": SLATE}
_OF_DSR = ("dsr_kw", "usual_import_kw", "import_left_kw")
_OF_RESERVE = (
    *("reserve_kw", "mean_reserve_up_kw", "mean_reserve_down_kw"),
    *("mean_reserve_price_pln_mw_h", "annual_activation_mwh"),
)
_MONTH = "to_char(month_number, 'FM00')"
_HOUR = "to_char(local_hour, 'FM00')"


def _survived(title: str, label: str, start: str) -> Panel:
    """Return a chart of the outages survived. Shares are rounded down, so 100% means all."""
    shares = ", ".join(
        f"floor(sum(outages * survived_{length.replace(' ', '')}_pct) / sum(outages) + 1e-9)"
        f' as "{length}"'
        for length in _LENGTHS
    )
    return Panel(
        title,
        "The share of outages of each length in which the critical load is served throughout.",
        Kind.BARS,
        f'select {start} as "{label}", {shares}'
        f" from output.latest_outage where {THIS} group by 1 order by 1",
        unit="%",
        colours=_LENGTHS,
        if_empty=_NO_BACKUP,
    )


DASHBOARD = Dashboard(
    name="income",
    title="Other income and backup",
    position=16,
    description="What balancing reserves and demand response add, and how long the site lasts in "
    "an outage.",
    panels=[
        STATUS,
        Panel(
            "Other income",
            "It is on no bill, and it is an estimate: no source shows what a battery behind a "
            "meter really earns in Poland. Without it, the reserve is still withheld.",
            Kind.STAT,
            f"""
            select {columns("annual_reserve_income_pln", "annual_dsr_income_pln")},
                {columns("npv_pln", "npv_without_other_income_pln")}
            from output.latest_other_income where {THIS}
            """,
            if_empty=_NO_INCOME,
        ),
        Panel(
            "Savings and other income of each year",
            "Reserve prices fall each year, and a degraded battery has less to sell.",
            Kind.STACKED_BARS,
            f"""
            select year::text as "Year", round(savings_pln::numeric) as "Savings",
                round(reserve_income_pln::numeric) as "Reserves",
                round(dsr_income_pln::numeric) as "Demand response"
            from output.latest_cash_flow
            where {THIS} and investment = 'battery' and year > 0
                and exists (select from output.latest_other_income where {THIS})
            order by year
            """,
            unit="PLN",
            width=12,
            colours={"Savings": GREEN, "Reserves": PURPLE, "Demand response": SKY},
            if_empty=_NO_INCOME,
        ),
        Panel(
            "What is sold",
            "A reserve earns only on what the grid connection has room for. Demand response is "
            "at most the import that the battery leaves.",
            Kind.TABLE,
            f"""
            select f.heading as "Figure", f.value as "Value"
            from output.latest_other_income, {as_rows(*_OF_RESERVE, *_OF_DSR)}
            where {THIS} and case when f.position <= {len(_OF_RESERVE)} then reserve_kw > 0
                else usual_import_kw is not null end
            order by f.position
            """,
            width=12,
            height=10,
            if_empty=_NO_INCOME,
        ),
        Panel(
            "Backup power",
            "An outage is tried from every step, with that step's state of charge and the site's "
            "own generation. This needs an inverter that can run as an island.",
            Kind.TEXT,
            f"""
            select util.stored_verdict(backup) as "Verdict"
            from output.latest_run where {THIS} and backup is not null
            """,
            if_empty=_NO_BACKUP,
        ),
        _survived("Outages survived, by month", "Month", _MONTH),
        _survived("Outages survived, by the hour in which they begin", "Hour", _HOUR),
        Panel(
            "How long the site lasts",
            "The median, by the month and hour in which the outage begins. Hours are counted up "
            "to 72.",
            Kind.HEAT_MAP,
            f"""
            select {_HOUR} as "Hour", {_MONTH} as "Month", {value("median_h")} as "Median"
            from output.latest_outage where {THIS} order by month_number, local_hour
            """,
            unit="h",
            height=15,
            if_empty=_NO_BACKUP,
        ),
    ],
)
