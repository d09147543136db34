"""Weather and measured power from a file or from PVGIS, through the one table reader."""

import re
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from app.pv.plant import Plant
from app.pv.pvgis import PvgisError, download_typical_year
from app.pv.weather import Weather, find_column, weather_rows
from etl.errors import InputError
from etl.options import ReadOptions
from etl.reader import Columns, read_columns
from etl.reader.units import Quantity, find_units

HOURS_IN_A_YEAR = 8760


def read_weather(path: Path, options: ReadOptions) -> Weather:
    return _weather(read_columns(path, options), path.name)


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
    columns = read_columns(path, replace(options, column=None, unit=None))
    weather = _weather(columns, path.name)
    name = options.column or "P"
    header = find_column(columns.frame, [name])
    if header is None:
        raise InputError(
            f"{path.name} has no column {name} of measured power. Name it with --column; the "
            f"numeric columns are: {', '.join(columns.frame.columns)}."
        )
    units = find_units(options.unit) if options.unit else find_units(header) or find_units("kW")
    physical = (Quantity.POWER, Quantity.ENERGY)
    if len(units) != 1 or units[0].per_capacity or units[0].quantity not in physical:
        raise InputError(f"Give the unit of {header} with --unit: W, kW, MW, Wh, kWh or MWh.")
    unit = units[0]
    hours = columns.step_minutes / 60 if unit.quantity is Quantity.ENERGY else 1
    weather.notes.append(f"Measured power: column {header}, in {unit.name}.")
    return weather, columns.frame[header] * (unit.factor * 1000 / hours)


def _weather(columns: Columns, source: str) -> Weather:
    stated = "\n".join(columns.preamble)
    latitude, longitude = (
        re.search(rf"{name} \(decimal degrees\):\s*(-?\d+(?:\.\d+)?)", stated)
        for name in ("Latitude", "Longitude")
    )
    return Weather(
        weather_rows(columns.frame, columns.step_minutes, source),
        columns.step_minutes,
        source,
        from_pvgis=columns.typical_year,
        place=(float(latitude[1]), float(longitude[1])) if latitude and longitude else None,
        notes=list(columns.notes),
        warnings=list(columns.warnings),
    )
