"""Distribution tariffs and national rates, with those of 2026."""

from app.db.install import run_sql_beside

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    run_sql_beside(__file__)
