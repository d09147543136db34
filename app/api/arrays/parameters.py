"""From a request's fields to the catalogue's parameters, and from their errors back."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from psycopg.types.json import Jsonb

from app.api.arrays.fields import MAX_KW
from app.api.errors import at_field
from app.db import Connection, scalar
from app.db.connection import translated_errors
from etl.errors import InputError, InputErrors, Refusal
from etl.messages import Message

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
        named = error.about(field)
        named.field = field
        raise named from error


def resolve(
    connection: Connection, settings: Iterable[FieldSetting], others: Mapping[str, object]
) -> dict[str, Any]:
    """All the changes from the catalogue's defaults. `others` is the request's `parameters`."""
    with about("parameters"):
        parsed = scalar(connection, "select params.parse(%s)", [Jsonb(dict(others))])
    for name in parsed.keys() & _REFUSED.keys():
        raise at_field(
            f"parameters.{name}",
            "does_not_apply",
            "It does not apply here: {why}.",
            why=_REFUSED[name],
        )
    if parsed.get("solver_time_limit_s", 0) > SOLVER_LIMIT_S:
        raise at_field(
            "parameters.solver_time_limit_s",
            "time_limit_too_long",
            "At most {most} here.",
            most=SOLVER_LIMIT_S,
        )

    changes: dict[str, Any] = dict(_DEFAULTS)
    for setting in settings:
        for name, value in setting.values.items():
            if setting.is_given and name in parsed:
                raise at_field(
                    f"parameters.{name}",
                    "set_twice",
                    "{other} already sets it.",
                    other=setting.field,
                )
            if name == "strategy":
                value = _strategy(connection, setting, str(value))
            changes[name] = round(value, 16) if isinstance(value, float) else value
    changes |= parsed
    low, high = changes["soc_min"], changes["soc_max"]
    changes.setdefault("soc_initial", min(max(0.5, low), high))
    if low < high and changes["soc_initial"] is not None and changes["soc_initial"] < low:
        raise Refusal(
            "soc_initial_too_low",
            "soc_initial must not be below soc_min ({soc_min:g}).",
            "soc_initial",
            soc_min=low,
        )
    return changes


def _strategy(connection: Connection, setting: FieldSetting, mode: str) -> str:
    known = [*MODES, *scalar(connection, "select array_agg(strategy) from params.strategy")]
    if mode not in known:
        allowed = [*setting.also_allowed, *known]
        raise at_field(setting.field, "bad_choice", "Must be one of {allowed}.", allowed=allowed)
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
        if (error.code, error.field) == ("bad_parameter", "emax"):
            raise at_field(
                load_field,
                "battery_too_large",
                "The site calls for a battery above {most:,.0f} kWh, which is the largest. Check "
                "the arrays' unit.",
                most=MAX_KW,
            ) from error
        if error.message is not error.reason and len(error.causes) == 1:
            raise  # it already begins with the request's field
        causes = [
            InputError(
                _renamed(each.message, names), each.field and names.get(each.field, each.field)
            )
            for each in error.causes
        ]
        raise InputErrors(causes) from error


def _renamed(message: Message, names: Mapping[str, str]) -> Message:
    """Return the message with each name in its template and values replaced by its field."""

    def value(given: object) -> object:
        if isinstance(given, Message):
            return _renamed(given, names)
        return names.get(given, given) if isinstance(given, str) and "_" in given else given

    template = re.sub(
        r"\{.*?\}|\w+_\w+", lambda word: names.get(word[0], word[0]), message.template
    )
    return Message(message.code, template, **{k: value(v) for k, v in message.values.items()})
