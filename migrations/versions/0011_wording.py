"""The parameters' labels and meanings in the field's usual terms."""

from app.db.install import run_sql_beside

revision = "0011"
down_revision = "0010"


def upgrade() -> None:
    run_sql_beside(__file__)
