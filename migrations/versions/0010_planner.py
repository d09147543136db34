"""Night export as a permission, and the reasons of a controller's steps."""

from app.db.install import run_sql_beside

revision = "0010"
down_revision = "0009"


def upgrade() -> None:
    run_sql_beside(__file__)
