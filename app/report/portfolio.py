"""A portfolio's ranking as a workbook."""

from collections.abc import Iterable, Mapping
from typing import Any

from app.core.fields import FIELDS
from app.core.language import N_, said
from app.db import Connection
from app.panels.queries import Result
from app.report.workbook import workbook_of
from app.studies.portfolio.stored import AGAINST_TODAY, portfolio
from etl.messages import Message

_OF_SITE = (
    *("rank", "site", "npv_pln", "capex_pln", "annual_savings_pln", "annual_opex_pln"),
    *("npv_per_capex", "today_bill_pln", "today_tariff", "tariff", "today_contracted_kw"),
    *("contracted_kw", "pv_kwp", "power_kw", "energy_kwh", "period_days", "recommended_scenario"),
)
_OF_RUNG = (
    *("site", "scenario", "pays", "tariff", "contracted_kw", "pv_kwp", "power_kw", "energy_kwh"),
    *("capex_pln", "annual_savings_pln", "npv_pln", "annual_bill_pln", "payback_years", "irr_pct"),
)
_LADDERS = """
    select site, a.result -> 'ladder' as ladder
    from output.portfolio_ranking as r join output.analysis as a using (analysis_id, site)
    where portfolio = %s
"""


def render_workbook(connection: Connection, name: str) -> bytes:
    """Return the .xlsx file's content, in the current language."""
    stored = portfolio(connection, name)
    advised = [site for site in stored["sites"] if site["status"] == "advised"]
    ladders = {row["site"]: row["ladder"] for row in connection.execute(_LADDERS, [name])}
    total = stored["total"] | {"site": said(N_("All sites")), "note": AGAINST_TODAY}
    others = [
        site | {"problem": said(site["problem"] or N_("It is not advised yet."))}
        for site in stored["sites"]
        if site["status"] != "advised"
    ]
    answers = [site | {"decision": said(text)} for site in advised for text in site["answer"]]
    warnings = [site | {"warning": said(text)} for site in advised for text in site["warnings"]]
    rungs = [site | rung for site in advised for rung in ladders.get(site["site"], [])]
    return workbook_of(
        {
            N_("Ranking"): _sheet([*advised, total], *_OF_SITE, "outdated", "note"),
            N_("Not advised"): _sheet(others, "file_row", "site", "problem"),
            N_("Advice"): _sheet(answers, "site", "decision", "outdated"),
            N_("Measures"): _sheet(rungs, *_OF_RUNG, "outdated"),
            N_("Warnings"): _sheet(warnings, "site", "warning"),
        }
    )


def _sheet(rows: Iterable[Mapping[str, Any]], *names: str) -> Result:
    def cell(value: object) -> object:
        return said(value) if isinstance(value, Message) else value

    cells = [tuple(cell(row.get(name)) for name in names) for row in rows]
    return Result([FIELDS[name].heading for name in names], cells)
