"""Consumption from the meter of a site that generates. Such a meter shows only import."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from app.db import Connection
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


def store_consumption(
    connection: Connection, scenario: Scenario, loads: Sequence[Reading], *, is_required: bool
) -> None:
    """Replace the stored import of these files by the consumption that it implies.

    Where the site generates nothing the load stays as it is, or is refused if `is_required`.
    """
    generation_mw = _generation_mw(connection, scenario)
    if generation_mw is not None:
        rebuilt = [_rebuilt(each, generation_mw) for each in loads]
        store.store_all(connection, rebuilt, scenario.site)
    elif is_required:
        raise Refusal(
            "import_needs_generation",
            "A meter's import can be turned into consumption only with the site's generation.",
            "generation",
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
    series = replace(load, rows=rows.assign(value=value.clip(lower=0)))
    return replace(reading, series=[series], warnings=[*kept, *warnings], export=None)
