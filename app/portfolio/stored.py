"""A stored portfolio, as a JSON reply and as a workbook."""

from datetime import UTC
from typing import Any

from app.db import Connection
from app.language import N_, said
from etl import messages
from etl.errors import InputError
from etl.messages import Message

LABELS = {
    "rank": N_("Rank"),
    "site": N_("Site"),
    "npv_pln": N_("NPV, PLN"),
    "capex_pln": N_("CAPEX, PLN"),
    "annual_savings_pln": N_("Saves a year, PLN"),
    "annual_opex_pln": N_("OPEX a year, PLN"),
    "npv_per_capex": N_("NPV / CAPEX"),
    "today_bill_pln": N_("Bill today, PLN"),
    "today_tariff": N_("Tariff today"),
    "tariff": N_("Tariff"),
    "today_contracted_kw": N_("Contract today, kW"),
    "contracted_kw": N_("Contract, kW"),
    "pv_kwp": N_("New PV, kWp"),
    "power_kw": N_("Battery, kW"),
    "energy_kwh": N_("Battery, kWh"),
    "period_days": N_("Days of data"),
    "recommended_scenario": N_("Scenario"),
    "outdated": N_("Out of date"),
}
_RUNG_LABELS = {
    "scenario": N_("Scenario"),
    "pays": N_("Pays"),
    **{name: LABELS[name] for name in ("tariff", "contracted_kw", "pv_kwp", "power_kw")},
    **{name: LABELS[name] for name in ("energy_kwh", "capex_pln", "annual_savings_pln", "npv_pln")},
    "annual_bill_pln": N_("Bill a year, PLN"),
    "payback_years": N_("Payback, years"),
    "irr_pct": N_("IRR, %"),
}
_RANKING = "select * from output.portfolio_ranking where portfolio = %s order by rank, file_row"
_LADDERS = """
    select site, a.result -> 'ladder' as ladder
    from output.portfolio_ranking as r join output.analysis as a using (analysis_id, site)
    where portfolio = %s
"""


def totals(connection: Connection, name: str | None = None) -> list[dict[str, Any]]:
    """Of one portfolio or of all, the newest first."""
    rows = connection.execute(
        "select * from output.portfolio_total where portfolio = coalesce(%s, portfolio)"
        " order by listed_at desc",
        [name],
    )
    return [
        row | {"listed_at": f"{row['listed_at'].astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"}
        for row in rows
    ]


def portfolio(connection: Connection, name: str) -> dict[str, Any]:
    if not (found := totals(connection, name)):
        raise InputError(f'There is no portfolio "{name}"; "energia portfolio" makes one.')
    [total] = found
    about = {key: total.pop(key) for key in ("portfolio", "listed_at")}
    sites = [_site(row) for row in connection.execute(_RANKING, [name])]
    return about | {"total": total, "sites": sites}


def _site(row: dict[str, Any]) -> dict[str, Any]:
    del row["portfolio"]
    sentences = {key: row[key] and Message.from_record(row[key]) for key in ("problem", "outdated")}
    answer = messages.read(row["answer"])
    return row | sentences | {"answer": answer} | messages.reply(row["warnings"])


def render_workbook(connection: Connection, name: str) -> bytes:
    """In the current language."""
    from app.panels.queries import Result
    from app.report.workbook import workbook_of

    stored = portfolio(connection, name)
    advised = [site for site in stored["sites"] if site["status"] == "advised"]
    ladders = {row["site"]: row["ladder"] for row in connection.execute(_LADDERS, [name])}
    total = stored["total"] | {"site": said(N_("All sites"))}

    def sentences(key: str, label: str) -> Result:
        rows = [(site["site"], said(text)) for site in advised for text in site[key]]
        return Result([LABELS["site"], label], rows)

    ranking = [
        tuple(
            said(row[key]) if key == "outdated" and row.get(key) else row.get(key) for key in LABELS
        )
        for row in [*advised, total]
    ]
    others = [
        (site["file_row"], site["site"], said(site["problem"] or N_("It is not advised yet.")))
        for site in stored["sites"]
        if site["status"] != "advised"
    ]
    rungs = [
        (site["site"], *(rung[key] for key in _RUNG_LABELS))
        for site in advised
        for rung in ladders.get(site["site"], [])
    ]
    return workbook_of(
        {
            N_("Ranking"): Result(list(LABELS.values()), ranking),
            N_("Not advised"): Result([N_("Row"), LABELS["site"], N_("Why")], others),
            N_("Advice"): sentences("answer", N_("Advice")),
            N_("Measures"): Result([LABELS["site"], *_RUNG_LABELS.values()], rungs),
            N_("Warnings"): sentences("warnings", N_("Warning")),
        }
    )
