"""New PV: profiles of its own, and the parameters that choose among them."""

from app.db.install import run_sql_beside

revision = "0016"
down_revision = "0015"


def upgrade() -> None:
    run_sql_beside(__file__)
