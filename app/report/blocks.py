"""A panel with its rows, ready to be set in HTML. The report and the web app share it."""

from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

import jinja2

from app.core import language
from app.core.language.values import long_date, shown
from app.db import Connection
from app.panels import Panel, translated
from app.panels.queries import Result, Selection, fetch
from app.report.figures import Figure, calendar, figure


@dataclass(frozen=True)
class Block:
    panel: Panel
    result: Result
    figure: Figure | None
    is_total: list[bool]  # of each row

    @property
    def is_empty(self) -> bool:
        """Return whether there are no rows, or a chart of nothing but zeros."""
        return not self.result.rows or (self.figure is not None and not self.figure["data"])

    @property
    def number_columns(self) -> list[bool]:
        return [
            any(isinstance(value, int | float | Decimal) for value in self.result.column(name))
            for name in self.result.columns
        ]


def block(connection: Connection, english: Panel, selection: Selection) -> Block:
    """Return the panel with its rows and its chart, in the current language."""
    panel = translated.panel(english)
    fetched = fetch(connection, panel.sql, selection)
    result = fetched.said(panel.verbatim)
    is_total = [str(row[0]).endswith(" total") for row in fetched.rows]
    return Block(panel, result, figure(panel, result) if result.rows else None, is_total)


def templates(*folders: Path) -> jinja2.Environment:
    """Return the templates of some folders and of this one. They write in the current language."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader([*folders, Path(__file__).parent]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.globals |= {"_": language._, "language": language.current, "calendar": calendar}
    # Asking for the context keeps Jinja from applying a filter once, for every language.
    for function in (shown, long_date, language.said):
        environment.filters[function.__name__] = jinja2.pass_context(
            lambda _context, value, function=function: function(value)
        )
    return environment
