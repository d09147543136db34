"""Portfolios: their rows, and the sites that they have stored."""

from app.db.install import run_sql_beside

revision = "0015"
down_revision = "0014"


def upgrade() -> None:
    run_sql_beside(__file__)
