"""A stored portfolio. Its types are also the replies of the command and of the routes."""

from datetime import UTC
from typing import Any, Literal, cast

from typing_extensions import TypedDict  # Before Python 3.12, pydantic takes no other.

from app.db import Connection
from etl import messages
from etl.errors import Refusal
from etl.messages import Message

_TOTALS = """
    select * from output.portfolio_total where portfolio = coalesce(%s, portfolio)
    order by listed_at desc
"""
_RANKING = "select * from output.portfolio_ranking where portfolio = %s order by rank, file_row"

AGAINST_TODAY = Message(
    "portfolio_against_today",
    "Each site is compared with today, so its saving and NPV count the free measures too.",
)


class Figures(TypedDict):
    """The figures of all measures that pay. Each is None until there is an advice."""

    npv_pln: float | None
    capex_pln: float | None
    annual_savings_pln: float | None
    annual_opex_pln: float | None
    today_bill_pln: float | None
    pv_kwp: float | None
    power_kw: float | None
    energy_kwh: float | None


class PortfolioTotal(Figures):
    sites: int
    advised_sites: int
    failed_sites: int


class ListedPortfolio(PortfolioTotal):
    portfolio: str
    listed_at: str


class RankedSite(Figures):
    rank: int | None
    site: str
    file_row: int
    status: Literal["waiting", "advised", "failed"]
    problem: str | None
    npv_per_capex: float | None
    today_tariff: str | None
    tariff: str | None
    today_contracted_kw: float | None
    contracted_kw: float | None
    period_days: int | None
    recommended_scenario: str | None
    analysis_id: int | None
    answer: list[str]
    warnings: list[str]
    findings: list[dict[str, str]]
    outdated: str | None


class Portfolio(TypedDict):
    portfolio: str
    listed_at: str
    total: PortfolioTotal
    sites: list[RankedSite]


class AdvisedPortfolio(Portfolio):
    unchanged_sites: int


def totals(connection: Connection) -> list[ListedPortfolio]:
    """Return every portfolio with its totals, the newest first."""
    return cast("list[ListedPortfolio]", _totals(connection, None))


def portfolio(connection: Connection, name: str) -> Portfolio:
    """Return a portfolio's totals and its sites, the highest NPV first."""
    if not (found := _totals(connection, name)):
        raise Refusal("no_such_portfolio", 'There is no portfolio "{name}".', name=name)
    [total] = found
    return {
        "portfolio": total.pop("portfolio"),
        "listed_at": total.pop("listed_at"),
        "total": cast("PortfolioTotal", total),
        "sites": [_site(row) for row in connection.execute(_RANKING, [name])],
    }


def _totals(connection: Connection, name: str | None) -> list[dict[str, Any]]:
    return [
        row | {"listed_at": f"{row['listed_at'].astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"}
        for row in connection.execute(_TOTALS, [name])
    ]


def _site(row: dict[str, Any]) -> RankedSite:
    del row["portfolio"]
    row["problem"] = row.pop("problem_record") or row["problem"]
    sentences = {key: row[key] and Message.from_record(row[key]) for key in ("problem", "outdated")}
    answer = messages.read(row["answer"])
    return cast(
        "RankedSite", row | sentences | {"answer": answer} | messages.reply(row["warnings"])
    )
