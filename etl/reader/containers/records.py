"""JSON: the replies of PVGIS, PSE and instrat, and stamped records wherever else they stand."""

import json
import re
from collections.abc import Iterator
from itertools import chain
from typing import Any

from etl.errors import Refusal
from etl.messages import Message
from etl.reader import dates, limits
from etl.reader.grid import Grid, Hints, to_cells
from etl.reader.numbers import unambiguous
from etl.reader.remarks import Remarks, listing, quote

Record = dict[str, str]

_SAYS_HOW_TO_READ = re.compile(r"(?i)units?|jednostka|time_?zone|currency|waluta")
_SHORT_LIST = 4  # The tariff zones of one record.


def read_json(text: str, wanted: str | None, remarks: Remarks) -> list[Grid]:
    """One grid or, as with sheets, one for each list of records with keys of its own."""
    # Parsed JSON takes some twenty times the room of its text.
    limits.check_json_values(sum(map(text.count, ",{[")))
    try:
        document = json.loads(text, parse_float=unambiguous, parse_int=str, parse_constant=str)
        remarks.note(Message("format_json", "Format: JSON."))
        outputs = document.get("outputs") if isinstance(document, dict) else None
        if isinstance(outputs, dict) and (
            hourly := outputs.get("hourly") or outputs.get("tmy_hourly")
        ):
            return [_grid([*chain(*_tables(hourly).values())], _pvgis_lines(document))]
        tables, preamble = _tables(document), list(dict.fromkeys(_statements(document)))
    except (ValueError, RecursionError) as error:
        raise Refusal(
            "damaged_json", "the JSON is damaged or cut off ({cause}).", cause=str(error)
        ) from error
    if wanted is not None and len(tables) > 1:
        if wanted not in tables:
            raise Refusal(
                "no_such_list",
                "there is no list {name}. {option} takes {lists}.",
                "sheet",
                name=quote(wanted),
                lists=listing(tables),
            )
        tables = {wanted: tables[wanted]}
    if len(tables) == 1:
        return [_grid(tables.popitem()[1], preamble)]
    if len({frozenset(chain(*records)) for records in tables.values()}) == 1:
        stacked = [{"list": name} | record for name in tables for record in tables[name]]
        return [_grid(stacked, preamble, Hints(stacked_by="list"))]
    return [Grid(_grid(records, preamble).cells, "", name) for name, records in tables.items()]


def _tables(document: Any) -> dict[str, list[Record]]:
    """The lists of records by their key: those with dates, if any have them."""
    tables: dict[str, list[Record]] = {}
    for key, records in _lists(document, "value"):
        tables.setdefault(key, []).extend(records)
    if not tables:
        raise Refusal("no_records", "the JSON holds no list of records.")
    dated = {key: rows for key, rows in tables.items() if any(map(_is_date, rows[0].values()))}
    return dated or tables


def _is_date(cell: str) -> bool:
    return dates.DATE.match(dates.from_number(cell)) is not None


def _is_plain(value: Any) -> bool:
    return not isinstance(value, dict | list)


def _lists(node: Any, key: str) -> Iterator[tuple[str, list[Record]]]:
    if isinstance(node, dict):
        yield from _lists_in_object(node, key)
    elif not isinstance(node, list) or not node:
        return
    elif all(isinstance(item, dict) for item in node):
        for item in node:  # A record may hold the list of its own meter or day.
            own = _flat(item)
            lists = {k: v for k, v in item.items() if isinstance(v, list)}
            inner = list(_lists_in_object(lists, key)) if lists else []
            for name, records in inner or [(key, [{}])]:
                yield name, [own | record for record in records]
    elif all(isinstance(item, list) and item and _is_plain(item[0]) for item in node):
        names = ["time", key, *(f"{key} {n}" for n in range(2, max(map(len, node))))]
        yield key, [_flat(dict(zip(names, item, strict=False))) for item in node]
    else:
        for item in node:
            yield from _lists(item, key)


def _lists_in_object(node: dict[str, Any], key: str) -> Iterator[tuple[str, list[Record]]]:
    """Lists of equal length are columns, and dates as keys are stamps."""
    columns = {k: v for k, v in node.items() if isinstance(v, list) and v and _is_plain(v[0])}
    stamps = next((v for v in columns.values() if _is_date(str(v[0]))), None)
    if stamps and len(columns) > 1:
        if any(len(column) != len(stamps) for column in columns.values()):
            raise Refusal(
                "uneven_lists", "the JSON's lists {lists} differ in length.", lists=listing(columns)
            )
        rows = zip(*columns.values(), strict=True)
        yield key, [_flat(dict(zip(columns, row, strict=True))) for row in rows]
    elif (
        len(node) > 1
        and all(map(_is_date, node))
        and not any(isinstance(v, list) for v in node.values())
    ):
        yield (
            key,
            [{"time": k} | _flat(v if isinstance(v, dict) else {key: v}) for k, v in node.items()],
        )
    else:
        for name, value in node.items():
            yield from _lists(value, key if _is_date(name) else name)


def _flat(item: dict[str, Any], prefix: str = "") -> Record:
    flat: Record = {}
    for key, value in item.items():
        if isinstance(value, dict):
            flat |= _flat(value, f"{prefix}{key}_")
        elif isinstance(value, list):
            if len(value) <= _SHORT_LIST and all(map(_is_plain, value)):
                flat |= _flat({str(n): v for n, v in enumerate(value, 1)}, f"{prefix}{key}_")
        elif value is not None:
            flat[prefix + key] = str(value)
    return flat


def _statements(node: Any) -> Iterator[str]:
    """What the objects around the records say of unit, currency and zone, as lines of a title."""
    if isinstance(node, dict):
        for key, value in node.items():
            if isinstance(value, str) and _SAYS_HOW_TO_READ.fullmatch(key):
                yield f"{key.replace('_', ' ')}: {value}"
            yield from _statements(value)


def _grid(records: list[Record], preamble: list[str], hints: Hints | None = None) -> Grid:
    keys = list(dict.fromkeys(chain.from_iterable(records)))
    limits.check_shape(len(records), len(keys))
    body = ([record.get(key, "") for key in keys] for record in records)
    rows = chain(([line] for line in preamble), [keys], body)
    return Grid(to_cells(rows), hints=hints or Hints())


def _pvgis_lines(document: dict[str, Any]) -> list[str]:
    """The inputs, as the lines that PVGIS writes above its CSV."""
    inputs = _flat(document["inputs"]) if isinstance(document.get("inputs"), dict) else {}
    lines = {
        "Latitude (decimal degrees)": "location_latitude",
        "Longitude (decimal degrees)": "location_longitude",
        "Elevation (m)": "location_elevation",
        "Nominal power of the PV system (kWp)": "pv_module_peak_power",
    }
    return [f"{label}: {inputs[key]}" for label, key in lines.items() if key in inputs]
