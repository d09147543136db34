"""The coded reason for which a portfolio's row failed."""

from app.db.install import run_sql_beside

revision = "0017"
down_revision = "0016"


def upgrade() -> None:
    run_sql_beside(__file__)
