"""The stored detail of a run's bill and investment case."""

from typing import Any

from app.db import Connection
from etl.errors import Refusal


def bill(connection: Connection, run_id: int) -> list[dict[str, Any]]:
    _require(connection, run_id)
    return connection.execute(
        """
        select bill_case, month, line, kind, amount_pln::float8
        from output.run_bill
        join output.bill_case as c using (bill_case) join output.bill_line as l using (line)
        where run_id = %s order by c.position, month, l.position
        """,
        [run_id],
    ).fetchall()


def capacity_days(connection: Connection, run_id: int) -> list[dict[str, Any]]:
    if not _require(connection, run_id)["has_steps"]:
        raise Refusal(
            "days_pruned",
            "Run {run_id} is old: it keeps its bill, but its days were pruned.",
            run_id=run_id,
        )
    return connection.execute(
        "select * from output.run_capacity_day where run_id = %s order by bill_case, local_date",
        [run_id],
    ).fetchall()


def cash_flow(connection: Connection, run_id: int) -> list[dict[str, Any]]:
    _require(connection, run_id)
    return connection.execute(
        "select * from output.run_cash_flow where run_id = %s order by investment, year", [run_id]
    ).fetchall()


def outages(connection: Connection, run_id: int) -> list[dict[str, Any]]:
    _require(connection, run_id)
    return connection.execute(
        "select * from output.run_outage where run_id = %s order by month_number, local_hour",
        [run_id],
    ).fetchall()


def _require(connection: Connection, run_id: int) -> dict[str, Any]:
    run = connection.execute(
        "select has_steps from output.run where run_id = %s and bill is not null", [run_id]
    ).fetchone()
    if run is None:
        raise Refusal("no_such_bill", "There is no run {run_id} with a bill.", run_id=run_id)
    return run
