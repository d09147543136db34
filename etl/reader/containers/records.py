"""JSON: the replies of PVGIS, PSE and instrat, and any plain list of records."""

import json
from itertools import chain
from typing import Any

from etl.errors import InputError
from etl.messages import Message
from etl.reader import limits
from etl.reader.grid import Grid, Hints, to_cells
from etl.reader.numbers import unambiguous
from etl.reader.remarks import Remarks

Record = dict[str, str]


def read_json(text: str, remarks: Remarks) -> Grid:
    # Parsed JSON takes some twenty times the room of its text.
    limits.check_json_values(sum(map(text.count, ",{[")))
    try:
        document = json.loads(text, parse_float=unambiguous, parse_int=str, parse_constant=str)
        remarks.note(Message("format_json", "Format: JSON."))
        if isinstance(document, dict) and isinstance(document.get("outputs"), dict):
            return _pvgis(document)
        return _grid(_records(document), [])
    except (ValueError, RecursionError) as error:
        raise InputError(f"the JSON is damaged or cut off ({error}).") from error


def _records(document: Any) -> list[Record]:
    if isinstance(document, dict):
        lists = [v for v in document.values() if isinstance(v, list) and v]
        document = lists[0] if len(lists) == 1 else None
    if not document or not all(isinstance(item, dict) for item in document):
        raise InputError("the JSON holds no list of records, or more than one.")
    return [_flat(item) for item in document]


def _flat(item: dict[str, Any], prefix: str = "") -> Record:
    flat: Record = {}
    for key, value in item.items():
        if isinstance(value, dict):
            flat |= _flat(value, f"{prefix}{key}_")
        elif value is not None:
            flat[prefix + key] = str(value)
    return flat


def _grid(records: list[Record], preamble: list[str], hints: Hints | None = None) -> Grid:
    keys = list(dict.fromkeys(chain.from_iterable(records)))
    limits.check_shape(len(records), len(keys))
    body = ([record.get(key, "") for key in keys] for record in records)
    rows = chain(([line] for line in preamble), [keys], body)
    return Grid(to_cells(rows), hints=hints or Hints())


def _pvgis(document: dict[str, Any]) -> Grid:
    """The inputs become the lines that PVGIS writes above its CSV."""
    outputs = document["outputs"]
    inputs = _flat(document["inputs"]) if isinstance(document.get("inputs"), dict) else {}
    lines = {
        "Latitude (decimal degrees)": "location_latitude",
        "Longitude (decimal degrees)": "location_longitude",
        "Elevation (m)": "location_elevation",
        "Nominal power of the PV system (kWp)": "pv_module_peak_power",
    }
    preamble = [f"{label}: {inputs[key]}" for label, key in lines.items() if key in inputs]
    hourly = outputs.get("hourly") or outputs.get("tmy_hourly")
    return _grid(_records({"hourly": hourly}), preamble)
