"""Options are checked before the file is opened."""

import re
from dataclasses import replace

from etl.errors import Refusal
from etl.options import Kind, ReadOptions
from etl.reader.dates import ORDERS
from etl.reader.remarks import quote
from etl.reader.steps import STEPS
from etl.reader.zones import find_zone
from etl.series import GENERATION_SERIES

_SERIES_NAME = re.compile(r"\w[\w .-]{0,62}")
_MARKS = {"comma": ",", "point": ".", "dot": ".", ",": ",", ".": "."}


def checked(kind: Kind | None, options: ReadOptions) -> ReadOptions:
    """The options, with `decimal` as the mark itself."""
    for name, value, allowed in (
        ("stamp", options.stamp, ("start", "end")),
        ("date_order", options.date_order, tuple(ORDERS)),
        ("step_minutes", options.step_minutes, STEPS),
        ("decimal", None if options.decimal in _MARKS else options.decimal, ("comma", "point")),
        ("as_series", options.as_series if kind == Kind.GENERATION else None, GENERATION_SERIES),
    ):
        if value is not None and value not in allowed:
            raise Refusal(
                "bad_option",
                "{option} takes {allowed}; not {typed}.",
                name,
                allowed=allowed,
                typed=quote(value),
            )
    if options.tz is not None:
        find_zone(options.tz)
    if options.as_series is not None:
        if kind == Kind.LOAD:
            raise Refusal(
                "load_has_no_series",
                "{option} names a generation or price series; a site has one load.",
                "as_series",
            )
        if not _SERIES_NAME.fullmatch(options.as_series):
            raise Refusal(
                "bad_series_name",
                "{option} {name} is no series name: use up to 63 letters, digits, spaces, dots, "
                "hyphens and underscores, beginning with a letter or digit.",
                "as_series",
                name=quote(options.as_series),
            )
    if options.capacity_mw is not None:
        if kind != Kind.GENERATION:
            raise Refusal("generation_only", "{option} is for generation only.", "capacity_mw")
        if not 1e-6 <= options.capacity_mw <= 1e6:
            raise Refusal(
                "bad_capacity", "{option} must be a size in MW above zero.", "capacity_mw"
            )
    if options.eur_pln is not None:
        if kind != Kind.PRICES:
            raise Refusal("prices_only", "{option} is for prices only.", "eur_pln")
        if not 2 <= options.eur_pln <= 10:
            raise Refusal(
                "bad_eur_rate",
                "{option} takes PLN for one euro, from 2 to 10, such as 4.25.",
                "eur_pln",
            )
    return replace(options, decimal=_MARKS.get(options.decimal or ""))
