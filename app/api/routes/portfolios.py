"""The portfolios that `energia portfolio` has stored."""

from fastapi import APIRouter, Response

from app.api.dependencies import Database, or_404
from app.api.routes.report import Lang
from app.core import language
from app.report import XLSX
from app.report.portfolio import render_workbook
from app.studies.portfolio import stored

router = APIRouter(tags=["portfolios"])


@router.get("/api/portfolios")
def list_portfolios(connection: Database) -> list[stored.ListedPortfolio]:
    """Each with its totals, the newest first."""
    return stored.totals(connection)


@router.get("/api/portfolios/{portfolio}")
def get_portfolio(connection: Database, portfolio: str) -> stored.Portfolio:
    """The ranking that `energia portfolio --json` prints, also while that is still running."""
    with or_404():
        return stored.portfolio(connection, portfolio)


@router.get(
    "/api/portfolios/{portfolio}/ranking.xlsx",
    response_class=Response,
    responses={200: {"content": {XLSX: {}}}},
)
def get_portfolio_workbook(connection: Database, portfolio: str, lang: Lang = None) -> Response:
    """The ranking, with each site's advice, measures and warnings."""
    with or_404(), language.using(lang):
        content = render_workbook(connection, portfolio)
    disposition = 'attachment; filename="ranking.xlsx"'
    return Response(content, media_type=XLSX, headers={"Content-Disposition": disposition})
