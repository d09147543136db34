"""Every dashboard query on a 15-minute year, as the reader; and writing the two files."""

from collections.abc import Iterator
from functools import partial

from app.db import connect
from app.model.intake import Intake
from app.model.scenarios import Scenario
from app.panels import Dashboard, all_dashboards, queries
from app.report import render_html, render_workbook
from benchmarks.common import Figure, new_database, plant, seconds
from tests.panels import example

LIMIT_MS = 100


def _queries(dashboard: Dashboard) -> Iterator[tuple[str, str]]:
    yield from [("Site", queries.SITES), ("Scenario", queries.SCENARIOS)]
    yield from ((panel.title, panel.sql) for panel in dashboard.views if panel.in_grafana)
    for form in dashboard.forms:
        for sql in (form.initial_sql, *(field.choices_sql for field in form.fields)):
            if sql:
                yield form.title, sql


def measure() -> Iterator[Figure]:
    with new_database() as url, connect(url, autocommit=True) as connection:
        job = Intake(Scenario("plant"), plant(15), {"tariff": "pge_b23", "contracted_power_mw": 2})
        with connection.transaction():
            selection = example.make(connection, job)
        dashboards = all_dashboards(connection)
        connection.execute("set role energia_reader")
        for dashboard in dashboards:
            times = [
                (1000 * seconds(partial(queries.fetch, connection, sql, selection)), title)
                for title, sql in _queries(dashboard)
            ]
            slowest_ms, title = max(times)
            detail = f"{title}; of {len(times)}"
            name = f"{dashboard.title}, slowest query"
            yield Figure(name, slowest_ms, "ms", at_most=LIMIT_MS, detail=detail)
        for name, render in (("HTML report", render_html), ("Workbook", render_workbook)):
            yield Figure(name, seconds(partial(render, connection, job.scenario), repeats=1), "s")
