"""The quantities of weather, with the headers and units under which files give them.

Headers are compared in lower case and without punctuation: `GHI [W/m²]` is `ghiwm2`.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from etl.errors import Refusal
from etl.reader.words import plain

WIND_HEIGHT_M = 10  # SAPM's coefficients are for the wind at this height.


class WeatherUnit(NamedTuple):
    """A value is (written + offset) × factor. With `is_energy` it is a sum over its step."""

    name: str
    factor: float = 1
    offset: float = 0
    is_energy: bool = False


@dataclass(frozen=True)
class WeatherQuantity:
    """`usual` headers are preferred to those that match `other`. The first unit is the model's."""

    meaning: str
    low: float
    high: float
    units: Mapping[str, WeatherUnit]
    usual: tuple[str, ...]
    other: str

    @property
    def unit(self) -> WeatherUnit:
        return next(iter(self.units.values()))


# A file saved in a Polish code page loses the ² of m².
_IRRADIANCE = {
    "wm2?|wattm2|wpersqm|wperm2": WeatherUnit("W/m²"),
    "kwm2?": WeatherUnit("kW/m²", 1000),
    "whr?m2?": WeatherUnit("Wh/m²", is_energy=True),
    "kwhr?m2?": WeatherUnit("kWh/m²", 1000, is_energy=True),
    "jm2?": WeatherUnit("J/m²", 1 / 3600, is_energy=True),
    "jcm2?": WeatherUnit("J/cm²", 1e4 / 3600, is_energy=True),
    "kjm2?": WeatherUnit("kJ/m²", 1e3 / 3600, is_energy=True),
    "mjm2?": WeatherUnit("MJ/m²", 1e6 / 3600, is_energy=True),
    "mj(m2)?h(r|our)?": WeatherUnit("MJ/m² an hour", 1e6 / 3600),
}
_DEGREES = "(deg|degrees?|st|o|a)?"
_TEMPERATURE = {
    f"{_DEGREES}c(elsius)?": WeatherUnit("°C"),
    f"{_DEGREES}f(ahrenheit)?": WeatherUnit("°F", 5 / 9, -32),
    f"{_DEGREES}k(elvin)?": WeatherUnit("K", 1, -273.15),
}
KM_H = WeatherUnit("km/h", 1 / 3.6)
_SPEED = {
    "ms1?|mps|msec": WeatherUnit("m/s"),
    "kmh1?|kph|kmhr|kmph": KM_H,
    "mph|mih": WeatherUnit("mph", 0.44704),
    "kn|kts?|knots?": WeatherUnit("knots", 1852 / 3600),
    "fts": WeatherUnit("ft/s", 0.3048),
}
_LIGHT = "(solar)?(irradiance|irradiation|radiation)"

# Pyranometers read a little below zero at night; -999 and the like mark a missing value.
QUANTITIES = {
    "ghi": WeatherQuantity(
        "global horizontal irradiance", -50, 1600, _IRRADIANCE, ("GHI", "G(h)"),
        f"global(horizontal)?{_LIGHT}|globalhorizontal|globhor|shortwaveradiation|solarradiation"
        "|allskysfcswdwn|promieniowanie(sloneczne)?calkowite",
    ),
    "dni": WeatherQuantity(
        "direct normal irradiance", -50, 1400, _IRRADIANCE, ("DNI", "Gb(n)"),
        f"(direct|beam)normal({_LIGHT})?|bni|allskysfcswdni",
    ),
    "dhi": WeatherQuantity(
        "diffuse horizontal irradiance", -50, 1200, _IRRADIANCE, ("DHI", "Gd(h)"),
        f"diffuse(horizontal)?{_LIGHT}|diffusehorizontal|diffhor|dif|allskysfcswdiff"
        "|promieniowanie(sloneczne)?rozproszone",
    ),
    "bhi": WeatherQuantity(
        "direct horizontal irradiance", -50, 1400, _IRRADIANCE, ("BHI", "Gb(h)"),
        f"directradiation|(direct|beam)horizontal({_LIGHT})?|beamhor",
    ),
    "temp_air": WeatherQuantity(
        "air temperature", -70, 60, _TEMPERATURE,
        ("temp_air", "Tamb", "T2m", "air_temp", "temperature", "temperatura"),
        "(air|ambient|outdoor|drybulb)?temp(erature)?(2m)?|drybulb|tdry|tair"
        "|temp(eratura)?(powietrza|otoczenia|zewnetrzna)",
    ),
    "wind_speed": WeatherQuantity(
        "wind speed", 0, 75, _SPEED, ("wind_speed", "WS10m", "wind_speed_10m"),
        r"(wind(speed|vel|velocity)?|ws|wspd|predkoscwiatru|wiatr)(at)?((?P<height>[1-9]\d{0,2})m)?",
    ),
}  # fmt: skip


class Column(NamedTuple):
    """`unit` is None where the header has none; `unknown_unit` is a bracket that names none."""

    header: str
    unit: WeatherUnit | None
    unknown_unit: str | None
    height_m: int
    is_instant: bool
    is_usual: bool

    @property
    def rank(self) -> tuple[int, ...]:
        distance_m = abs(self.height_m - WIND_HEIGHT_M)
        return distance_m, bool(self.unknown_unit), self.is_instant, not self.is_usual


def split_header(header: str) -> tuple[str, str | None]:
    """`GHI [W/m2]` is ("GHI", "W/m2"). The brackets of `G(h)` and `Gb(n)` belong to the name."""
    match = re.fullmatch(r"(.+?)\s*(?:\[(.*)\]|\((?![hni]\))([^()]*)\))", header.strip())
    return (match[1], match[2] or match[3]) if match else (header.strip(), None)


def find_columns(headers: Iterable[str]) -> dict[str, Column]:
    """The best column for each quantity that has one."""
    headers, found = list(headers), {}
    for name, quantity in QUANTITIES.items():
        columns = [column for header in headers if (column := _column(header, quantity))]
        best = [c for c in columns if c.rank == min(other.rank for other in columns)]
        refuse_twins([column.header for column in best])
        if best:
            found[name] = best[0]
    return found


def refuse_twins(headers: list[str]) -> None:
    if len(headers) > 1:
        raise Refusal(
            "same_quantity_twice",
            "The columns {first} and {second} name the same quantity. Keep one.",
            first=headers[0],
            second=headers[1],
        )


def _column(header: str, quantity: WeatherQuantity) -> Column | None:
    usual = "|".join(map(_squeezed, quantity.usual))
    pattern = (
        f"((?P<usual>{usual})|{quantity.other})(?P<instant>instant)?"
        f"(?P<unit>{'|'.join(quantity.units)})?"
    )
    name, bracket = split_header(header)
    whole = re.fullmatch(pattern, _squeezed(header))
    match = whole or re.fullmatch(pattern, _squeezed(name))
    if not match:
        return None
    units = (u for key, u in quantity.units.items() if re.fullmatch(key, match["unit"] or ""))
    return Column(
        header,
        next(units, None),
        None if whole else bracket,
        int(match.groupdict().get("height") or WIND_HEIGHT_M),
        bool(match["instant"]),
        bool(match["usual"]),
    )


def _squeezed(text: str) -> str:
    return plain(text).replace(" ", "")
