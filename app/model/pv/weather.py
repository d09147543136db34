"""Weather for the PV model, checked, from a table's columns or from arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime

import pandas as pd

from app.model.pv.headers import (
    KM_H,
    QUANTITIES,
    WIND_HEIGHT_M,
    Column,
    WeatherQuantity,
    find_columns,
)
from etl.errors import Refusal
from etl.messages import Message
from etl.reader.remarks import Remarks

IRRADIANCES = ["ghi", "dni", "dhi"]
WIND_SHEAR = 1 / 7  # The usual exponent of the power law over open land.


@dataclass(frozen=True)
class Weather:
    """`rows` is indexed by the UTC start of each step and has the columns `ghi`, `dni` and `dhi` in
    W/m², `temp_air` in °C and `wind_speed` in m/s. A blank is NaN, and so is an absent column.

    `place` is the latitude and longitude that the file states. `sampled_minutes` is set where the
    irradiance is that of an instant, so many minutes into its step. `is_stamp_assumed` means that
    neither the user nor the format said which end of its step a stamp marks.
    """

    rows: pd.DataFrame
    step_minutes: int
    source: str
    from_pvgis: bool = False
    place: tuple[float, float] | None = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    sampled_minutes: float | None = None
    is_stamp_assumed: bool = False

    @property
    def components(self) -> list[str]:
        """Those of IRRADIANCES that the weather has."""
        return _present(self.rows)

    @property
    def starts(self) -> pd.DatetimeIndex:
        return pd.DatetimeIndex(self.rows.index)

    @property
    def middles(self) -> pd.DatetimeIndex:
        return self.starts + pd.Timedelta(minutes=self.step_minutes / 2)


def _present(rows: pd.DataFrame) -> list[str]:
    return [name for name in IRRADIANCES if rows[name].notna().any()]


def weather_rows(
    table: pd.DataFrame,
    step_minutes: int,
    source: str,
    remarks: Remarks | None = None,
    *,
    from_open_meteo: bool = False,
) -> pd.DataFrame:
    """Pick the weather out of a table by header, and refuse values that cannot be weather."""
    remarks = remarks or Remarks()
    columns = find_columns(map(str, table.columns))
    has_light = "ghi" in columns or ("dhi" in columns and columns.keys() & {"dni", "bhi"})
    for name, is_found in (("ghi", has_light), ("temp_air", "temp_air" in columns)):
        if not is_found:
            raise Refusal(
                "no_weather_column",
                "{source} has no column for {meaning} ({usual}). Its numeric columns are: "
                "{columns}.",
                source=source,
                meaning=QUANTITIES[name].meaning,
                usual=list(QUANTITIES[name].usual),
                columns=list(table.columns),
            )
    if not 1 <= step_minutes <= 60:
        raise Refusal(
            "weather_step_too_long",
            "{source} has steps of {step_minutes} minutes. The PV model needs an hour or less.",
            source=source,
            step_minutes=step_minutes,
        )
    if from_open_meteo and "wind_speed" in columns and not columns["wind_speed"].unit:
        columns["wind_speed"] = columns["wind_speed"]._replace(unit=KM_H)
        remarks.warn(
            Message(
                "weather_wind_unit_assumed",
                "The column {column} states no unit. It was read in km/h, which Open-Meteo gives "
                "by default; if it is in m/s, add (m/s) to its header.",
                column=columns["wind_speed"].header,
            )
        )
    headers = [column.header for column in columns.values()]
    remarks.note(Message("weather_columns", "Weather: the columns {columns}.", columns=headers))
    rows = pd.DataFrame(float("nan"), index=table.index, columns=list(QUANTITIES))
    for name, column in columns.items():
        quantity = QUANTITIES[name]
        rows[name] = _converted(table, column, quantity, step_minutes, remarks)
        _check_range(rows[name], quantity, f"{source}: {column.header}")
    if "dhi" not in columns:
        rows["dhi"] = rows["ghi"] - rows["bhi"]
    if "ghi" not in columns:
        rows["ghi"] = rows["dhi"] + rows["bhi"]
    needed = _present(rows) if {"dni", "dhi"} <= {*_present(rows)} else ["ghi", *_present(rows)]
    if rows[[*needed, "temp_air"]].dropna().empty:
        raise Refusal(
            "no_whole_weather_step",
            "{source} has no step with all of its irradiance and air temperature.",
            source=source,
        )
    rows[IRRADIANCES] = rows[IRRADIANCES].clip(lower=0)
    return rows.drop(columns="bhi")


def _converted(
    table: pd.DataFrame,
    column: Column,
    quantity: WeatherQuantity,
    step_minutes: int,
    remarks: Remarks,
) -> "pd.Series[float]":
    unit = column.unit or quantity.unit
    factor = unit.factor * (60 / step_minutes if unit.is_energy else 1)
    if unit != quantity.unit:
        remarks.note(
            Message(
                "weather_unit_converted",
                "The column {column} was converted from {written} to {unit}.",
                column=column.header,
                written=unit.name,
                unit=quantity.unit.name,
            )
        )
    elif column.unknown_unit and not column.unit:
        remarks.warn(
            Message(
                "weather_unit_unknown",
                "The column {column} names no unit that energia knows. It was read in {unit}.",
                column=column.header,
                unit=unit.name,
            )
        )
    if column.height_m != WIND_HEIGHT_M:
        factor *= (WIND_HEIGHT_M / column.height_m) ** WIND_SHEAR
        remarks.note(
            Message(
                "weather_wind_height",
                "The wind at {height_m} m was scaled to 10 m by the power law, with exponent 1/7.",
                height_m=column.height_m,
            )
        )
    return (table[column.header].astype(float) + unit.offset) * factor


def _check_range(values: "pd.Series[float]", quantity: WeatherQuantity, where: str) -> None:
    wrong = values[(values < quantity.low) | (values > quantity.high)]
    if not wrong.empty:
        raise Refusal(
            "weather_out_of_range",
            "{where} is {value:g} at {time} UTC, which is no {meaning} in {unit} ({low:g} to "
            "{high:g}). Name the column's unit in its header, or leave missing values blank.",
            where=where,
            value=wrong.iloc[0],
            time=f"{wrong.index[0]:%Y-%m-%d %H:%M}",
            meaning=quantity.meaning,
            unit=quantity.unit.name,
            low=quantity.low,
            high=quantity.high,
        )


def weather_from_arrays(
    starts: Sequence[datetime] | pd.DatetimeIndex,
    step_minutes: int,
    *,
    ghi: Sequence[float],
    temp_air: Sequence[float],
    dni: Sequence[float] | None = None,
    dhi: Sequence[float] | None = None,
    wind_speed: Sequence[float] | None = None,
) -> Weather:
    """`starts` are the starts of the steps, with a zone; the units are W/m², °C and m/s."""
    given = {"ghi": ghi, "dni": dni, "dhi": dhi, "temp_air": temp_air, "wind_speed": wind_speed}
    arrays = {name: list(values) for name, values in given.items() if values is not None}
    for name, values in arrays.items():
        if len(values) != len(starts):
            raise Refusal(
                "weather_length",
                "{name} has {count} values for {steps} steps.",
                name=name,
                count=len(values),
                steps=len(starts),
            )
    if any(start.tzinfo is None for start in starts):
        raise Refusal(
            "weather_without_offset",
            "The weather's timestamps need a UTC offset: the sun depends on it.",
        )
    index = pd.to_datetime(list(starts), utc=True)
    if (index[1:] - index[:-1] < pd.Timedelta(minutes=step_minutes)).any():
        raise Refusal(
            "weather_not_rising",
            "The weather's timestamps must rise by {step_minutes} minutes or more.",
            step_minutes=step_minutes,
        )
    source = "The weather"
    rows = weather_rows(pd.DataFrame(arrays, index=index), step_minutes, source)
    return Weather(rows, step_minutes, source)
