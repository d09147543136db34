"""Importing files that came as bytes: through the API, a form or the watched folder."""

from collections.abc import Mapping, Sequence
from typing import Any

from pydantic import TypeAdapter, ValidationError

from app.db import Connection
from app.model.intake.imports import import_readings
from app.model.scenarios import Scenario
from etl.errors import InputError
from etl.options import READ_OPTIONS, Kind, ReadOptions
from etl.reader import read_uploads

OPTION_NAMES = [*READ_OPTIONS, "replace"]


def import_uploads(
    connection: Connection,
    scenario: Scenario,
    kind: Kind,
    files: Sequence[tuple[str, bytes]],
    options: Mapping[str, object],
) -> dict[str, Any]:
    """Store all the files or none; return what `energia import --json` prints."""
    read_options, replace = parse_options(options)
    readings = read_uploads(kind, files, read_options)
    return import_readings(connection, scenario, readings, replace=replace).reply()


def parse_options(options: Mapping[str, object]) -> tuple[ReadOptions, bool]:
    """The reading options and `replace`, from a form: text, and empty for what was left open."""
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
