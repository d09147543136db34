"""The parameters of the energy model and of the rule-based strategies."""

from app.db.install import run_sql_beside

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    run_sql_beside(__file__)
