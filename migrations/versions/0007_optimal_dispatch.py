"""The solver's parameters, its schedules, and comparisons of strategies."""

from app.db.install import run_sql_beside

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    run_sql_beside(__file__)
