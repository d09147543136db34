"""Dashboards as Grafana's JSON. Needs grafana-foundation-sdk, a development dependency."""

import json
from pathlib import Path
from typing import Any

from grafana_foundation_sdk.cog.encoder import JSONEncoder
from grafana_foundation_sdk.models import dashboard as sdk

from app.db import Connection
from app.panels import Dashboard, Form, all_dashboards, queries
from app.panels.grafana import charts, forms
from app.panels.grafana.sources import READER, tidy

FOLDER = Path(__file__).parents[3] / "grafana" / "dashboards"
TAG = "energia"


def files(connection: Connection) -> dict[str, str]:
    """The text of each file of FOLDER, by its name."""
    return {
        f"{dashboard.name}.json": json.dumps(
            _dashboard(dashboard), cls=JSONEncoder, indent=1, sort_keys=True, ensure_ascii=False
        )
        + "\n"
        for dashboard in all_dashboards(connection)
    }


def _dashboard(dashboard: Dashboard) -> Any:
    shown = [panel for panel in dashboard.panels if isinstance(panel, Form) or panel.in_grafana]
    panels = [forms.form(each) if isinstance(each, Form) else charts.chart(each) for each in shown]
    has_time = any("$__time" in panel.sql for panel in dashboard.views if panel.in_grafana)
    if has_time:
        panels.insert(0, forms.period_buttons())
    _lay_out(panels)
    # A refresh reloads a form's current values over whatever has been typed.
    may_refresh = not has_time and not any(form.initial_sql for form in dashboard.forms)
    return sdk.Dashboard(
        uid=f"energia-{dashboard.name}",
        title=dashboard.title,
        description=dashboard.description,
        tags=[TAG],
        editable=False,
        timezone="Europe/Warsaw",
        week_start="monday",
        graph_tooltip=sdk.DashboardCursorSync.CROSSHAIR,
        time=sdk.DashboardDashboardTime(from_val=forms.OPENING_FROM, to="now"),
        timepicker=sdk.TimePickerConfig(hidden=not has_time),
        refresh="10s" if may_refresh else "",
        # Not the SDK's link, which always tucks itself away in a menu.
        links=[{"type": "dashboards", "title": "energia", "tags": [TAG], "includeVars": True}],
        templating=sdk.DashboardDashboardTemplating(
            [_picker("site", queries.SITES), _picker("scenario", queries.SCENARIOS)]
        ),
        panels=panels,
    )


def _picker(name: str, query: str) -> Any:
    return sdk.VariableModel(
        type_val="query",
        name=name,
        label=name.capitalize(),
        datasource=READER,
        query=tidy(query),
        refresh=sdk.VariableRefresh.ON_TIME_RANGE_CHANGED,  # which a refresh counts as
        allow_custom_value=False,
    )


def _lay_out(panels: list[Any]) -> None:
    """Number the panels and set them in rows, left to right."""
    x = y = row_height = 0
    for number, panel in enumerate(panels, 1):
        place = panel.grid_pos
        if x + place.w > 24:
            x, y, row_height = 0, y + row_height, 0
        panel.id_val, place.x, place.y = number, x, y
        x, row_height = x + place.w, max(row_height, place.h)
