"""A limit on a run's steps, and so on its memory."""

from app.db.install import run_sql_beside

revision = "0013"
down_revision = "0012"


def upgrade() -> None:
    run_sql_beside(__file__)
