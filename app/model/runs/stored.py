"""Stored runs."""

from datetime import UTC, datetime
from typing import Any

from app.db import Connection, scalar, sources
from app.model import scenarios
from app.model.figures import with_verdicts
from app.model.scenarios import Scenario
from etl import messages
from etl.errors import Refusal

_OLDER_ENGINE = messages.Message(
    "engine_changed",
    "This run was made by another version of energia, whose figures may differ. Run it again.",
)


def latest_run_id(connection: Connection, scenario: Scenario) -> int:
    scenarios.require(connection, scenario)
    run_id = scalar(
        connection,
        "select run_id from output.latest_run where site = %s and scenario = %s",
        scenario.key,
    )
    if run_id is None:
        raise Refusal(
            "no_run_yet",
            'There is no run of site "{site}", scenario "{name}" yet; "energia run" makes one.',
            **vars(scenario),
        )
    return int(run_id)


def summary(connection: Connection, run_id: int) -> dict[str, Any]:
    """A run without its steps: the object that `energia run --json` prints."""
    run = connection.execute(
        """
        select run_id, site, scenario, start_utc, end_utc, step_minutes, totals, bill, economics,
            solver, backup, coalesce(findings, to_jsonb(warnings)) as warnings, inputs, rates,
            params.changed_from_defaults(parameters) as changed_parameters, parameters,
            input_fingerprint, engine_version, finished_at
        from output.run where run_id = %s
        """,
        [run_id],
    ).fetchone()
    if run is None:
        raise Refusal("no_such_run", "There is no run {run_id}.", run_id=run_id)
    if run["engine_version"] != sources.engine_version():
        run["warnings"].append(_OLDER_ENGINE)
    run |= messages.reply(run["warnings"])
    run["economics"] = with_verdicts(run["economics"])
    run["backup"] = with_verdicts(run["backup"])
    run["bill_statement"] = scalar(
        connection,
        "select coalesce(jsonb_agg(to_jsonb(s) - 'run_id' - 'position' order by position), '[]')"
        " from output.run_bill_statement as s where run_id = %s",
        [run_id],
    )
    return {name: _plain(value) for name, value in run.items()}


def _plain(value: object) -> object:
    if isinstance(value, datetime):
        return f"{value.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"
    return value
