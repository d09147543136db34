"""Reading the planner's problem from the database."""

from psycopg import sql
from psycopg.abc import Params

from app.db import Connection
from app.planner.problem import DispatchProblem, of_row


def read(
    connection: Connection, case: sql.Composable, values: Params | None = None
) -> DispatchProblem:
    """`case` is a query whose one row has `steps` (stage 00) and `p` (resolved parameters)."""
    query = sql.SQL("select d.* from ({}) as c, util.dispatch_problem(steps, p) as d").format(case)
    return of_row(connection.execute(query, values, binary=True).fetchall()[0])
