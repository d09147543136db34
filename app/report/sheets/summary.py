"""What was run, the answer, the warnings and the totals."""

from app.core import language
from app.db import Connection
from app.model import runs
from app.panels.queries import Result
from app.report.sheets import Sheet
from etl.messages import Message

_HEADING = ["site", "scenario", "run_id", "start_utc", "end_utc", "step_minutes"]
_AUDIT = ["finished_at", "engine_version", "input_fingerprint"]


def out_of_date(connection: Connection, run_id: int) -> list[Message]:
    """A warning if the scenario has changed since this run, which is its newest."""
    stale = connection.execute(
        "select status from output.scenario_status where run_id = %s and status <> 'current'",
        [run_id],
    )
    return [
        Message(
            "workbook_out_of_date",
            "These results are out of date: the scenario has changed since they were computed.",
        )
        for _ in stale
    ]


def _rows(connection: Connection, run_id: int) -> Result:
    run = runs.summary(connection, run_id)
    answer = connection.execute(
        "select record from output.latest_answer where site = %s and scenario = %s"
        " order by position",
        [run["site"], run["scenario"]],
    )
    rows = [("warning", language.said(said)) for said in out_of_date(connection, run_id)]
    rows += [(name, run[name]) for name in _HEADING]
    rows += [("answer", language.said(Message.from_record(row["record"]))) for row in answer]
    rows += [("warning", language.said(warning)) for warning in run["warnings"]]
    rows += sorted(run["totals"].items())
    rows += [
        (f"{used['input']}_source", file["source"])
        for used in run["inputs"]
        for file in used["files"]
    ]
    return Result(["name", "value"], rows + [(name, run[name]) for name in _AUDIT])


SHEET = Sheet("Summary", 10, _rows, coded=("name",))
