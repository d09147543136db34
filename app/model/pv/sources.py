"""Weather and measured power from a file or from PVGIS, through the one table reader."""

import re
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from app.model.pv.formats import WeatherFile
from app.model.pv.headers import refuse_twins, split_header
from app.model.pv.plant import Plant
from app.model.pv.pvgis import PvgisError, download_typical_year
from app.model.pv.weather import Weather, weather_rows
from etl.errors import InputError, Refusal
from etl.messages import Message
from etl.options import ReadOptions
from etl.reader import read_columns
from etl.reader.remarks import Remarks
from etl.reader.units import Quantity, find_units
from etl.text import printable

HOURS_IN_A_YEAR = 8760


def read_weather(path: Path, options: ReadOptions) -> Weather:
    return _read(path, options)[0]


def fetch_typical_year(plant: Plant) -> Weather:
    content = download_typical_year(plant.latitude, plant.longitude)
    with TemporaryDirectory() as folder:
        path = Path(folder, "pvgis.csv")
        path.write_bytes(content)
        try:
            weather = read_weather(path, ReadOptions())
        except InputError as error:
            raise PvgisError(f"its reply was not understood ({error})") from error
    if len(weather.rows) < HOURS_IN_A_YEAR:
        raise PvgisError(f"its reply has only {len(weather.rows):,} hours")
    return replace(weather, source="PVGIS typical year")


def read_measured(path: Path, options: ReadOptions) -> tuple[Weather, "pd.Series[float]"]:
    """The weather, and AC power in kW from `options.column` (P) in `options.unit`."""
    weather, table = _read(path, replace(options, column=None, unit=None))
    name = options.column or "P"
    found = [
        h for h in table.columns if name.casefold() in map(str.casefold, (h, split_header(h)[0]))
    ]
    refuse_twins(found)
    if not found:
        raise Refusal(
            "no_measured_column",
            "{file} has no column {name} of measured power. Name it with {option}; the numeric "
            "columns are: {columns}.",
            "column",
            file=path.name,
            name=name,
            columns=list(table.columns),
        )
    header = found[0]
    units = find_units(options.unit) if options.unit else find_units(header) or find_units("kW")
    physical = (Quantity.POWER, Quantity.ENERGY)
    if len(units) != 1 or units[0].per_capacity or units[0].quantity not in physical:
        raise Refusal(
            "which_measured_unit",
            "Give the unit of {header} with {option}: W, kW, MW, Wh, kWh or MWh.",
            "unit",
            header=header,
        )
    unit = units[0]
    hours = weather.step_minutes / 60 if unit.quantity is Quantity.ENERGY else 1
    weather.notes.append(
        Message(
            "pv_measured_column",
            "Measured power: column {column}, in {unit}.",
            column=header,
            unit=unit.name,
        )
    )
    return weather, table[header] * (unit.factor * 1000 / hours)


def _read(path: Path, options: ReadOptions) -> tuple[Weather, pd.DataFrame]:
    """The weather, and every numeric column as it is written."""
    file = WeatherFile()
    columns = read_columns(path, options, file)
    known, said = file.known, Remarks(list(columns.notes), list(columns.warnings))
    from_open_meteo = known is not None and known.hints.origin == "Open-Meteo"
    name = printable(path.name)
    rows = weather_rows(
        columns.frame, columns.step_minutes, name, said, from_open_meteo=from_open_meteo
    )
    weather = Weather(
        rows,
        columns.step_minutes,
        name,
        from_pvgis=columns.typical_year and known is None,
        place=known.place if known else _pvgis_place(columns.preamble),
        notes=said.notes,
        warnings=said.warnings,
        sampled_minutes=known.sampled_minutes if known and not options.stamp else None,
        is_stamp_assumed=not (known or columns.typical_year or options.stamp),
    )
    return weather, columns.frame


def _pvgis_place(preamble: list[str]) -> tuple[float, float] | None:
    latitude, longitude = (
        re.search(rf"{name} \(decimal degrees\):\s*(-?\d+(?:\.\d+)?)", "\n".join(preamble))
        for name in ("Latitude", "Longitude")
    )
    return (float(latitude[1]), float(longitude[1])) if latitude and longitude else None
