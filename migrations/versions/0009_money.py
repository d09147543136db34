"""More tariff groups; the deposit's VAT and excise on own use; new PV, tax and the loan."""

from app.db.install import run_sql_beside

revision = "0009"
down_revision = "0008"


def upgrade() -> None:
    run_sql_beside(__file__)
