"""A switch for the capacity fee's discount."""

from app.db.install import run_sql_beside

revision = "0014"
down_revision = "0013"


def upgrade() -> None:
    run_sql_beside(__file__)
