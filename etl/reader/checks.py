"""Options are checked before the file is opened."""

import re
from dataclasses import replace

from etl.errors import InputError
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
    for option, value, allowed in (
        ("--stamp", options.stamp, ("start", "end")),
        ("--date-order", options.date_order, tuple(ORDERS)),
        ("--step", options.step_minutes, STEPS),
        ("--decimal", None if options.decimal in _MARKS else options.decimal, ("comma", "point")),
        ("--as", options.as_series if kind == Kind.GENERATION else None, GENERATION_SERIES),
    ):
        if value is not None and value not in allowed:
            raise InputError(f"{option} takes {', '.join(map(str, allowed))}; not {quote(value)}.")
    if options.tz is not None:
        find_zone(options.tz)
    if options.as_series is not None:
        if kind == Kind.LOAD:
            raise InputError("--as names a generation or price series; a site has one load.")
        if not _SERIES_NAME.fullmatch(options.as_series):
            raise InputError(
                f"--as {quote(options.as_series)} is no series name: use up to 63 letters, digits, "
                "spaces, dots, hyphens and underscores, beginning with a letter or digit."
            )
    if options.capacity_mw is not None:
        if kind != Kind.GENERATION:
            raise InputError("--capacity-mw is for generation only.")
        if not 1e-6 <= options.capacity_mw <= 1e6:
            raise InputError("--capacity-mw must be a size in MW above zero.")
    if options.eur_pln is not None:
        if kind != Kind.PRICES:
            raise InputError("--eur-pln is for prices only.")
        if not 2 <= options.eur_pln <= 10:
            raise InputError("--eur-pln takes PLN for one euro, from 2 to 10, such as 4.25.")
    return replace(options, decimal=_MARKS.get(options.decimal or ""))
