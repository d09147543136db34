"""The study: what was given, a rung's baseline and its investment, and kept variants."""

from app.db.install import run_sql_beside

revision = "0021"
down_revision = "0020"


def upgrade() -> None:
    run_sql_beside(__file__)
