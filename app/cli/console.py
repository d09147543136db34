"""Printing. Results go to standard output; progress, warnings and errors to standard error."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date
from decimal import Decimal
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table

from app.core import fields
from app.core.language import ENGLISH, _, current, said
from etl.errors import InputError
from etl.messages import Message
from etl.text import printable

# The keys of a JSON reply whose sentences follow --lang even where they were stored as text.
_SENTENCES = {"answer", "warnings", "notes", "verdict", "summary", "recommendation"}


def _console(*, stderr: bool = False) -> Console:
    # Markup is off: names and headers typed by users may hold square brackets.
    console = Console(stderr=stderr, markup=False, highlight=False, emoji=False)
    if not console.is_terminal:
        console.width = 200
    return console


def _safe(text: object) -> str:
    """Return the text without control characters, which a user's file may contain."""
    return printable(str(text), keep="\n\t")


def say(text: str = "", *, style: str | None = None) -> None:
    shown = said(text) if isinstance(text, Message) else text
    _console().print(_safe(shown), style=style, soft_wrap=True)


def warn(text: str) -> None:
    shown = f"{_('Warning')}: {said(text)}"
    _console(stderr=True).print(_safe(shown), style="yellow", soft_wrap=True)


def fail(text: str) -> None:
    try:
        shown = f"{_('Error')}: {said(text)}"
    except InputError:  # the language itself is what was refused
        shown = f"Error: {text}"
    _console(stderr=True).print(_safe(shown), style="red", soft_wrap=True)


def print_json(value: object) -> None:
    value = value if current() == ENGLISH else _translated(value, "")
    print(json.dumps(value, indent=2, default=_json_value, allow_nan=False))


def _translated(value: object, key: object) -> object:
    if isinstance(value, dict):
        return {name: _translated(item, name) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_translated(item, key) for item in value]
    return said(value) if isinstance(value, Message) or key in _SENTENCES else value


def _json_value(value: object) -> object:
    if isinstance(value, date):
        return value.isoformat()
    return float(value) if isinstance(value, Decimal) and value.is_finite() else str(value)


def print_table(
    headers: Sequence[str],
    rows: Iterable[Sequence[object]],
    *,
    title: str | None = None,
    text_columns: int = 1,
) -> None:
    """Print a table whose first `text_columns` columns are set left and the others right."""
    table = Table(
        title=title and _safe(title), title_justify="left", title_style="bold", box=box.SIMPLE_HEAD
    )
    for position, header in enumerate(headers):
        table.add_column(
            _safe(header), justify="left" if position < text_columns else "right", overflow="fold"
        )
    for row in rows:
        table.add_row(*("" if cell is None else _safe(cell) for cell in row))
    _console().print(table)


def print_fields(
    names: Sequence[str], rows: Iterable[Mapping[str, Any]], *, text_columns: int = 1
) -> None:
    """Print some keys of each row as a table, with the catalogue's headings and rounding."""
    print_table(
        [fields.heading(name) for name in names],
        ([fields.text(name, row.get(name)) for name in names] for row in rows),
        text_columns=text_columns,
    )


def print_out_of_date(result: Mapping[str, Any]) -> None:
    """Say why a study's result no longer describes its scenario. A current one prints nothing."""
    if why := result.get("outdated") or result.get("out_of_date"):
        say(Message("out_of_date", "Out of date. {why}", why=why), style="bold yellow")


@contextmanager
def progress(first: str) -> Iterator[Callable[[str], None]]:
    """Show a spinner on a terminal; yields a function that says what is being done now."""
    with _console(stderr=True).status(said(first)) as status:
        yield lambda text: status.update(_safe(said(text)).replace("[", r"\["))
