"""The job queue, the files that wait in it, and the workers' heartbeats."""

from app.db.install import run_sql_beside

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    run_sql_beside(__file__)
