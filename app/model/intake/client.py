"""Reading and storing a client's files for the advice."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np
import pandas as pd

from app.db import Connection, scalar
from app.model import scenarios
from app.model.intake import imports
from app.model.runs.job import RunRequest, store
from app.model.scenarios import Scenario
from etl.errors import InputError
from etl.messages import Message
from etl.options import Kind, ReadOptions
from etl.series import Reading

File = TypeVar("File")

# The installed generation on the load's own dates.
_GENERATION = """
    select lower(axis.period) as start_utc, axis.step_minutes, plant.size_mw,
        (util.generation_on_axis((%(site)s, plant.name), plant.size_mw, axis, p.max_gap_h)).value
    from params.with_changes(
            params.of_scenario(%(site)s, %(name)s),
            '{"profile_year": null, "period_start": null, "period_end": null}'
        ) as p,
        util.time_axis(%(site)s, p) as axis,
        lateral (values ('pv_pp', p.moc_pv_pp), ('pv_wz', p.moc_pv_wz), ('wiatr', p.moc_wiatr))
            as plant (name, size_mw)
"""


def with_contract(
    saved: Mapping[str, object], tariff: str | None, contracted_kw: float | None
) -> dict[str, object]:
    """The parameters to save: those given by name, and today's tariff and contracted power."""
    contracted_mw = contracted_kw and round(contracted_kw / 1000, 12)
    own = {"tariff": tariff, "contracted_power_mw": contracted_mw}
    given = {name: value for name, value in own.items() if value is not None}
    for name in given.keys() & saved.keys():
        raise InputError(f"{name} is given twice: by its own option and by --set.")
    return {**saved, **given}


def read_inputs(
    read: Callable[[Kind, Sequence[File], ReadOptions], list[Reading]],
    options: ReadOptions,
    load: Sequence[File] | None,
    generation: Sequence[File] | None,
    prices: Sequence[File] | None,
    pv_profile: Sequence[File] | None,
) -> tuple[dict[Kind, list[Reading]], list[Reading]]:
    """The readings by kind, and those of the profile of new PV.

    `capacity_mw` is for the generation, `eur_pln` for the prices, all other options for the load.
    """
    sized = ReadOptions(capacity_mw=options.capacity_mw)
    given = [
        (Kind.LOAD, load, replace(options, capacity_mw=None, eur_pln=None)),
        (Kind.GENERATION, generation, sized),
        (Kind.PRICES, prices, ReadOptions(eur_pln=options.eur_pln)),
    ]
    readings = {kind: read(kind, files, own) for kind, files, own in given if files}
    return readings, read(Kind.GENERATION, pv_profile, sized) if pv_profile else []


def store_inputs(
    connection: Connection,
    given: RunRequest,
    pv_profile: Sequence[Reading] = (),
    load_is: str | None = None,
    report: Callable[[str], None] = lambda _: None,
) -> imports.Imported:
    """Store the files and parameters as a run does, and make the load the site's consumption.

    `pv_profile` is for new PV alone: nothing of it is installed today. `load_is` is `import` or
    `consumption`; by default a load file that also has export is a meter's import.
    """
    imported = store(connection, given, report)
    if pv_profile:
        _store_profile(connection, given, pv_profile)
    loads = given.readings.get(Kind.LOAD, [])
    if load_is == "import" and not loads:
        raise InputError("--load-is import needs the load file: a stored load is not changed.")
    is_metered = load_is == "import" or (not load_is and any(each.export for each in loads))
    if is_metered and (generation_mw := _generation_mw(connection, given.scenario)) is not None:
        report("Rebuilding the load")
        rebuilt = [_rebuilt(each, generation_mw) for each in loads]
        imports.import_readings(connection, given.scenario, rebuilt)
    elif load_is == "import":
        raise InputError("--load-is import needs the site's generation: give it with --generation.")
    return imported


def _store_profile(connection: Connection, given: RunRequest, readings: Sequence[Reading]) -> None:
    scenario = given.scenario
    if Kind.GENERATION in given.readings and scalar(
        connection, "select util.installed_pv_profile(%s)", [scenario.site]
    ):
        raise InputError("New PV follows the PV of --generation, so leave out --pv-profile.")
    names = {series.name for reading in readings for series in reading.series}
    if "wiatr" in names:
        raise InputError("The file of --pv-profile must hold PV alone, but it has wind.")
    imports.import_readings(connection, scenario, readings, replace=True)
    sizes = {f"moc_{name}": given.changes.get(f"moc_{name}", 0) for name in names}
    scenarios.save(connection, scenario, sizes)


def _generation_mw(connection: Connection, scenario: Scenario) -> "pd.Series[float] | None":
    """By the quarter of an hour. None where the site generates nothing."""
    rows = connection.execute(_GENERATION, vars(scenario)).fetchall()
    plants = [np.array(row["value"]) * row["size_mw"] for row in rows if row["value"]]
    if not plants:
        return None
    power_mw = np.repeat(np.sum(plants, axis=0), rows[0]["step_minutes"] // 15)
    quarters = pd.date_range(rows[0]["start_utc"], periods=len(power_mw), freq="15min")
    return pd.Series(power_mw, quarters.tz_convert("UTC"))


def _rebuilt(reading: Reading, generation_mw: "pd.Series[float]") -> Reading:
    """Consumption is import + generation − export."""
    [load] = reading.series
    rows, added_mw = load.rows, np.zeros(len(load.rows))
    for minutes in rows["step_minutes"].unique():
        means_mw = generation_mw.resample(f"{minutes}min").mean().reindex(rows.index)
        added_mw += np.where(rows["step_minutes"] == minutes, means_mw.to_numpy(), 0)
    if reading.export:
        added_mw -= reading.export.rows["value"].reindex(rows.index).fillna(0).to_numpy()
    value = rows["value"] + added_mw
    hours = rows["step_minutes"] / 60
    said = [
        Message(
            "load_rebuilt",
            "The meter shows import, so the load is rebuilt as import + generation − export: "
            "{load_mwh:,.1f} MWh, from an import of {import_mwh:,.1f} MWh.",
            load_mwh=(value.clip(lower=0) * hours).sum(),
            import_mwh=(rows["value"] * hours).sum(),
        )
    ]
    if not reading.export:
        said.append(
            Message(
                "export_unknown",
                "The file has no export, so all generation is taken to be used on site. Where the "
                "site exports, that overstates the load.",
            )
        )
    if (lacking_mwh := -(value.clip(upper=0) * hours).sum()) > 0.005 * (value * hours).sum():
        said.append(
            Message(
                "export_above_generation",
                "Export is above import and generation by {lacking_mwh:,.1f} MWh in all, so the "
                "generation profile is too small or of other days. The load is 0 in those steps.",
                lacking_mwh=lacking_mwh,
            )
        )
    kept = [each for each in reading.warnings if getattr(each, "code", "") != "load_is_import"]
    series = replace(load, rows=rows.assign(value=value.clip(lower=0)))
    return replace(reading, series=[series], warnings=[*kept, *said], export=None)
