"""Weather for the PV model, checked, from a table's columns or from arrays."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime

import pandas as pd

from etl.errors import InputError


@dataclass(frozen=True)
class Quantity:
    meaning: str
    unit: str
    low: float
    high: float
    headers: tuple[str, ...]


# Pyranometers read a little below zero at night; -999 and the like mark a missing value.
QUANTITIES = {
    "ghi": Quantity("global horizontal irradiance", "W/m²", -50, 1600, ("GHI", "G(h)")),
    "dni": Quantity("direct normal irradiance", "W/m²", -50, 1400, ("DNI", "Gb(n)")),
    "dhi": Quantity("diffuse horizontal irradiance", "W/m²", -50, 1200, ("DHI", "Gd(h)")),
    "temp_air": Quantity(
        "air temperature",
        "°C",
        -70,
        60,
        ("temp_air", "Tamb", "T2m", "air_temp", "temperature", "temperatura"),
    ),
    "wind_speed": Quantity("wind speed", "m/s", 0, 75, ("wind_speed", "WS10m", "wind_speed_10m")),
}
IRRADIANCES = ["ghi", "dni", "dhi"]
REQUIRED = [*IRRADIANCES, "temp_air"]


@dataclass(frozen=True)
class Weather:
    """`rows` is indexed by the UTC start of each step and has a column for each of QUANTITIES.

    A blank is NaN. `place` is the latitude and longitude that a PVGIS file states.
    """

    rows: pd.DataFrame
    step_minutes: int
    source: str
    from_pvgis: bool = False
    place: tuple[float, float] | None = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def starts(self) -> pd.DatetimeIndex:
        return pd.DatetimeIndex(self.rows.index)

    @property
    def middles(self) -> pd.DatetimeIndex:
        return self.starts + pd.Timedelta(minutes=self.step_minutes / 2)


def split_header(header: str) -> tuple[str, str | None]:
    """`GHI [W/m2]` is ("GHI", "W/m2"). The brackets of `G(h)` and `Gb(n)` belong to the name."""
    match = re.fullmatch(r"(.+?)\s*(?:\[(.*)\]|\((?![hni]\))([^()]*)\))", header.strip())
    return (match[1], match[2] or match[3]) if match else (header.strip(), None)


def find_column(table: pd.DataFrame, names: Sequence[str]) -> str | None:
    """The one header that is among `names`, whatever its case and its unit."""
    wanted = {name.casefold() for name in names}
    found = [
        header
        for header in map(str, table.columns)
        if {header.casefold(), split_header(header)[0].casefold()} & wanted
    ]
    if len(found) > 1:
        raise InputError(f"The columns {' and '.join(found)} name the same quantity. Keep one.")
    return found[0] if found else None


def weather_rows(table: pd.DataFrame, step_minutes: int, source: str) -> pd.DataFrame:
    """Pick the weather out of a table by header, and refuse values that cannot be weather."""
    headers = {name: find_column(table, q.headers) for name, q in QUANTITIES.items()}
    if missing := [QUANTITIES[name] for name in REQUIRED if headers[name] is None]:
        wanted = "; ".join(f"{q.meaning} ({', '.join(q.headers)})" for q in missing)
        raise InputError(
            f"{source} has no column for {wanted}. "
            f"Its numeric columns are: {', '.join(map(str, table.columns))}."
        )
    if not 1 <= step_minutes <= 60:
        raise InputError(
            f"{source} has steps of {step_minutes} minutes. The PV model needs an hour or less."
        )
    rows = pd.DataFrame(float("nan"), index=table.index, columns=list(QUANTITIES))
    for name, header in headers.items():
        if header is not None:
            rows[name] = table[header].astype(float)
            _check_range(rows[name], QUANTITIES[name], f"{source}: {header}")
    if rows[REQUIRED].dropna().empty:
        raise InputError(f"{source} has no step with all of GHI, DNI, DHI and air temperature.")
    rows[IRRADIANCES] = rows[IRRADIANCES].clip(lower=0)
    return rows


def _check_range(values: "pd.Series[float]", quantity: Quantity, where: str) -> None:
    wrong = values[(values < quantity.low) | (values > quantity.high)]
    if not wrong.empty:
        raise InputError(
            f"{where} is {wrong.iloc[0]:g} at {wrong.index[0]:%Y-%m-%d %H:%M} UTC, which is no "
            f"{quantity.meaning} in {quantity.unit} ({quantity.low:g} to {quantity.high:g}). "
            "Convert the column, or leave missing values blank."
        )


def weather_from_arrays(
    starts: Sequence[datetime] | pd.DatetimeIndex,
    step_minutes: int,
    *,
    ghi: Sequence[float],
    dni: Sequence[float],
    dhi: Sequence[float],
    temp_air: Sequence[float],
    wind_speed: Sequence[float] | None = None,
) -> Weather:
    """`starts` are the starts of the steps, with a zone; the units are W/m², °C and m/s."""
    given = {"ghi": ghi, "dni": dni, "dhi": dhi, "temp_air": temp_air, "wind_speed": wind_speed}
    arrays = {name: list(values) for name, values in given.items() if values is not None}
    for name, values in arrays.items():
        if len(values) != len(starts):
            raise InputError(f"{name} has {len(values)} values for {len(starts)} steps.")
    if any(start.tzinfo is None for start in starts):
        raise InputError("The weather's timestamps need a UTC offset: the sun depends on it.")
    index = pd.to_datetime(list(starts), utc=True)
    if (index[1:] - index[:-1] < pd.Timedelta(minutes=step_minutes)).any():
        raise InputError(f"The weather's timestamps must rise by {step_minutes} minutes or more.")
    source = "The weather"
    rows = weather_rows(pd.DataFrame(arrays, index=index), step_minutes, source)
    return Weather(rows, step_minutes, source)
