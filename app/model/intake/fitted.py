"""Parameters that an advice saved to fit the load to the prices. They are not the user's choice."""

from collections.abc import Collection, Mapping
from typing import Any

from psycopg.types.json import Jsonb

from app.db import Connection
from app.model import scenarios
from app.model.scenarios import Scenario

_PERIOD = ("period_start", "period_end")
_OWN = "util.fitted_parameter where site = %(site)s and scenario = %(name)s"
_NOW = "to_jsonb(params.of_scenario(%(site)s, %(name)s))"
_REMEMBER = f"""
    insert into util.fitted_parameter
    select %(site)s, %(name)s, key, value, {_NOW} -> key from jsonb_each(%(changes)s)
    where key in ('profile_year', 'period_start', 'period_end')
    on conflict (site, scenario, name) do update set value = excluded.value
"""


def save(connection: Connection, scenario: Scenario, changes: Mapping[str, object]) -> None:
    """Save the changes, and remember the year and the period that they replace."""
    if changes:
        connection.execute(_REMEMBER, vars(scenario) | {"changes": Jsonb(dict(changes))})
        scenarios.save(connection, scenario, changes)


def undoing(connection: Connection, scenario: Scenario, given: Collection[str]) -> dict[str, Any]:
    """Return the changes that take them back. Those changed since, or `given` now, stay."""
    query = f"select name, value, value_before, {_NOW} as now from {_OWN}"
    rows = connection.execute(query, vars(scenario)).fetchall()
    changes = {
        row["name"]: row["value_before"]
        for row in rows
        if row["value"] == row["now"][row["name"]] and row["name"] not in given
    }
    # A period that the user has set since names days of the moved load.
    if rows and any(rows[0]["now"][name] and name not in changes for name in _PERIOD):
        changes.pop("profile_year", None)
    return changes


def undo(connection: Connection, scenario: Scenario, given: Collection[str]) -> None:
    if changes := undoing(connection, scenario, given):
        scenarios.save(connection, scenario, changes)
    connection.execute(f"delete from {_OWN}", vars(scenario))
