"""Every query of every dashboard, under the role that Grafana reads with."""

import re
from dataclasses import replace
from datetime import datetime
from decimal import Decimal

import pytest

from app.model import scenarios
from app.model.scenarios import Scenario
from app.panels import Kind, queries
from app.panels.queries import fetch
from etl.messages import Message

# A letter a column: text, number, time, boolean; ? where it holds only nulls.
SHAPES = {
    Kind.STAT: "[sn?]+",
    Kind.TEXT: "s",
    Kind.TABLE: "[sntb?]+",
    Kind.BARS: "s[n?]+",
    Kind.STACKED_BARS: "s[n?]+",
    Kind.HORIZONTAL_BARS: "s[n?]+",
    Kind.TORNADO: "s[n?]+",
    Kind.TIME_LINES: "t[n?]+",
    Kind.LINES: "n[n?]+",
    Kind.SCATTER: "n[n?]+s*",
    Kind.HEAT_MAP: "ssn",
}
LETTERS = {str: "s", Message: "s", int: "n", float: "n", Decimal: "n", datetime: "t", bool: "b"}


def letter(values):
    value = next((value for value in values if value is not None), None)
    return "?" if value is None else LETTERS.get(type(value), "!")


@pytest.fixture
def reader(filled, dashboards):
    filled.execute("set local role energia_reader; set local transaction_read_only = on")
    return filled


def test_every_panel_has_rows_and_the_columns_of_its_kind(reader, dashboards, selection, subtests):
    for dashboard in dashboards:
        for panel in dashboard.views:
            with subtests.test(f"{dashboard.name}: {panel.title}"), reader.transaction():
                result = fetch(reader, panel.sql, selection)
                assert result.columns == panel.labels
                assert {*panel.colours, *panel.styles} <= set(result.columns)
                if not result.rows:
                    assert panel.if_empty is not None, "no rows: see tests/panels/example.py"
                    continue
                shape = "".join(letter(result.column(name)) for name in result.columns)
                assert re.fullmatch(SHAPES[panel.kind], shape)
                first = result.column(result.columns[0])
                if panel.kind is Kind.STAT:
                    assert len(first) == 1
                if panel.kind in (Kind.TIME_LINES, Kind.LINES):
                    assert first == sorted(set(first))


def test_no_query_fails_on_a_site_without_data(reader, dashboards, selection):
    bare = replace(selection, scenario=Scenario())
    answers = {
        panel.title: fetch(reader, panel.sql, bare).rows
        for dashboard in dashboards
        for panel in dashboard.views
    }
    assert answers["Key figures"] == []
    assert "no load yet" in answers["Is this up to date?"][0][0]


def test_a_query_uses_only_the_macros_that_the_report_knows(dashboards):
    known = {"${site:sqlstring}", "${scenario:sqlstring}", "$__timeFrom()", "$__timeTo()"}
    for panel in (panel for dashboard in dashboards for panel in dashboard.views):
        assert set(re.findall(r"\$(?:\{.*?\}|\w+(?:\(\))?)", panel.sql)) <= known, panel.title


def test_the_pickers_open_on_the_site_that_was_computed_last(filled, selection):
    scenarios.ensure(filled, Scenario("A site without a run"))
    filled.execute("set local role energia_reader")
    assert fetch(filled, queries.SITES, selection).rows[0] == (selection.scenario.site,)
    offered = fetch(filled, queries.SCENARIOS, selection).column("scenario")
    assert offered[0] == "default"
    assert selection.scenario.name in offered


def test_every_form_finds_its_values_and_choices(reader, dashboards, selection):
    for form in (form for dashboard in dashboards for form in dashboard.forms):
        values = {field.name: field.default for field in form.fields}
        if form.initial_sql:
            result = fetch(reader, form.initial_sql, selection)
            values = dict(zip(result.columns, *result.rows, strict=True))
        for field in form.fields:
            assert isinstance(values[field.name], str), field.name
            choices = field.choices
            if field.choices_sql:
                choices = fetch(reader, field.choices_sql, selection).column("choice")
                assert choices, field.name
            if choices and values[field.name]:
                assert values[field.name] in choices, field.name
