"""The files of weather services, as plain tables for the reader, with what they say of themselves.

Each is told by its content. pvlib parses EPW and TMY3. Its NSRDB reader refuses the shorter
headers that SAM writes, so that format shares the code of NASA POWER.
"""

import csv
import io
import json
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd
import pvlib

from app.model.pv.headers import find_columns
from etl.errors import Refusal
from etl.options import ReadOptions
from etl.reader import limits
from etl.reader.containers import archive, encoding, open_grids
from etl.reader.grid import Grid, Hints, to_cells
from etl.reader.remarks import Remarks
from etl.reader.words import plain

Rows = list[list[str]]

_HEAD_ROWS = 80
_DATE_PARTS = (("year",), ("month", "mo"), ("day", "dy"), ("hour", "hr"))
_OPEN_METEO_NAMES = ("temperature 2m", "(shortwave|direct|diffuse) radiation")
_TMY3_TIME = {"date mm dd yyyy": "Date (MM/DD/YYYY)", "time hh mm": "Time (HH:MM)"}
_EPW_MISSING = {"ghi": 9999, "dni": 9999, "dhi": 9999, "temp_air": 99.9, "wind_speed": 999}
_TMY3_MISSING = -9900
_NASA_MISSING = re.compile(r"-99+([.,]0*)?")


@dataclass(frozen=True)
class Known:
    """A recognised file. `sampled_minutes` is as in Weather."""

    rows: Rows
    hints: Hints
    place: tuple[float, float] | None = None
    sampled_minutes: float | None = None


class WeatherFile:
    """A container for the reader. After the reading, `known` holds the format, if it is one."""

    known: Known | None = None

    def __call__(self, data: bytes, options: ReadOptions, remarks: Remarks) -> list[Grid]:
        separator = None
        try:
            rows = _json_rows(data, options)
            if rows is None:
                grids = open_grids(data, options, remarks)
                first = next((grid for grid in grids if grid.cells.size > 1), None)
                if first is None or not _reader_of(first.cells[:_HEAD_ROWS].tolist()):
                    return grids
                rows, separator = first.cells.tolist(), first.separator
            self.known = read(rows) if (read := _reader_of(rows[:_HEAD_ROWS])) else None
        except (ValueError, LookupError, TypeError, AttributeError, OverflowError) as error:
            cause = str(error).partition("\n")[0][:200]
            raise Refusal(
                "damaged_weather", "the weather file is damaged or cut off ({cause}).", cause=cause
            ) from error
        if self.known is None:
            return [Grid(to_cells(rows), separator)]
        return [Grid(to_cells(self.known.rows), separator, hints=self.known.hints)]


def _reader_of(head: Rows) -> Callable[[Rows], Known] | None:
    has_years = any("year" in map(plain, row[:6]) for row in head)
    for row in head:
        names = {plain(cell) for cell in row}
        if row and row[0] == "LOCATION" and any("DATA PERIODS" in other for other in head):
            return _epw
        if _TMY3_TIME.keys() <= names and row is not head[0]:
            return _tmy3
        if {"latitude", "longitude", "time zone"} <= names and has_years and "year" not in names:
            return _nsrdb
        if "nasa power" in plain(" ".join(row)) and any("-END HEADER-" in r for r in head):
            return _nasa_power
        if "utc offset seconds" in names or all(
            any(re.match(pattern, name) for name in names) for pattern in _OPEN_METEO_NAMES
        ):
            return _open_meteo
    return None


def _epw(rows: Rows) -> Known:
    rows = rows[_row_with(rows, "location") :]
    periods = _row_with(rows, "data periods")
    # pvlib wants eight lines of header and 35 fields, which some writers shorten.
    body = [(row + [""] * 35)[:35] for row in rows[periods + 1 :] if any(row)]
    head = [rows[0][:10], *[["-"]] * 6, ["-"] * 35]
    table, stated = pvlib.iotools.read_epw(_as_csv(head + body))
    # Several records in an hour share its stamp.
    within = table.groupby(level=0).cumcount().to_numpy()
    per_hour = int(rows[periods][2] or 1)
    starts = table.index + pd.to_timedelta(within % per_hour * 60 // per_hour, unit="min")
    values = table[list(_EPW_MISSING)].astype(float)
    known = _from_pvlib("EPW", values.mask(values >= pd.Series(_EPW_MISSING)), starts, stated)
    # PVGIS names the place's zone, yet writes the same UTC hours as in its CSV.
    offset = re.search(r"Irradiance Time Offset \(h\):\s*(-?[\d.]+)", str(rows[:periods]))
    if offset or (stated["data_type"], stated["city"]) == ("ECMWF/ERA", "unknown"):
        hints = replace(known.hints, origin="EPW from PVGIS", zone="UTC")
        return replace(
            known, hints=hints, sampled_minutes=float(offset[1]) % 1 * 60 if offset else 30
        )
    return known


def _tmy3(rows: Rows) -> Known:
    header = _row_with(rows, "date mm dd yyyy")
    station = [row for row in rows[:header] if any(row)][-1]
    names = _TMY3_TIME | {plain(c.header): name for name, c in find_columns(rows[header]).items()}
    body = [[names.get(plain(cell), cell) for cell in rows[header]]]
    body += [row for row in rows[header + 1 :] if any(row)]
    table, stated = pvlib.iotools.read_tmy3(_as_csv([["0", "-", "-", *station[3:7]], *body]))
    starts = table.index - pd.Timedelta(hours=1)
    # In a leap year pvlib moves the midnight that ends 28 February to 1 March.
    starts -= pd.to_timedelta(((starts.month == 2) & (starts.day == 29)).astype(int), unit="D")
    values = table.filter(list(_EPW_MISSING)).astype(float)
    return _from_pvlib("TMY3", values.mask(values == _TMY3_MISSING), starts, stated)


def _from_pvlib(
    name: str, values: pd.DataFrame, starts: pd.DatetimeIndex, stated: dict[str, Any]
) -> Known:
    cells = values.to_numpy().tolist()
    rows = [
        [start, *("" if value != value else f"{value:.4f}" for value in row)]
        for start, row in zip(starts.strftime("%Y-%m-%d %H:%M"), cells, strict=True)
    ]
    return Known(
        [["time", *values.columns], *rows],
        Hints(name, _zone(stated["TZ"]), stamp="start", typical_year=_is_typical(rows)),
        (stated["latitude"], stated["longitude"]),
    )


def _nsrdb(rows: Rows) -> Known:
    """Two rows of names and values, then a table in which each row is the instant of its stamp."""
    stated = _stated(rows, _row_with(rows, "time zone"))
    header = _row_with(rows, "year")
    rows[header] = [
        f"{name} ({unit})" if (unit := stated.get(f"{plain(name)} units")) else name
        for name in rows[header]
    ]
    table = _with_stamps(rows, header)
    hints = Hints(
        "NSRDB",
        _zone(_number(stated["time zone"])),
        stamp="start",
        typical_year=_is_typical(table[header + 1 :]),
        stamps_inside_step=True,
    )
    # Without minutes, as SAM writes a typical year, each row is the mean of its hour.
    minutes = (int(row[0][-2:]) for row in table[header + 1 :] if row)
    sampled = min(minutes, default=None) if "minute" in map(plain, rows[header]) else None
    return Known(table, hints, _place(stated), sampled)


def _nasa_power(rows: Rows) -> Known:
    """Its local solar time (LST) is that of the nearest meridian of a whole hour."""
    header = _row_with(rows, "year")
    if "hr" not in map(plain, rows[header]):
        raise Refusal(
            "nasa_not_hourly", "this NASA POWER file is not hourly. Download its hourly data."
        )
    lines = [" ".join(row).strip() for row in rows[:header]]
    above = "\n".join(lines)
    units = {plain(n): unit for n, unit in re.findall(r"(?m)^(\w+) .*\((.*)\)$", above)}
    rows = [["" if _NASA_MISSING.fullmatch(cell) else cell for cell in row] for row in rows]
    rows[header] = [f"{n} ({units[plain(n)]})" if plain(n) in units else n for n in rows[header]]
    found = re.search(r"(?i)latitude\s+(-?[\d.]+)\s+longitude\s+(-?[\d.]+)", above)
    if not found:
        raise Refusal(
            "nasa_no_place", "the header of this NASA POWER file gives no latitude and longitude."
        )
    place = float(found[1]), float(found[2])
    zone = "UTC" if re.search(r"\bUTC\b", above) else _zone(round(place[1] / 15))
    return Known(_with_stamps(rows, header), Hints("NASA POWER", zone, stamp="start"), place)


def _open_meteo(rows: Rows) -> Known:
    """One offset from UTC holds for the whole file, and irradiance is of the step before a stamp.

    A file may have several tables, such as an hourly and a daily one.
    """
    titles = [n for n, row in enumerate(rows) if any(row) and not any(c[:1].isdigit() for c in row)]
    header = next((n for n in titles if find_columns(rows[n]).keys() & {"ghi", "dni"}), None)
    if header is None:
        raise Refusal(
            "no_irradiance",
            "this Open-Meteo file has no hourly irradiance. Download it with shortwave_radiation.",
        )
    end = next((n for n in titles if n > header and "time" in map(plain, rows[n])), None)
    place_row = next((n for n in titles if "utc offset seconds" in map(plain, rows[n])), None)
    stated = {} if place_row is None else _stated(rows, place_row)
    is_instant = all(
        c.is_instant for n, c in find_columns(rows[header]).items() if n in ("ghi", "dni")
    )
    # Unix times are in UTC whatever the offset is.
    is_unix = any(re.fullmatch(r"\d{9,10}", cell) for cell in rows[header + 1][:2])
    offset_h = 0 if is_unix else _number(stated.get("utc offset seconds", "0")) / 3600
    return Known(
        [[]] * header + rows[header:end],
        Hints("Open-Meteo", _zone(offset_h), stamp="start" if is_instant else "end"),
        _place(stated) if stated else None,
        0 if is_instant else None,
    )


def _json_rows(data: bytes, options: ReadOptions) -> Rows | None:
    """A JSON reply of Open-Meteo or NASA POWER as the rows of its CSV; None for other content."""
    limits.check_bytes(len(data))
    if b"{" not in data[:16] or data.startswith(archive.ZIP):
        return None
    text = encoding.decode(data, options.encoding)[0]
    if '"utc_offset_seconds"' not in text and '"time_standard"' not in text:
        return None
    limits.check_json_values(text.count(","))
    reply = json.loads(text, parse_float=lambda n: f"{float(n):.4f}", parse_int=str)
    if isinstance(reply, list):
        raise Refusal(
            "several_places", "the reply is for several places. Download the plant's place alone."
        )
    if "utc_offset_seconds" in reply:
        block = next((key for key in ("hourly", "minutely_15") if key in reply), "daily")
        columns, units = reply[block], reply.get(f"{block}_units", {})
        keys = ["latitude", "longitude", "utc_offset_seconds"]
        head = [keys, [reply[key] for key in keys]]
        head.append([f"{n} ({units[n]})" if n in units and n != "time" else n for n in columns])
        return head + [[cell or "" for cell in row] for row in zip(*columns.values(), strict=True)]
    columns = reply["properties"]["parameter"]
    longitude, latitude = reply["geometry"]["coordinates"][:2]
    stamps = list(next(iter(columns.values())))
    return [
        [f"NASA/POWER in {reply['header']['time_standard'].upper()}"],
        [f"Latitude {latitude} Longitude {longitude}"],
        *([f"{name} is in ({about['units']})"] for name, about in reply["parameters"].items()),
        ["-END HEADER-"],
        ["YEAR", "MO", "DY", "HR" if len(stamps[0]) == 10 else "", *columns],
        *([t[:4], t[4:6], t[6:8], t[8:], *(c[t] or "" for c in columns.values())] for t in stamps),
    ]


def _with_stamps(rows: Rows, header: int) -> Rows:
    """Join the columns of year to minute into one of stamps. Rows keep their numbers."""
    names = [plain(name) for name in rows[header]]
    parts = [names.index(next((n for n in part if n in names), part[0])) for part in _DATE_PARTS]
    parts += [names.index("minute")] if "minute" in names else []
    others = [n for n, name in enumerate(names) if name and n not in parts]
    table: Rows = [*[[]] * header, ["time", *(rows[header][n] for n in others)]]
    for line, row in enumerate(rows[header + 1 :], header + 2):
        if not any(row):
            table.append([])
            continue
        try:
            year, month, day, hour, minute = [*(int(_number(row[n])) for n in parts), 0][:5]
        except ValueError:
            raise Refusal(
                "no_date_and_hour", "row {row} has no whole date and hour.", row=line
            ) from None
        table.append(
            [f"{year}-{month:02}-{day:02} {hour:02}:{minute:02}", *(row[n] for n in others)]
        )
    return table


def _is_typical(rows: Rows) -> bool:
    """Whether the stamps go once through the calendar, with months from different years."""
    stamps = [row[0] for row in rows if row]
    days = [stamp[5:10] for stamp in stamps]
    return len({stamp[:4] for stamp in stamps}) > 1 and days == sorted(days)


def _row_with(rows: Rows, name: str) -> int:
    found = next((n for n, row in enumerate(rows[:_HEAD_ROWS]) if name in map(plain, row)), None)
    if found is None:
        raise Refusal(
            "no_header_row", "the header of the weather file has no row with '{name}'.", name=name
        )
    return found


def _stated(rows: Rows, names_row: int) -> dict[str, str]:
    values = next(row for row in [*rows[names_row + 1 :], ["-"]] if any(row))
    return dict(zip(map(plain, rows[names_row]), values, strict=False))


def _place(stated: dict[str, str]) -> tuple[float, float]:
    return _number(stated["latitude"]), _number(stated["longitude"])


def _number(cell: str) -> float:
    return float(cell.replace(",", "."))


def _zone(offset_h: float) -> str:
    hours, minutes = divmod(round(abs(offset_h) * 60), 60)
    return f"{'-' if offset_h < 0 else '+'}{hours:02}:{minutes:02}" if offset_h else "UTC"


def _as_csv(rows: Rows) -> io.StringIO:
    """A spreadsheet may have saved the file with decimal commas."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([c.replace(",", ".") for c in r] for r in rows)
    text.seek(0)
    return text
