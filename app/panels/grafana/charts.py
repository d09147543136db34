"""Each kind of panel as one of Grafana's own."""

from dataclasses import dataclass, field
from typing import Any

from grafana_foundation_sdk.models import barchart, common, stat, table, timeseries, trend, xychart
from grafana_foundation_sdk.models import dashboard as sdk

from app.core import language
from app.db import Connection
from app.panels import colours, translated
from app.panels.grafana import columns
from app.panels.grafana.sources import READER, target
from app.panels.model import Kind, LineStyle, Panel

# Without a version Grafana takes a panel's options for old ones, and migrates them.
GRAFANA_VERSION = "12.4.0"

_STYLES: dict[LineStyle, dict[str, Any]] = {
    LineStyle.LINE: {},
    LineStyle.AREA: {"custom.fillOpacity": 35},
    LineStyle.STACKED: {
        "custom.fillOpacity": 60,
        "custom.stacking": {"mode": "normal", "group": "A"},
    },
    LineStyle.DASHED: {"custom.lineStyle": {"fill": "dash", "dash": [8, 6]}},
    LineStyle.POINTS: {"custom.drawStyle": "points", "custom.showPoints": "always"},
}


@dataclass
class _Look:
    plugin: str
    height: int
    options: Any
    custom: dict[str, Any] = field(default_factory=dict)
    colour: Any = None
    overrides: list[Any] = field(default_factory=list)
    transformations: list[Any] | None = None


def chart(connection: Connection, english: Panel) -> Any:
    """Return the panel as Grafana draws it, in the current language."""
    panel = translated.panel(english)
    types = columns.types_of(connection, panel)
    look = _LOOKS[panel.kind](panel)
    defaults = sdk.FieldConfig(custom=look.custom, color=look.colour, no_value=panel.if_empty)
    formats = []
    if panel.kind is Kind.TABLE:
        numbers = (name for name, kind in types.items() if kind == "number")
        formats += [_override("byName", name, {"custom.align": "right"}) for name in numbers]
        if language.current() != language.ENGLISH:
            formats.append(_override("byType", "time", {"unit": "time:DD.MM.YYYY HH:mm"}))
    # A table's noValue would also stand in each of its empty cells.
    cells = [_override("byRegexp", ".*", {"noValue": "–"})] if panel.if_empty else []
    return sdk.Panel(
        type_val=look.plugin,
        plugin_version=GRAFANA_VERSION,
        title=f"{panel.title}, {panel.unit}" if panel.unit else panel.title,
        description=panel.explanation,
        datasource=READER,
        targets=[target(columns.in_language(panel, types))],
        grid_pos=sdk.GridPos(w=panel.width, h=panel.height or look.height),
        options=look.options,
        field_config=sdk.FieldConfigSource(defaults, [*formats, *cells, *look.overrides]),
        transformations=look.transformations,
    )


def _override(matcher: str, matching: str, properties: dict[str, Any]) -> Any:
    return sdk.DashboardFieldConfigSourceOverrides(
        matcher=sdk.MatcherConfig(matcher, matching),
        properties=[sdk.DynamicConfigValue(name, value) for name, value in properties.items()],
    )


def _series(panel: Panel) -> list[Any]:
    return [
        _override(
            "byName",
            label,
            {"color": {"mode": "fixed", "fixedColor": colour}}
            | _STYLES[panel.styles.get(label, LineStyle.LINE)],
        )
        for label, colour in colours.of_series(panel).items()
    ]


def _keys(tooltip: str = "multi") -> dict[str, Any]:
    return {
        "legend": common.VizLegendOptions(
            display_mode="list", placement="bottom", show_legend=True
        ),
        "tooltip": common.VizTooltipOptions(mode=tooltip, sort="none"),
    }


def _stat(panel: Panel) -> _Look:
    options = stat.Options(
        graph_mode="none",
        color_mode="none",
        text_mode="value_and_name",
        justify_mode="center",
        orientation="vertical",
        wide_layout=False,
        reduce_options=common.ReduceDataOptions(calcs=["lastNotNull"], fields="/.*/"),
        text=common.VizTextDisplayOptions(title_size=14, value_size=30),
    )
    return _Look("stat", 4, options)


def _table(panel: Panel) -> _Look:
    is_text = panel.kind is Kind.TEXT
    custom = {"wrapText": True, "wrapHeaderText": True, "minWidth": 80}
    return _Look("table", 4 if is_text else 9, table.Options(show_header=not is_text), custom)


def _bars(panel: Panel) -> _Look:
    options = barchart.Options(
        x_field=panel.labels[0],
        orientation="vertical" if panel.kind in (Kind.BARS, Kind.STACKED_BARS) else "horizontal",
        stacking="normal" if panel.kind in (Kind.STACKED_BARS, Kind.TORNADO) else "none",
        show_value="never",
        bar_width=0.8,
        **_keys(),
    )
    custom = {"fillOpacity": 90, "lineWidth": 0, "axisSoftMin": 0}
    return _Look("barchart", 9, options, custom, overrides=_series(panel))


def _time_lines(panel: Panel) -> _Look:
    custom = {"lineInterpolation": "stepAfter", "showPoints": "never", "pointSize": 6}
    options = timeseries.Options(**_keys())
    return _Look("timeseries", 8, options, custom | {"axisWidth": 60}, overrides=_series(panel))


def _x_label(panel: Panel) -> Any:
    return _override("byName", panel.labels[0], {"custom.axisLabel": panel.labels[0]})


def _lines(panel: Panel) -> _Look:
    options = trend.Options(x_field=panel.labels[0], **_keys())
    overrides = [_x_label(panel), *_series(panel)]
    return _Look("trend", 9, options, {"showPoints": "never", "lineWidth": 2}, overrides=overrides)


def _scatter(panel: Panel) -> _Look:
    options = xychart.Options(mapping="auto", **_keys("single"))
    custom = {"show": "points", "pointSize": {"fixed": 9}, "fillOpacity": 80}
    return _Look("xychart", 10, options, custom, overrides=[_x_label(panel), *_series(panel)])


def _heat_map(panel: Panel) -> _Look:
    """Return a table with coloured cells, because Grafana's heat map needs time along x."""
    column, row, value = panel.labels
    matrix = {"columnField": column, "rowField": row, "valueField": value, "emptyValue": "null"}
    coloured = {"custom.cellOptions": {"type": "color-background", "mode": "basic"}}
    return _Look(
        "table",
        12,
        table.Options(cell_height="sm"),
        {"minWidth": 50, "align": "center"},
        sdk.FieldColor(mode="continuous-BlYlRd"),
        [_override("byType", "number", coloured)],
        [sdk.DataTransformerConfig("groupingToMatrix", options=matrix)],
    )


_LOOKS = {
    Kind.STAT: _stat,
    Kind.TEXT: _table,
    Kind.TABLE: _table,
    Kind.BARS: _bars,
    Kind.STACKED_BARS: _bars,
    Kind.HORIZONTAL_BARS: _bars,
    Kind.TORNADO: _bars,
    Kind.TIME_LINES: _time_lines,
    Kind.LINES: _lines,
    Kind.SCATTER: _scatter,
    Kind.HEAT_MAP: _heat_map,
}
