"""A portfolio's ranking as a workbook."""

from app.core.language import N_, said
from app.db import Connection
from app.panels.queries import Result
from app.report.workbook import workbook_of
from app.studies.portfolio.stored import LABELS, portfolio

_RUNG_LABELS = {
    "scenario": N_("Scenario"),
    "pays": N_("Pays"),
    **{name: LABELS[name] for name in ("tariff", "contracted_kw", "pv_kwp", "power_kw")},
    **{name: LABELS[name] for name in ("energy_kwh", "capex_pln", "annual_savings_pln", "npv_pln")},
    "annual_bill_pln": N_("Bill a year, PLN"),
    "payback_years": N_("Payback, years"),
    "irr_pct": N_("IRR, %"),
}
_LADDERS = """
    select site, a.result -> 'ladder' as ladder
    from output.portfolio_ranking as r join output.analysis as a using (analysis_id, site)
    where portfolio = %s
"""


def render_workbook(connection: Connection, name: str) -> bytes:
    """In the current language."""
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
