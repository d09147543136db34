"""The parameters of the bill and the investment case, and what a run stores of them."""

from app.db.install import run_sql_beside

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    run_sql_beside(__file__)
