"""Every step, with the columns of `energia run --steps`."""

from datetime import date, datetime

from app.db import Connection
from app.model.runs import steps
from app.panels.queries import Result
from app.report.sheets import Sheet


def _rows(connection: Connection, run_id: int) -> Result:
    rows = steps.rows(connection, run_id)
    for row in rows:  # local times as dates, which a pivot table can group
        row["ts_local"] = datetime.fromisoformat(row["ts_local"])
        row["local_date"] = date.fromisoformat(row["local_date"])
    return Result(list(rows[0]), [tuple(row.values()) for row in rows])


SHEET = Sheet("Steps", 80, _rows)
