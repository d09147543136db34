"""One self-contained HTML page that plots measured, plain and calibrated power."""

from pathlib import Path

import pandas as pd
import plotly.graph_objects as go
from jinja2 import Environment, FileSystemLoader

from app.model.pv.result import Calibration

COLOURS = {"measured": "#1f2933", "before": "#e69f00", "after": "#0072b2", "plant": "#009e73"}


def render(result: Calibration, source: str) -> str:
    power = result.power.tz_convert(result.plan.tz)
    step = pd.Timedelta(minutes=result.step_minutes)
    # Absent steps become blanks, so that no line is drawn across a gap.
    power = power.reindex(power.index.union(power.index[:-1] + step))
    daily_kwh = power.resample("D").sum(min_count=1) * result.step_minutes / 60
    test, train = (slice(*_span(result, part)) for part in ("test", "train"))
    charts = {
        f"Test period, {result.plan.test}": _chart(result, power.loc[test], "kW"),
        f"Training period, {result.plan.train}": _chart(result, power.loc[train], "kW"),
        "The whole file, day by day": _mark_periods(result, _chart(result, daily_kwh, "kWh a day")),
    }
    templates = Environment(loader=FileSystemLoader(Path(__file__).parent), autoescape=True)
    return templates.get_template("page.html").render(
        result=result,
        source=source,
        charts={
            title: figure.to_html(
                full_html=False,
                include_plotlyjs=position == 0,
                default_height=340,
                config={"displayModeBar": False},
            )
            for position, (title, figure) in enumerate(charts.items())
        },
    )


def _span(result: Calibration, part: str) -> tuple[pd.Timestamp, pd.Timestamp]:
    """The first and last step that a period has data for, which may be far less than it names."""
    starts = pd.DatetimeIndex(result.power.index[result.parts[part]]).tz_convert(result.plan.tz)
    return starts[0], starts[-1]


def _chart(result: Calibration, rows: pd.DataFrame, unit: str) -> go.Figure:
    figure = go.Figure()
    for which, label in {"measured": "Measured", **result.models}.items():
        figure.add_scatter(
            x=rows.tz_localize(None).index,
            y=rows[f"{which}_kw"],
            name=label,
            mode="lines",
            line={
                "color": COLOURS[which],
                "width": 1.5,
                "dash": "dot" if which == "plant" else None,
            },
        )
    figure.update_layout(
        template="plotly_white",
        hovermode="x unified",
        margin={"l": 50, "r": 10, "t": 30, "b": 30},
        legend={"orientation": "h", "y": 1.02, "yanchor": "bottom"},
        yaxis={"title": unit, "hoverformat": ".1f", "rangemode": "tozero"},
    )
    return figure


def _mark_periods(result: Calibration, figure: go.Figure) -> go.Figure:
    for part, opacity, shift_px in (("train", 0.3, 0), ("test", 0.12, -16)):
        first, last = _span(result, part)
        figure.add_vrect(
            x0=first.tz_localize(None),
            x1=last.tz_localize(None),
            fillcolor="#7b8794",
            opacity=opacity,
            line_width=0,
            annotation={"text": part, "yshift": shift_px},
            annotation_position="top left",
        )
    return figure
