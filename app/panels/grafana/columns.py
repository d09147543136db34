"""A panel's query as Grafana needs it: with its messages, labels and numbers in one language.

Grafana would group digits as the browser's language does, so that 1,305 could mean two things on
one screen. Tiles and tables therefore get their numbers as text, and charts get no grouping.
"""

import inspect
import textwrap
from datetime import UTC, datetime

from app.core import language
from app.db import Connection
from app.model.scenarios import Scenario
from app.panels.model import Kind, Panel
from app.panels.queries import Selection, filled

_NUMBERS = {"int2", "int4", "int8", "numeric", "float4", "float8"}
_NOWHERE = Selection(Scenario(), datetime(2024, 1, 1, tzinfo=UTC), datetime(2024, 1, 1, tzinfo=UTC))


def types_of(connection: Connection, panel: Panel) -> dict[str, str]:
    """Return each column's type, with every kind of number as "number"."""
    query = filled(connection, f"select * from ({panel.sql}\n) as q limit 0", _NOWHERE)
    columns = connection.execute(query.encode(), prepare=False).description or []
    types = {column.name: column.type_display.partition("(")[0] for column in columns}
    return {name: "number" if kind in _NUMBERS else kind for name, kind in types.items()}


def in_language(panel: Panel, types: dict[str, str]) -> str:
    columns = {f'"{name}"': _column(panel, name, kind) for name, kind in types.items()}
    if all(name == column for name, column in columns.items()):
        return panel.sql
    selected = ",\n    ".join(f"{column} as {name}" for name, column in columns.items())
    inner = textwrap.indent(inspect.cleandoc(panel.sql).strip(), "    ")
    return f"\nselect {selected}\nfrom (\n{inner}\n) as panel"


def _column(panel: Panel, name: str, kind: str) -> str:
    column, chosen = f'"{name}"', language.current()
    is_set_as_text = panel.kind in (Kind.STAT, Kind.TABLE)
    is_foreign = chosen != language.ENGLISH
    if kind == "jsonb" or (kind == "text" and is_foreign and name not in panel.verbatim):
        return f"util.said({column}, '{chosen}')"
    if kind == "number" and is_set_as_text:
        return f"util.number_in({column}::numeric, '{chosen}')"
    if kind == "bool" and is_foreign:
        return (
            f"util.said(case when {column} then 'yes' when not {column} then 'no' end, '{chosen}')"
        )
    return column
