"""Runs without day-ahead prices, and the parameters that an advice fitted to the prices."""

from app.db.install import run_sql_beside

revision = "0020"
down_revision = "0019"


def upgrade() -> None:
    run_sql_beside(__file__)
