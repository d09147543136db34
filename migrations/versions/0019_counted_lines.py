"""What a line of a run's bill counts towards yearly figures."""

from app.db.install import run_sql_beside

revision = "0019"
down_revision = "0018"


def upgrade() -> None:
    run_sql_beside(__file__)
