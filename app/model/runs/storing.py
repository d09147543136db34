"""Computing a run, and storing it with its schedule."""

from collections.abc import Callable
from dataclasses import asdict

from psycopg.types.json import Jsonb

from app.core import progress
from app.db import Connection, scalar
from app.model import evaluator
from app.model.evaluator import Model, Year
from app.model.evaluator.model import AGED_SHARES
from app.model.scenarios import Scenario
from etl.messages import N_

_SCHEDULE_BASIS = """(select
    util.schedule_key(steps, p) as made_for, util.fingerprint(steps, p) as input_fingerprint,
    to_jsonb(p) as parameters, (steps[1]).ts_utc as start_utc,
    (60 * (steps[1]).dt_h)::integer as step_minutes
)"""
_STORE_SCHEDULE = """
    insert into output.schedule (
        site, scenario, made_for, input_fingerprint, parameters, start_utc, step_minutes,
        flow_mwh, solver, reasons, degraded_shares, degraded_flow_mwh, without_backup_flow_mwh
    )
    values (
        %(site)s, %(name)s, %(made_for)s, %(input_fingerprint)s, %(parameters)s, %(start_utc)s,
        %(step_minutes)s, %(flow_mwh)b, %(solver)s, %(reasons)b::smallint[], %(shares)s::float8[],
        %(aged_flow_mwh)b::float8[], %(without_backup_flow_mwh)b::float8[]
    )
"""
_STORE_RUN = """util.store_run(
    %(site)s, %(name)s, steps, given, util.battery_years(%(degraded)s),
    jsonb_populate_record(null::util.baseline, %(baseline)s)
)"""


def run_scenario(
    connection: Connection, scenario: Scenario, report: Callable[[str], None] = lambda _: None
) -> int:
    """Compute, check and store a run in the caller's transaction, and return its id.

    A strategy that needs a schedule is planned first, and `report` hears of that.
    """
    with connection.transaction():
        lock(connection, scenario)
        query = "select util.is_scheduled(params.of_scenario(%s, %s))"
        if not scalar(connection, query, scenario.key):
            return int(scalar(connection, "select output.run_scenario(%s, %s)", scenario.key))
        with (
            evaluator.live(connection, scenario) as model,
            progress.listening(lambda doing, _share: report(doing)),
        ):
            report(N_("Planning"))
            _refresh_schedule(model, scenario)
            report(N_("Replaying the schedule"))
            return int(model.select(_STORE_RUN, name=scenario.name, degraded=None, baseline=None))


def lock(connection: Connection, scenario: Scenario) -> None:
    """Wait for other runs of the scenario, and keep new ones waiting until the transaction ends."""
    connection.execute("select util.lock_scenario(%s, %s)", scenario.key)


def store_run(model: Model, scenario: Scenario, aged: Year) -> int:
    """Store the model as a run of a scenario that has its parameters, and return the run's id.

    It works in the caller's transaction. A rung's year has the baseline of its investment.
    """
    lock(model.connections.caller, scenario)
    if model.is_scheduled:
        _refresh_schedule(model, scenario)
    baseline = aged.baseline and Jsonb(asdict(aged.baseline))
    degraded = Jsonb(aged.degraded)
    return int(model.select(_STORE_RUN, name=scenario.name, degraded=degraded, baseline=baseline))


def queue_if_overtaken(model: Model, stored: list[Scenario]) -> None:
    """Queue these scenarios again if the site's data have changed since the model's snapshot."""
    connection = model.connections.caller
    if not model.connections.snapshot.is_current(connection):
        for scenario in stored:
            reason = N_("the data changed during the study")
            connection.execute("select util.outdate(%s, %s, %s)", [*scenario.key, reason])


def _refresh_schedule(model: Model, scenario: Scenario) -> None:
    """Plan the model, unless the scenario's stored schedule was made for just what it is."""
    connection, basis = model.connections.caller, model.row(_SCHEDULE_BASIS)
    own = "from output.schedule where site = %s and scenario = %s"
    if scalar(connection, f"select made_for {own}", scenario.key) == basis["made_for"]:
        return
    schedule = model.plan(with_bound=True)
    shares = list(AGED_SHARES) if model.parameters["emax"] else []
    aged_flow_mwh = [flow for share in shares for flow in model.plan(share).flow_mwh.tolist()]
    without_backup = None  # The cost of holding charge for backup is found against this schedule.
    if model.parameters["backup_reserve_fraction"]:
        without_backup = model.changed({"backup_reserve_fraction": 0}).plan().flow_mwh.tolist()
    values = {
        "parameters": Jsonb(basis["parameters"]),
        "flow_mwh": schedule.flow_mwh.tolist(),
        "solver": Jsonb(schedule.figures),
        "reasons": None if schedule.reasons is None else schedule.reasons.tolist(),
        "shares": shares,
        "aged_flow_mwh": aged_flow_mwh or None,
        "without_backup_flow_mwh": without_backup,
    }
    connection.execute(f"delete {own}", scenario.key)
    connection.execute(_STORE_SCHEDULE, vars(scenario) | basis | values)
