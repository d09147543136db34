"""Warnings with codes, a schedule's degraded years, and more kinds of analysis."""

from app.db.install import run_sql_beside

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    run_sql_beside(__file__)
