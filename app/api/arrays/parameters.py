"""From a request's fields to the catalogue's parameters, and from their errors back."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from psycopg.types.json import Jsonb

from app.api.arrays.fields import MAX_KW
from app.db import Connection, scalar
from app.db.connection import translated_errors
from etl.errors import InputError

MODES = {"pv_surplus": "greedy", "load_only": "peak_shaving"}
SOLVER_LIMIT_S = 60

_DEFAULTS = {
    "procent_arbitrazu": 0,
    "solver_time_limit_s": SOLVER_LIMIT_S,
    "soc_min": 0.1,
    "soc_max": 0.9,
    "export_price_series": "fixing_i",  # the one price array, under net-billing too
}

# The arrays are the whole site, so these would be ignored, or would contradict the request.
_REFUSED = {
    **dict.fromkeys(
        ("emax", "c_rate_ch", "c_rate_dis"), "the route's own fields give or find the size"
    ),
    **dict.fromkeys(
        ("moc_pv_pp", "moc_pv_wz", "moc_wiatr", "new_pv_mw", "capex_wind_per_kw"),
        "the generation is the one array given",
    ),
    **dict.fromkeys(
        ("new_pv_profiles", "new_pv_room_kwp", "new_pv_prices_pln_kwp"),
        "the generation is the one array given",
    ),
    **dict.fromkeys(("price_series", "export_price_series"), "prices are energy_price_plnmwh"),
    **dict.fromkeys(
        ("period_start", "period_end", "profile_year", "max_gap_h", "max_steps"),
        "the period is that of the arrays",
    ),
}


@dataclass(frozen=True)
class FieldSetting:
    """What a field sets. Where it is only the field's default, `parameters` may replace it."""

    field: str
    is_given: bool
    values: Mapping[str, object]
    also_allowed: tuple[str, ...] = ()  # besides the strategies, for the message


def mw(kw: float | None) -> float | None:
    return None if kw is None else round(kw / 1000, 12)


def one_way(roundtrip: float) -> dict[str, float]:
    return dict.fromkeys(("eta_ch", "eta_dis"), math.sqrt(roundtrip))


@contextmanager
def about(field: str) -> Iterator[None]:
    """Bad input within the block is that field's."""
    try:
        with translated_errors():
            yield
    except InputError as error:
        raise InputError(f"{field}: {error}") from error


def resolve(
    connection: Connection, settings: Iterable[FieldSetting], others: Mapping[str, object]
) -> dict[str, Any]:
    """All the changes from the catalogue's defaults. `others` is the request's `parameters`."""
    with about("parameters"):
        parsed = scalar(connection, "select params.parse(%s)", [Jsonb(dict(others))])
    for name in parsed.keys() & _REFUSED.keys():
        raise InputError(f"parameters.{name}: It does not apply here: {_REFUSED[name]}.")
    if parsed.get("solver_time_limit_s", 0) > SOLVER_LIMIT_S:
        raise InputError(f"parameters.solver_time_limit_s: At most {SOLVER_LIMIT_S} here.")

    changes: dict[str, Any] = dict(_DEFAULTS)
    for setting in settings:
        for name, value in setting.values.items():
            if setting.is_given and name in parsed:
                raise InputError(f"parameters.{name}: {setting.field} already sets it.")
            if name == "strategy":
                value = _strategy(connection, setting, str(value))
            changes[name] = round(value, 16) if isinstance(value, float) else value
    changes |= parsed
    low, high = changes["soc_min"], changes["soc_max"]
    changes.setdefault("soc_initial", min(max(0.5, low), high))
    if low < high and changes["soc_initial"] is not None and changes["soc_initial"] < low:
        raise InputError(f"soc_initial must not be below soc_min ({low:g}).")
    return changes


def _strategy(connection: Connection, setting: FieldSetting, mode: str) -> str:
    known = [*MODES, *scalar(connection, "select array_agg(strategy) from params.strategy")]
    if mode not in known:
        allowed = ", ".join([*setting.also_allowed, *known])
        raise InputError(f"{setting.field}: Must be one of {allowed}.")
    return MODES.get(mode, mode)


@contextmanager
def in_the_requests_words(
    connection: Connection, fields: Mapping[str, str], load_field: str
) -> Iterator[None]:
    """Refusals name parameters and options. `fields` says which field stands for each."""
    catalogue = scalar(connection, "select array_agg(name) from params.parameter")
    # A name without an underscore is also a plain word of the sentence.
    names = {name: f"parameters.{name}" for name in catalogue if "_" in name} | dict(fields)
    try:
        with translated_errors():
            yield
    except InputError as error:
        if "emax (" in str(error):
            raise InputError(
                f"{load_field}: The site calls for a battery above {MAX_KW:,.0f} kWh, which is "
                "the largest. Check the arrays' unit."
            ) from error
        # The solver's advice to narrow the period is for stored sites.
        refusal = str(error).replace("with period_start and period_end", f"of {load_field}")
        text, colon, rest = refusal.partition(": ")
        if colon and " " not in text:  # it begins with its field
            raise
        words = re.sub(r"\w+_\w+", lambda word: names.get(word[0], word[0]), text + colon + rest)
        raise InputError(words) from error
