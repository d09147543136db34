"""Each kind of chart as a Plotly figure: plain data, which the page hands to plotly.js."""

import math
from collections.abc import Mapping
from datetime import date, datetime, timedelta
from decimal import Decimal
from html import escape
from itertools import cycle
from typing import TYPE_CHECKING, Any

from app.core import language
from app.core.language.values import WARSAW
from app.panels import colours
from app.panels.model import Kind, LineStyle, Panel
from app.panels.queries import Result

if TYPE_CHECKING:
    import pandas as pd

Figure = dict[str, Any]

_LYING = (Kind.HORIZONTAL_BARS, Kind.TORNADO)
_NUMBER = ",.4~f"


def calendar() -> dict[str, Any]:
    """Return the current language's numbers, months and days, as a locale of plotly.js."""
    from babel import dates

    locale = language.current()
    names = {
        "months": list(dates.get_month_names("wide", "stand-alone", locale).values()),
        "shortMonths": list(dates.get_month_names("abbreviated", locale=locale).values()),
    }
    days = {
        "days": dates.get_day_names("wide", locale=locale),
        "shortDays": dates.get_day_names("abbreviated", locale=locale),
    }
    # Plotly's week starts on Sunday.
    names |= {key: [week[day % 7] for day in range(6, 13)] for key, week in days.items()}
    marks = ".," if locale == language.ENGLISH else ",\N{NO-BREAK SPACE}"
    formats = {"dayMonth": "%-d %b", "dayMonthYear": "%-d %b %Y", "month": "%b %Y"}
    return names | formats | {"decimal": marks[0], "thousands": marks[1]}


def figure(panel: Panel, result: Result) -> Figure | None:
    """Return a panel's chart, or None if the panel is shown as text or as a table."""
    if panel.kind in (Kind.STAT, Kind.TEXT, Kind.TABLE):
        return None
    columns = {name: [_plain(value) for value in result.column(name)] for name in result.columns}
    layout = _layout()
    if panel.kind is Kind.HEAT_MAP:
        return {"data": _heat_map(panel, columns, layout), "layout": layout}
    x = columns.pop(result.columns[0])
    texts = [values for values in columns.values() if any(isinstance(v, str) for v in values)]
    series = {
        name: values
        for name, values in columns.items()
        if values not in texts and _is_worth_drawing(panel, name, values)
    }
    layout["yaxis"] |= {"tickformat": ",~f", "hoverformat": _NUMBER}
    layout["yaxis"]["title"] = {"text": panel.unit, "standoff": 8}
    if panel.kind in (Kind.TIME_LINES, Kind.LINES, Kind.SCATTER):
        data = _lines(panel, x, series, texts, layout)
    else:
        data = _bars(panel, x, series, layout)
    layout["showlegend"] = len(panel.labels) > 2
    return {"data": data, "layout": layout}


def time_plot(lines: Mapping[str, "pd.Series[float]"], unit: str, palette: list[str]) -> Figure:
    """Return a chart of series that are not stored yet. A NaN is a gap in its line."""
    layout = _layout()
    layout |= {"height": 210, "showlegend": len(lines) > 1}
    layout["xaxis"] |= {"type": "date", "hoverformat": "%a %-d %b %Y, %H:%M"}
    layout["yaxis"] |= {"tickformat": ",~f", "hoverformat": _NUMBER, "rangemode": "tozero"}
    layout["yaxis"]["title"] = {"text": unit, "standoff": 8}
    data = [
        {
            "name": _plain(name),
            "x": [_plain(instant) for instant in values.index],
            "y": [None if math.isnan(value) else round(value, 3) for value in values],
            "mode": "lines",
            "line": {"color": colour, "width": 1, "shape": "hv"},
        }
        for (name, values), colour in zip(lines.items(), cycle(palette))
    ]
    return {"data": data, "layout": layout}


def _layout() -> dict[str, Any]:
    return {
        "height": 250,
        "margin": {"l": 56, "r": 10, "t": 8, "b": 28},
        "font": {"family": "system-ui, sans-serif", "size": 11, "color": "#334155"},
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "traceorder": "normal"},
        "hovermode": "x unified",
        "xaxis": {"automargin": True, "showgrid": False, "zeroline": False},
        "yaxis": {"automargin": True, "gridcolor": "#e8ecf1", "zerolinecolor": "#94a3b8"},
    }


def _is_worth_drawing(panel: Panel, name: str, values: list[Any]) -> bool:
    """Return False for a flow that is always zero. A limit or a point at zero is drawn."""
    if panel.kind is Kind.SCATTER or panel.styles.get(name) in (LineStyle.DASHED, LineStyle.POINTS):
        return any(value is not None for value in values)
    return any(value and abs(value) > 1e-9 for value in values)


def _plain(value: object) -> object:
    match value:
        case datetime():
            return f"{value.astimezone(WARSAW):%Y-%m-%d %H:%M}"
        case str() | date():
            return escape(str(value), quote=False)  # Plotly reads tags in its labels
        case float() | Decimal():
            return round(float(value), 6)
    return value


def _bars(
    panel: Panel, x: list[Any], series: dict[str, list[Any]], layout: dict[str, Any]
) -> list[Figure]:
    is_stacked = panel.kind in (Kind.STACKED_BARS, Kind.TORNADO)
    layout |= {"barmode": "relative" if is_stacked else "group", "bargap": 0.25}
    if panel.kind not in _LYING and len(x) < 8:
        layout["bargap"] = 1 - 0.09 * len(x)  # a few bars are no wider than many
    layout["xaxis"]["type"] = "category"
    category, value, orientation = "x", "y", "v"
    if panel.kind in _LYING:
        category, value, orientation = "y", "x", "h"
        bars = len(x) * (1 if is_stacked else max(1, len(series)))
        layout |= {
            "xaxis": layout["yaxis"],
            "yaxis": layout["xaxis"] | {"autorange": "reversed", "ticksuffix": " "},
            "hovermode": "y unified",
            "height": 90 + max(24 * len(x), 14 * bars),
        }
    colour = colours.of_series(panel)
    return [
        {"type": "bar", "name": name, "orientation": orientation, category: x, value: values}
        | {"marker": {"color": colour.get(name)}}
        for name, values in series.items()
    ]


def _lines(
    panel: Panel,
    x: list[Any],
    series: dict[str, list[Any]],
    texts: list[list[Any]],
    layout: dict[str, Any],
) -> list[Figure]:
    is_time, is_scatter = panel.kind is Kind.TIME_LINES, panel.kind is Kind.SCATTER
    if is_time:
        layout["height"] = 190
        layout["xaxis"] |= {"type": "date", "showgrid": True, "gridcolor": "#e8ecf1"}
        layout["xaxis"]["range"] = [x[0], x[-1]]  # the same in each panel, markers or none
        if datetime.fromisoformat(x[-1]) - datetime.fromisoformat(x[0]) < timedelta(days=16):
            layout["xaxis"] |= {"tickformat": "%a %-d %b", "hoverformat": "%a %-d %b %Y, %H:%M"}
            layout["xaxis"] |= {"dtick": 86_400_000, "ticklabelmode": "period"}
    else:
        layout["xaxis"] |= {"title": {"text": panel.labels[0]}, "tickformat": ",~f"}
    if panel.kind is Kind.LINES:
        layout["yaxis"]["rangemode"] = "tozero"
    if is_scatter:
        layout["hovermode"] = "closest"
    traces, colour = [], colours.of_series(panel)
    for name, values in series.items():
        style = LineStyle.POINTS if is_scatter else panel.styles.get(name, LineStyle.LINE)
        trace = {
            "type": "scatter",
            "name": name,
            "x": x,
            "y": values,
            "mode": "markers" if style is LineStyle.POINTS else "lines",
            "marker": {"color": colour.get(name), "size": 9 if is_scatter else 6},
            "line": {
                "color": colour.get(name),
                "width": 1.2 if is_time else 2,
                "shape": "hv" if is_time else "linear",
                "dash": "dash" if style is LineStyle.DASHED else "solid",
            },
        }
        if texts:
            trace["text"] = [", ".join(filter(None, row)) for row in zip(*texts, strict=True)]
        if style is LineStyle.AREA:
            trace["fill"] = "tozeroy"
        elif style is LineStyle.STACKED:
            trace["stackgroup"] = "all"
        traces.append(trace)
    return traces


def _heat_map(panel: Panel, columns: dict[str, list[Any]], layout: dict[str, Any]) -> list[Figure]:
    (x_name, x), (y_name, y), (_, z) = columns.items()
    rows = max(4, len(set(y)))  # room for the colour bar
    layout |= {"hovermode": "closest", "showlegend": False, "height": 90 + 20 * rows}
    layout["xaxis"] |= {"type": "category", "title": {"text": x_name}, "ticks": ""}
    layout["yaxis"] |= {"type": "category", "title": {"text": y_name, "standoff": 8}, "ticks": ""}
    layout["yaxis"] |= {"autorange": "reversed", "showgrid": False}
    trace = {"type": "heatmap", "x": x, "y": y, "z": z, "xgap": 1, "ygap": 1, "hoverongaps": False}
    trace |= {
        "colorbar": {"title": {"text": panel.unit}, "thickness": 12, "outlinewidth": 0},
        "hovertemplate": f"%{{y}}, %{{x}}: %{{z:{_NUMBER}}} {panel.unit}<extra></extra>",
    }
    values = [value for value in z if value is not None]
    if len(set(x)) <= 8:
        trace["texttemplate"] = f"%{{z:{_NUMBER}}}"
    if values and min(values) < 0:
        scale = [[0, colours.AMBER], [0.5, "#f8fafc"], [1, colours.BLUE]]
        return [trace | {"colorscale": scale, "zmid": 0}]
    return [trace | {"colorscale": [[0, "#f1f6fc"], [1, colours.BLUE]]}]
