"""Data on which every panel has rows, for tests and benchmarks."""

from dataclasses import replace
from datetime import timedelta

from psycopg.types.json import Jsonb

from app.db import scalar
from app.model import evaluator, runs, scenarios
from app.model.intake import take_in_and_run
from app.model.scenarios import Scenario
from app.panels.queries import whole_run
from app.studies import stored
from app.studies.advice.request import AdviceRequest
from app.studies.compare import compare, keep
from app.studies.risk.declaration import RiskRequest
from app.studies.sensitivity.declaration import SensitivityRequest
from app.studies.sensitivity.study import sensitivity
from app.studies.sizing.declaration import SizingRequest
from app.studies.sizing.study import size

# Two earlier years of prices for the example: the same, and a multiple of it.
_EARLIER_PRICES = """
    insert into input.ceny_godzinowe (series, ts_utc, step_minutes, price_pln_mwh)
    select 'example', ts_utc - back * interval '8736 hours', step_minutes,
        price_pln_mwh * (1 + back / 2.0)
    from input.ceny_godzinowe, generate_series(0, 2) as back
    where series = %(price_series)s
        and ts_utc between %(period_start)s::date - 14 and %(period_end)s::date + 14
    on conflict do nothing
"""


def make(connection, job):
    """Run the job, then add what the dashboards need besides a run."""
    take_in_and_run(connection, replace(job, afresh=False))
    for add in (
        _advice,
        _risk,
        _sizing_and_sensitivity,
        _comparison,
        _second_scenario,
        _gap_and_fetch,
        _portfolio,
    ):
        add(connection, job.scenario)
    return whole_run(connection, job.scenario, runs.latest_run_id(connection, job.scenario))


def _advice(connection, scenario):
    """Of the run's first days only, to be quick."""
    query = "select min(local_date) + 2 from output.latest_step where site = %s and scenario = %s"
    before = scalar(connection, "select to_jsonb(params.of_scenario(%s, %s))", scenario.key)
    days = {"period_end": str(scalar(connection, query, scenario.key)), "capex_per_kwh": 300}
    scenarios.save(connection, scenario, days)
    stored.perform(connection, scenario, AdviceRequest())
    scenarios.save(connection, scenario, before)


def _risk(connection, scenario):
    """Of three of the run's first days only, to be quick."""
    before = scalar(connection, "select to_jsonb(params.of_scenario(%s, %s))", scenario.key)
    days = connection.execute(
        "select (min(local_date) + 14)::text as period_start,"
        " (min(local_date) + 16)::text as period_end"
        " from output.latest_step where site = %s and scenario = %s",
        scenario.key,
    ).fetchall()[0]
    connection.execute(_EARLIER_PRICES, before | days)
    scenarios.save(connection, scenario, days | {"price_series": "example"})
    stored.perform(connection, scenario, RiskRequest(quick=True))
    scenarios.save(connection, scenario, before)
    connection.execute("delete from input.ceny_godzinowe where series = 'example'")


def _sizing_and_sensitivity(connection, scenario):
    """Of the run's first days only, to be quick."""
    days = connection.execute(
        "select min(local_date)::text as period_start, (min(local_date) + 2)::text as period_end"
        " from output.latest_step where site = %s and scenario = %s",
        scenario.key,
    ).fetchone()
    with evaluator.of_scenario(connection, scenario, days) as model:
        for study, request in [
            (size, SizingRequest(power_steps=4, refine=False)),
            (sensitivity, SensitivityRequest()),
        ]:
            stored.keep(model, scenario, request, study(model, request))


def _comparison(connection, scenario):
    """Solving a year would slow every test of the dashboards."""
    first_day = scalar(
        connection,
        "select min(local_date) from output.latest_step where site = %s and scenario = %s",
        scenario.key,
    )
    week = {"period_end": str(first_day + timedelta(days=6))}
    keep(connection, scenario, compare(connection, scenario, week))


def _second_scenario(connection, scenario):
    larger = Scenario(scenario.site, "larger battery")
    scenarios.copy(connection, scenario, larger.name)
    scenarios.save(connection, larger, {"emax": 4})
    runs.run_scenario(connection, larger)


def _gap_and_fetch(connection, scenario):
    connection.execute(
        """
        update input.konsumpcja set p_load_mw = null where site = %(site)s
        and ts_utc = (select min(ts_utc) + '1 day' from input.konsumpcja where site = %(site)s)
        """,
        {"site": scenario.site},
    )
    connection.execute(
        "insert into input.price_fetch (source, first_day, last_day, status)"
        " values ('pse', current_date, current_date, 'not_published')"
    )
    runs.run_scenario(connection, scenario)


def _portfolio(connection, scenario):
    """Of the advice that is made above."""
    rows = [
        {"file_row": 2, "site": scenario.site, "status": "advised"},
        {"file_row": 3, "site": "", "status": "failed", "problem": "The row names no load file."},
    ]
    connection.execute("select util.list_portfolio('example', %s)", [Jsonb(rows)])
    connection.execute(
        """
        insert into util.portfolio_site (site, portfolio, analysis_id)
        select site, 'example', max(analysis_id) from output.analysis
        where site = %s and kind = 'advice' group by site on conflict do nothing
        """,
        [scenario.site],
    )
