"""One self-contained HTML page that plots measured, plain and calibrated power."""

from pathlib import Path

import pandas as pd
import plotly.graph_objects as go
from jinja2 import Environment, FileSystemLoader

from app.pv.result import Calibration

COLOURS = {"measured": "#1f2933", "before": "#e69f00", "after": "#0072b2", "plant": "#009e73"}


def render(result: Calibration, source: str) -> str:
    power = result.power.tz_convert(result.plan.tz)
    step = pd.Timedelta(minutes=result.step_minutes)
    # Absent steps become blanks, so that no line is drawn across a gap.
    power = power.reindex(power.index.union(power.index[:-1] + step))
    daily_kwh = power.resample("D").sum(min_count=1) * result.step_minutes / 60
    test, train = result.plan.test, result.plan.train
    charts = {
        f"Test period, {test}": _chart(result, power.loc[str(test.first) : str(test.last)], "kW"),
        f"Training period, {train}": _chart(
            result, power.loc[str(train.first) : str(train.last)], "kW"
        ),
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
    marks = (("train", result.plan.train, 0.3, 0), ("test", result.plan.test, 0.12, -16))
    for label, period, opacity, shift_px in marks:
        figure.add_vrect(
            x0=pd.Timestamp(period.first),
            x1=pd.Timestamp(period.last) + pd.Timedelta(days=1),
            fillcolor="#7b8794",
            opacity=opacity,
            line_width=0,
            annotation={"text": label, "yshift": shift_px},
            annotation_position="top left",
        )
    return figure
