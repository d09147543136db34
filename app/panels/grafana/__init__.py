"""Dashboards as Grafana's JSON. Needs grafana-foundation-sdk, a development dependency."""

import json
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import Any

from grafana_foundation_sdk.cog.encoder import JSONEncoder
from grafana_foundation_sdk.models import dashboard as sdk

from app.core import language
from app.core.language import _
from app.db import Connection
from app.panels import Dashboard, Form, Panel, all_dashboards, queries
from app.panels.grafana import charts, forms
from app.panels.grafana.sources import READER, tidy

FOLDER = Path(__file__).parents[3] / "grafana" / "dashboards"


def folder() -> Path:
    """Return the current language's folder: grafana/dashboards or grafana/dashboards-pl."""
    return FOLDER.with_name(_of_language(FOLDER.name))


def files(connection: Connection) -> dict[str, str]:
    """Return the text of each dashboard's file, by the file's name."""
    made = {each.name: _dashboard(connection, each) for each in all_dashboards(connection)}
    return {
        f"{name}.json": json.dumps(
            dashboard, cls=JSONEncoder, indent=1, sort_keys=True, ensure_ascii=False
        )
        + "\n"
        for name, dashboard in made.items()
    }


def _of_language(name: str) -> str:
    return name if language.current() == language.ENGLISH else f"{name}-{language.current()}"


def _dashboard(connection: Connection, dashboard: Dashboard) -> Any:
    shown = [panel for panel in dashboard.panels if isinstance(panel, Form) or panel.in_grafana]
    has_time = any("$__time" in panel.sql for panel in dashboard.views if panel.in_grafana)
    panels = [forms.period_buttons()] if has_time else []
    for heading, group in groupby(shown, lambda each: each.folded):
        made = [_panel(connection, each) for each in group]
        # In Grafana all that follows a row belongs to it, so an open one ends a folded one.
        if heading:
            panels.append(sdk.RowPanel(title=_(heading), collapsed=True, panels=made))
        elif panels and isinstance(panels[-1], sdk.RowPanel):
            panels += [sdk.RowPanel(title="", collapsed=False, panels=[]), *made]
        else:
            panels += made
    _lay_out(panels, numbers=iter(range(1, 1000)))
    # A refresh reloads a form's current values over whatever has been typed.
    may_refresh = not has_time and not any(form.initial_sql for form in dashboard.forms)
    tag = _of_language("energia")
    return sdk.Dashboard(
        uid=f"{tag}-{dashboard.name}",
        title=_(dashboard.title),
        description=_(dashboard.description),
        tags=[tag],
        editable=False,
        timezone="Europe/Warsaw",
        week_start="monday",
        graph_tooltip=sdk.DashboardCursorSync.CROSSHAIR,
        time=sdk.DashboardDashboardTime(from_val=forms.OPENING_FROM, to="now"),
        timepicker=sdk.TimePickerConfig(hidden=not has_time),
        refresh="10s" if may_refresh else "",
        # Not the SDK's link, which always tucks itself away in a menu.
        links=[{"type": "dashboards", "title": "energia", "tags": [tag], "includeVars": True}],
        templating=sdk.DashboardDashboardTemplating(
            [
                _picker("site", _("Site"), queries.SITES),
                _picker("scenario", _("Scenario"), queries.SCENARIOS),
            ]
        ),
        panels=panels,
    )


def _panel(connection: Connection, panel: Panel | Form) -> Any:
    return forms.form(panel) if isinstance(panel, Form) else charts.chart(connection, panel)


def _picker(name: str, label: str, query: str) -> Any:
    return sdk.VariableModel(
        type_val="query",
        name=name,
        label=label,
        datasource=READER,
        query=tidy(query),
        refresh=sdk.VariableRefresh.ON_TIME_RANGE_CHANGED,  # which a refresh counts as
        allow_custom_value=False,
    )


def _lay_out(panels: list[Any], numbers: Iterator[int], y: int = 0) -> None:
    """Number the panels and set them in rows, left to right."""
    x = row_height = 0
    for panel in panels:
        place = panel.grid_pos = panel.grid_pos or sdk.GridPos(w=24, h=1)
        if x + place.w > 24:
            x, y, row_height = 0, y + row_height, 0
        panel.id_val, place.x, place.y = next(numbers), x, y
        x, row_height = x + place.w, max(row_height, place.h)
        if isinstance(panel, sdk.RowPanel):
            _lay_out(panel.panels, numbers, y + 1)
