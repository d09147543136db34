"""Importing readings into a site, and what that means for its scenario."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from app.db import Connection, scalar
from app.model import scenarios
from app.model.intake import plant_size
from app.model.scenarios import Scenario
from etl import messages, store
from etl.messages import Message
from etl.options import Kind
from etl.series import Reading


@dataclass
class Imported:
    """What to tell the user of an import.

    `readings` are as they were stored. `next_steps` are for a user who imports without a run.
    """

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    readings: list[Reading] = field(default_factory=list)
    next_steps: list[str] = field(default_factory=list)

    def reply(self) -> dict[str, Any]:
        """Return the JSON reply of `energia import`, the upload route and the upload job."""
        from etl.describe import describe

        return {
            "files": [describe(reading) for reading in self.readings],
            "notes": self.notes + self.next_steps,
            **messages.reply(self.warnings),
        }

    def add(self, other: "Imported") -> None:
        self.notes += other.notes
        self.warnings += other.warnings
        self.readings += other.readings

    def record(self, reading: Reading, stored: store.Stored) -> None:
        """Add a reading, with the sentences that say what storing it has changed."""
        self.readings.append(reading)
        what = {"file": reading.source, "series": [series.name for series in reading.series]}
        if stored.import_id is None:
            self.notes.append(
                Message("already_stored", "{file} is already stored; nothing changed.", **what)
            )
            return
        self.notes.append(
            Message(
                "steps_stored",
                "Stored {steps:,} steps of {file} as {series}.",
                steps=stored.written_steps,
                **what,
            )
        )
        if stored.replaced_steps and reading.kind is Kind.PRICES:
            self.warnings.append(
                Message(
                    "prices_replaced",
                    "{file} replaced {steps:,} stored steps of {series}. Every site uses these "
                    "prices.",
                    steps=stored.replaced_steps,
                    **what,
                )
            )
        elif stored.replaced_steps:
            self.warnings.append(
                Message(
                    "steps_replaced",
                    "{file} replaced {steps:,} stored steps of {series}.",
                    steps=stored.replaced_steps,
                    **what,
                )
            )


def created(scenario: Scenario) -> Message:
    return Message(
        "scenario_created",
        'Created site "{site}", scenario "{scenario}".',
        site=scenario.site,
        scenario=scenario.name,
    )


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
        if kind is not Kind.PRICES:
            store.lock_site(connection, scenario.site)
            if scenarios.ensure(connection, scenario):
                imported.notes.append(created(scenario))
        if replace:
            names = {series.name for reading in readings for series in reading.series}
            store.clear(connection, kind, scenario.site, sorted(names))
        if kind is Kind.GENERATION:
            imported.add(_import_generation(connection, scenario, readings))
        else:
            outcomes = store.store_all(connection, readings, scenario.site)
            for reading, stored in zip(readings, outcomes, strict=True):
                imported.record(reading, stored)
    if kind is Kind.PRICES and not readings[0].series[0].is_reserve_price:
        imported.next_steps.append(
            Message(
                "price_series_hint",
                "A scenario uses them with price_series={series}.",
                series=readings[0].series[0].name,
            )
        )
    return imported


def _import_generation(
    connection: Connection, scenario: Scenario, readings: Sequence[Reading]
) -> Imported:
    """Store the files one by one, since each is scaled to agree with those before it."""
    imported, sizes = Imported(), dict[str, float]()
    for reading in readings:
        fitted = plant_size.fit(connection, scenario, reading)
        sizes |= fitted.sizes
        imported.warnings += fitted.warnings
        imported.record(fitted.reading, store.store(connection, fitted.reading, scenario.site))
    if sizes:
        imported.add(_save_sizes(connection, scenario, sizes))
    return imported


def size_stored_plant(connection: Connection, scenario: Scenario, size_mw: float) -> Imported:
    """Give its size to the first stored plant that has none. What it generates stays the same."""
    plants = plant_size.plants(connection, scenario)
    if unsized := next((each for each in plants if each.is_size_unknown), None):
        plant_size.state(connection, scenario.site, unsized.series, size_mw)
        return _save_sizes(connection, scenario, {f"moc_{unsized.series}": size_mw})
    if any(each.size_mw == size_mw for each in plants):
        return Imported()
    unused = Message(
        "plant_size_unused",
        "The plant's size of {size_mw:g} MW is not used: no generation file is given, and no "
        "stored one lacks a size.",
        size_mw=size_mw,
    )
    return Imported(warnings=[unused])


def _save_sizes(connection: Connection, scenario: Scenario, sizes: dict[str, float]) -> Imported:
    scenarios.save(connection, scenario, sizes)
    note = Message(
        "plant_size_set",
        'Set {changes} in site "{site}", scenario "{scenario}".',
        changes=scenarios.changes_text(sizes),
        site=scenario.site,
        scenario=scenario.name,
    )
    return Imported([note], _other_sizes(connection, scenario, sizes))


def _other_sizes(connection: Connection, scenario: Scenario, sizes: dict[str, float]) -> list[str]:
    """Return a warning if other scenarios multiply the same profile by another size."""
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
    if not others:
        return []
    return [
        Message(
            "other_plant_sizes",
            "These scenarios keep another size for the plant: {scenarios}.",
            scenarios=others,
        )
    ]
