"""One plant in several generation files.

A profile is stored for each MW installed, and a scenario multiplies all of it by one size. Files
of the same plant must therefore be divided by the same size, whichever of them states it.
"""

from dataclasses import dataclass, field, replace

from app.db import Connection, scalar
from app.model.scenarios import Scenario
from etl import messages
from etl.messages import Message
from etl.series import Reading, Series

# The imports, newest first, that keep values in hours which the new series does not fill.
# An import from before `is_capacity_assumed` was recorded assumed 1 MW.
_REMAINING = """
    select import_id, (entry ->> 'capacity_mw')::float8 as capacity_mw,
        coalesce((entry ->> 'is_capacity_assumed')::boolean, entry -> 'capacity_mw' = '1', false)
            as is_assumed
    from input.import, jsonb_array_elements(details -> 'series') as entry
    where entry ->> 'name' = %(series)s and import_id in (
        select import_id from input.produkcja
        where site = %(site)s and series = %(series)s and p_mw_per_mw is not null
            and floor(date_part('epoch', ts_utc) / 3600) not in (select unnest(%(hours)s::float8[]))
    )
    order by import_id desc
"""

_RESIZE = """
    with steps as (
        update input.produkcja set p_mw_per_mw = p_mw_per_mw * %(old_mw)s / %(new_mw)s
        where site = %(site)s and series = %(series)s and import_id = %(import_id)s
    )
    update input.import set details = details || jsonb_build_object('series', (
        select jsonb_agg(case when entry ->> 'name' = %(series)s then entry || jsonb_build_object(
            'capacity_mw', %(new_mw)s, 'is_capacity_assumed', false,
            'energy_mwh', (entry ->> 'energy_mwh')::float8 * %(old_mw)s / %(new_mw)s,
            'peak_mw', (entry ->> 'peak_mw')::float8 * %(old_mw)s / %(new_mw)s
        ) else entry end order by position)
        from jsonb_array_elements(details -> 'series') with ordinality as listed (entry, position)
    )) || case when details ? 'findings' then jsonb_build_object('findings', jsonb_path_query_array(
        details, '$.findings[*] ? (@.code != "above_capacity")'
    )) else '{}' end
    where import_id = %(import_id)s
"""


@dataclass(frozen=True)
class Plant:
    """A row of util.plants."""

    series: str
    size_mw: float
    is_per_mw: bool
    is_size_unknown: bool


def plants(connection: Connection, scenario: Scenario) -> list[Plant]:
    """Return the site's plants. New PV with no profile of its own follows the first PV plant."""
    query = "select * from util.plants(%(site)s, params.of_scenario(%(site)s, %(name)s))"
    return [Plant(**row) for row in connection.execute(query, vars(scenario))]


def state(connection: Connection, site: str, series: str, size_mw: float) -> None:
    """Rescale the stored steps whose size was only assumed, to a plant of this size."""
    plant = {"site": site, "series": series}
    for old in connection.execute(_REMAINING, {**plant, "hours": []}).fetchall():
        if old["is_assumed"]:
            sizes = {"old_mw": old["capacity_mw"], "new_mw": size_mw}
            connection.execute(_RESIZE, {**plant, **sizes, "import_id": old["import_id"]})


@dataclass
class Fitted:
    """A reading that agrees with what is stored, and the parameters that it sets."""

    reading: Reading
    sizes: dict[str, float] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


def fit(connection: Connection, scenario: Scenario, reading: Reading) -> Fitted:
    """Return the reading, scaled to agree with the steps of the same plant that are stored.

    A file that states no size gets the stored plant's. A file that states one rescales the stored
    steps whose size was only assumed.
    """
    fitted = Fitted(reading)
    for series in reading.series:
        if series.capacity_mw is None:
            continue
        plant = {"site": scenario.site, "series": series.name}
        hours = sorted({t.timestamp() // 3600 for t in series.rows.dropna().index})
        earlier = connection.execute(_REMAINING, {**plant, "hours": hours}).fetchall()
        known = [old["capacity_mw"] for old in earlier if not old["is_assumed"]]
        if series.is_capacity_assumed and known:
            size_mw = next(filter(None, known), None) or _installed_mw(connection, scenario, series)
            if size_mw:
                fitted.reading = _resized(fitted.reading, series, size_mw)
                continue
        fitted.sizes[f"moc_{series.name}"] = series.capacity_mw
        if not series.is_capacity_assumed:
            state(connection, scenario.site, series.name, series.capacity_mw)
        if others := sorted({mw for mw in known if mw and mw != series.capacity_mw}):
            fitted.warnings.append(
                Message(
                    "plant_size_differs",
                    "{file} is of a {capacity_mw:g} MW plant, and the earlier steps of {series} "
                    "are of {earlier_mw} MW. A run scales them all to {capacity_mw:g} MW. If the "
                    "plant has not changed, import the files again with one --capacity-mw.",
                    file=reading.source,
                    series=series.name,
                    capacity_mw=series.capacity_mw,
                    earlier_mw=others,
                )
            )
    return fitted


def _installed_mw(connection: Connection, scenario: Scenario, series: Series) -> float:
    query = "select to_jsonb(params.of_scenario(%s, %s)) -> %s"
    return float(scalar(connection, query, [*scenario.key, f"moc_{series.name}"]))


def _resized(reading: Reading, series: Series, size_mw: float) -> Reading:
    from etl.reader.quantities import above_capacity

    def still_true(said: list[str]) -> list[str]:
        outdated = ("plant_size_assumed", "above_capacity")
        return [message for message in messages.read(said) if message.code not in outdated]

    value = series.rows["value"] * (series.capacity_mw or 1) / size_mw
    resized = replace(
        series, rows=series.rows.assign(value=value), capacity_mw=size_mw, is_capacity_assumed=False
    )
    note = Message(
        "plant_size_kept",
        "One plant, stored as {series} for each MW of {capacity_mw:g} MW (like its earlier steps).",
        series=series.name,
        capacity_mw=size_mw,
    )
    return replace(
        reading,
        series=[resized if one is series else one for one in reading.series],
        notes=[*still_true(reading.notes), note],
        warnings=[*still_true(reading.warnings), *above_capacity(resized)],
    )
