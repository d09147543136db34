"""What a dashboard is made of.

A query is written as Grafana sends it. It names each column as a reader should see it, in double
quotes (`as "Import, MWh"`), and rounds it to the digits to show. `app.panels.fields` does both
for a field of the catalogue. A year or an id is cast to text.
A column may hold messages (`util.message`). They are translated, as are texts in the catalogue.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum

SITE = "${site:sqlstring}"
SCENARIO = "${scenario:sqlstring}"
THIS = f"site = {SITE} and scenario = {SCENARIO}"
NAMES = ("Site", "Scenario", "Source", "By")  # the columns that are always verbatim


class Kind(StrEnum):
    """How a panel is drawn, and so which columns its query must have."""

    STAT = "stat"  # one row; a tile for each column
    TEXT = "text"  # one text column; a sentence a row
    TABLE = "table"  # any columns
    BARS = "bars"  # a text column, then a number column for each series, side by side
    STACKED_BARS = "stacked_bars"  # the same, stacked
    HORIZONTAL_BARS = "horizontal_bars"  # the same, lying, with the first row on top
    TORNADO = "tornado"  # the same, lying and stacked: changes to either side of zero
    TIME_LINES = "time_lines"  # an ascending timestamptz column, then the series
    LINES = "lines"  # an ascending number column, then the series
    SCATTER = "scatter"  # x, then a y for each series (null elsewhere); text shows on hover
    HEAT_MAP = "heat_map"  # text for the column, text for the row, a number; in reading order


class LineStyle(StrEnum):
    """How one series of a line panel is drawn."""

    LINE = "line"
    AREA = "area"
    STACKED = "stacked"
    DASHED = "dashed"
    POINTS = "points"


@dataclass(frozen=True)
class Panel:
    title: str
    explanation: str
    kind: Kind
    sql: str
    unit: str = ""  # of a chart's values
    width: int = 24  # of 24
    height: int | None = None  # in Grafana's rows of 38 pixels; None suits the kind
    colours: Mapping[str, str] = field(default_factory=dict)  # by column; see colours.py
    styles: Mapping[str, LineStyle] = field(default_factory=dict)  # by column
    if_empty: str | None = None  # set where no rows is ordinary: what Grafana then says
    in_grafana: bool = True
    in_report: bool = True  # the report leaves out a panel without rows, and a section without any
    is_week: bool = False  # the report's time range is the run's typical week, not the whole run
    verbatim: Sequence[str] = ()  # the columns of users' own text, which is never translated
    folded: str = ""  # the heading under which it is folded away, with its neighbours that have it

    @property
    def texts(self) -> list[str]:
        """Return the texts that need a translation, apart from the query's own literals."""
        own = [self.title, self.explanation, self.unit, self.if_empty or "", self.folded]
        return own + self.labels

    @property
    def labels(self) -> list[str]:
        """Return the query's quoted column names, in order."""
        return list(dict.fromkeys(re.findall(r'\bas\s+"([^"]+)"', self.sql)))


@dataclass(frozen=True)
class Field:
    """An input of a form. Its value is sent as typed; the database reads and checks it."""

    name: str  # its key in the payload; "values.emax" is {"values": {"emax": …}}
    label: str
    help: str | Sequence[str] = ""  # or sentences, of which the web app prints the first
    unit: str = ""
    default: str = ""
    choices: Sequence[str] | Mapping[str, str] = ()  # or each with its label
    choices_sql: str | None = None  # a column "choice", and optionally its "label"
    is_file: bool = False  # sent as base64, with the file's name under "file_name"
    is_required: bool = False
    is_rare: bool = False  # the web app folds it away

    @property
    def choice_labels(self) -> Mapping[str, str]:
        if isinstance(self.choices, Mapping):
            return self.choices
        return {each: {"true": "yes", "false": "no"}.get(each, each) for each in self.choices}

    @property
    def help_sentences(self) -> Sequence[str]:
        return [self.help] if isinstance(self.help, str) else self.help


@dataclass(frozen=True)
class Form:
    """Fields and a button, which calls `function(payload text) returns text` as the forms role.

    The payload is base64 of a JSON object: `site`, `scenario` and the fields. A field is left out
    while it is blank or, with `initial_sql`, while it is unchanged.
    """

    title: str
    explanation: str
    function: str
    button: str
    fields: Sequence[Field] = ()
    initial_sql: str | None = None  # one row, with a text column named as each field
    width: int = 12
    folded: str = ""  # as a panel's

    @property
    def texts(self) -> list[str]:
        """Return the texts that need a translation."""
        found = [self.title, self.explanation, self.button, self.folded]
        for each in self.fields:
            sentences = [getattr(text, "template", text) for text in each.help_sentences]
            found += [each.label, each.unit, *sentences, *each.choice_labels.values()]
        return found


@dataclass(frozen=True)
class Dashboard:
    name: str  # its file is grafana/dashboards/NAME.json and its uid energia-NAME
    title: str
    position: int  # the order of the report's sections
    description: str
    panels: Sequence[Panel | Form]

    @property
    def views(self) -> list[Panel]:
        return [panel for panel in self.panels if isinstance(panel, Panel)]

    @property
    def forms(self) -> list[Form]:
        return [panel for panel in self.panels if isinstance(panel, Form)]
