"""Importing files that came as bytes: through the API, a form or the watched folder."""

from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any

from pydantic import TypeAdapter, ValidationError

from app.db import Connection
from app.imports import import_readings
from app.scenarios import Scenario
from etl.describe import describe
from etl.errors import InputError
from etl.options import Kind, ReadOptions
from etl.reader import read_uploads

OPTION_NAMES = [*(field.name for field in fields(ReadOptions)), "replace"]


def import_uploads(
    connection: Connection,
    scenario: Scenario,
    kind: Kind,
    files: Sequence[tuple[str, bytes]],
    options: Mapping[str, object],
) -> dict[str, Any]:
    """Store all the files or none; return what `energia import --json` prints."""
    read_options, replace = _parsed(options)
    readings = read_uploads(kind, files, read_options)
    imported = import_readings(connection, scenario, readings, replace=replace)
    if kind is Kind.PRICES:
        imported.notes.append(
            f"A scenario uses them with price_series={readings[0].series[0].name}."
        )
    return {"files": [describe(reading) for reading in readings], **vars(imported)}


def _parsed(options: Mapping[str, object]) -> tuple[ReadOptions, bool]:
    """A form sends text, and an empty text for what was left open."""
    if unknown := sorted(set(options) - set(OPTION_NAMES)):
        raise InputError(
            f'There is no option "{unknown[0]}". There are: {", ".join(OPTION_NAMES)}.'
        )
    given = {name: str(value) for name, value in options.items() if value not in (None, "")}
    try:
        flags = TypeAdapter(dict[str, bool]).validate_python(
            {"replace": given.pop("replace", "no")}
        )
        return TypeAdapter(ReadOptions).validate_python(given), flags["replace"]
    except ValidationError as error:
        raise InputError(" ".join(f"{e['loc'][0]}: {e['msg']}." for e in error.errors())) from None
