"""Importing readings into a site, and what that means for its scenario."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from app import scenarios
from app.db import Connection, scalar
from app.scenarios import Scenario
from etl import store
from etl.options import Kind
from etl.series import GENERATION_SERIES, Reading


@dataclass
class Imported:
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def import_readings(
    connection: Connection,
    scenario: Scenario,
    readings: Sequence[Reading],
    *,
    replace: bool = False,
) -> Imported:
    """Store readings of one kind, all or none. `replace` first deletes the series they hold.

    A generation file that describes one plant also sets that plant's size in the scenario.
    """
    imported, kind = Imported(), readings[0].kind
    with connection.transaction():
        if kind is not Kind.PRICES and scenarios.ensure(connection, scenario):
            imported.notes.append(f"Created {scenario}.")
        if replace:
            names = {series.name for reading in readings for series in reading.series}
            store.clear(connection, kind, scenario.site, sorted(names))
        for reading in readings:
            _report(imported, reading, store.store(connection, reading, scenario.site))
        sizes = {
            f"moc_{series.name}": series.capacity_mw
            for reading in readings
            for series in reading.series
            if series.capacity_mw is not None
        }
        if sizes:
            scenarios.save(connection, scenario, sizes)
            imported.notes.append(f"Set {scenarios.changes_text(sizes)} in {scenario}.")
            imported.warnings += _other_sizes(connection, scenario, sizes)
    return imported


def start_afresh(connection: Connection, scenario: Scenario) -> None:
    """Delete the site's profiles and put the scenario's parameters back to their defaults."""
    scenarios.ensure(connection, scenario)
    store.clear(connection, Kind.LOAD, scenario.site, ["load"])
    store.clear(connection, Kind.GENERATION, scenario.site, list(GENERATION_SERIES))
    scenarios.save(connection, scenario, scenarios.defaults(connection))


def _report(imported: Imported, reading: Reading, stored: store.Stored) -> None:
    if stored.import_id is None:
        imported.notes.append(f"{reading.source} is already stored; nothing changed.")
        return
    names = ", ".join(series.name for series in reading.series)
    imported.notes.append(f"Stored {stored.written_steps:,} steps of {reading.source} as {names}.")
    if stored.replaced_steps:
        shared = " Every site uses these prices." if reading.kind is Kind.PRICES else ""
        imported.warnings.append(
            f"{reading.source} replaced {stored.replaced_steps:,} stored steps of {names}.{shared}"
        )


def _other_sizes(connection: Connection, scenario: Scenario, sizes: dict[str, float]) -> list[str]:
    """The site's other scenarios multiply the same profile by a size of their own."""
    others = scalar(
        connection,
        """
        select string_agg(format('%%s (%%s=%%s)', scenario, name, value_text), ', ')
        from params.current_value
        join unnest(%s::text[], %s::float8[]) as plant (name, size) using (name)
        where site = %s and value <> to_jsonb(size)
        """,
        [list(sizes), [float(size) for size in sizes.values()], scenario.site],
    )
    return [f"These scenarios keep another size for the plant: {others}."] if others else []
