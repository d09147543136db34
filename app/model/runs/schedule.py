"""A scenario's stored schedule."""

from psycopg.types.json import Jsonb

from app.db import Connection
from app.model.scenarios import Scenario
from app.planner import problem, solver
from app.planner.degradation import degraded_plans
from app.planner.schedule import Report


def refresh(connection: Connection, scenario: Scenario, report: Report) -> None:
    """Solve the scenario, unless its stored schedule was made for just what it is now."""
    # One statement, so that the key is that of the very inputs that the planner gets.
    due = connection.execute(
        """
        select made_for, input_fingerprint, to_jsonb(p) as parameters, start_utc, d.*
        from util.schedule_due(%s, %s), util.dispatch_problem(steps, p) as d
        """,
        scenario.key,
        binary=True,
    ).fetchone()
    if due is None:
        return
    posed = problem.of_row(due)
    schedule = solver.solve(posed, report)
    connection.execute(
        "delete from output.schedule where site = %s and scenario = %s", scenario.key
    )
    connection.execute(
        """
        insert into output.schedule (
            site, scenario, made_for, input_fingerprint, parameters, start_utc, step_minutes,
            flow_mwh, solver, reasons, degraded_shares, degraded_flow_mwh, without_backup_flow_mwh
        )
        values (
            %s, %s, %s, %s, %s, %s, %s, %b, %s, %b::smallint[], %s::float8[], %b::float8[],
            %b::float8[]
        )
        """,
        [
            *scenario.key,
            due["made_for"],
            due["input_fingerprint"],
            Jsonb(due["parameters"]),
            due["start_utc"],
            round(posed.dt_h * 60),
            schedule.flow_mwh.tolist(),
            Jsonb(schedule.figures),
            None if schedule.reasons is None else schedule.reasons.tolist(),
            *degraded_plans(posed, report).values(),
            _without_backup(posed, report),
        ],
    )


def _without_backup(posed: problem.DispatchProblem, report: Report) -> list[float] | None:
    """The schedule against which the cost of holding charge is found."""
    if not posed.battery.backup_fraction:
        return None
    free = posed.with_battery(backup_fraction=0)
    return list(solver.solve(free, report, with_bound=False).flow_mwh.tolist())
