"""Consumption from the meter of a site that generates. Such a meter shows only import."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from app.db import Connection, scalar
from app.model.intake import plant_size
from app.model.scenarios import Scenario
from etl import store
from etl.errors import Refusal
from etl.messages import Message
from etl.series import Reading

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
# The files of the stored load that show import, and that nobody has settled.
_UNSETTLED = """
    select source from input.import as i
    where site = %s and details ? 'is_import'
        and exists (select from input.konsumpcja where site = i.site and import_id = i.import_id)
    order by import_id
"""
_SETTLE = """
    update input.import set details = details - 'is_import'
    where site = %s and details ? 'is_import' and coalesce(sha256 = any(%s), true)
"""


def settle(
    connection: Connection, scenario: Scenario, loads: Sequence[Reading], load_is: str | None
) -> None:
    """Make the stored load the site's consumption. Refuse where it is not clear what it shows.

    `loads` are the files that were just stored. With none, `load_is` is about the stored load.
    """
    is_import = load_is == "import" or (not load_is and any(each.export for each in loads))
    generation_mw = _generation_mw(connection, scenario) if is_import else None
    if generation_mw is not None:
        rebuilt = [_rebuilt(each, generation_mw) for each in loads]
        store.store_all(connection, rebuilt, scenario.site)
    elif load_is == "import":
        raise Refusal(
            "import_needs_generation",
            "A meter's import can be turned into consumption only with the site's generation.",
            "generation",
        )
    if load_is or generation_mw is not None:
        connection.execute(_SETTLE, [scenario.site, [each.sha256 for each in loads] or None])
    _refuse_unsettled(connection, scenario, loads)


def _refuse_unsettled(connection: Connection, scenario: Scenario, loads: Sequence[Reading]) -> None:
    file = scalar(connection, _UNSETTLED, [scenario.site])
    if not file or not any(each.size_mw for each in plant_size.plants(connection, scenario)):
        return
    if any(each.source == file for each in loads):
        raise Refusal(
            "load_is_unclear",
            "{file} is headed as import and has no export, and the site generates. Say with "
            "{option} what it shows: import, to which the generation is then added, or "
            "consumption.",
            "load_is",
            file=file,
        )
    raise Refusal(
        "stored_load_is_import",
        "The stored load, from {file}, is marked as import, and the site generates. Give that file "
        "again, so that the generation can be added to it. If it is all that the site uses, set "
        "{option} to consumption.",
        "load_is",
        file=file,
    )


def _generation_mw(connection: Connection, scenario: Scenario) -> "pd.Series[float] | None":
    """Return the installed plants' output in MW for each quarter-hour, or None if it has none."""
    rows = connection.execute(_GENERATION, vars(scenario)).fetchall()
    plants = [np.array(row["value"]) * row["size_mw"] for row in rows if row["value"]]
    if not plants:
        return None
    power_mw = np.repeat(np.sum(plants, axis=0), rows[0]["step_minutes"] // 15)
    quarters = pd.date_range(rows[0]["start_utc"], periods=len(power_mw), freq="15min")
    return pd.Series(power_mw, quarters.tz_convert("UTC"))


def _rebuilt(reading: Reading, generation_mw: "pd.Series[float]") -> Reading:
    """Return the reading with consumption, in MW, as import + generation − export."""
    [load] = reading.series
    rows, added_mw = load.rows, np.zeros(len(load.rows))
    for minutes in rows["step_minutes"].unique():
        means_mw = generation_mw.resample(f"{minutes}min").mean().reindex(rows.index)
        added_mw += np.where(rows["step_minutes"] == minutes, means_mw.to_numpy(), 0)
    if reading.export:
        added_mw -= reading.export.rows["value"].reindex(rows.index).fillna(0).to_numpy()
    value = rows["value"] + added_mw
    hours = rows["step_minutes"] / 60
    warnings = [
        Message(
            "load_rebuilt",
            "The meter shows import, so the load is rebuilt as import + generation − export: "
            "{load_mwh:,.1f} MWh, from an import of {import_mwh:,.1f} MWh.",
            load_mwh=(value.clip(lower=0) * hours).sum(),
            import_mwh=(rows["value"] * hours).sum(),
        )
    ]
    if not reading.export:
        warnings.append(
            Message(
                "export_unknown",
                "The file has no export, so all generation is taken to be used on site. Where the "
                "site exports, that overstates the load.",
            )
        )
    if (lacking_mwh := -(value.clip(upper=0) * hours).sum()) > 0.005 * (value * hours).sum():
        warnings.append(
            Message(
                "export_above_generation",
                "Export is above import and generation by {lacking_mwh:,.1f} MWh in all, so the "
                "generation profile is too small or of other days. The load is 0 in those steps.",
                lacking_mwh=lacking_mwh,
            )
        )
    kept = [each for each in reading.warnings if getattr(each, "code", "") != "load_is_import"]
    series = replace(load, rows=rows.assign(value=value.clip(lower=0)), is_import=False)
    return replace(reading, series=[series], warnings=[*kept, *warnings], export=None)
