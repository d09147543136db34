"""What was run, the answer, the warnings and the totals."""

from app import runs
from app.db import Connection
from app.panels.queries import Result
from app.report.sheets import Sheet

_HEADING = ["site", "scenario", "run_id", "start_utc", "end_utc", "step_minutes"]
_AUDIT = ["finished_at", "engine_version", "input_fingerprint"]


def _rows(connection: Connection, run_id: int) -> Result:
    run = runs.summary(connection, run_id)
    answer = connection.execute(
        "select sentence from output.latest_answer where site = %s and scenario = %s"
        " order by position",
        [run["site"], run["scenario"]],
    )
    rows = [(name, run[name]) for name in _HEADING]
    rows += [("answer", row["sentence"]) for row in answer]
    rows += [("warning", warning) for warning in run["warnings"]]
    rows += sorted(run["totals"].items())
    rows += [
        (f"{used['input']}_source", file["source"])
        for used in run["inputs"]
        for file in used["files"]
    ]
    return Result(["name", "value"], rows + [(name, run[name]) for name in _AUDIT])


SHEET = Sheet("Summary", 10, _rows)
