"""Prices in another currency. Euro is converted at one rate that the user gives."""

import re
from dataclasses import replace

from etl.errors import Doubt, Refusal
from etl.messages import Message
from etl.options import ReadOptions
from etl.reader.remarks import Remarks, quote
from etl.reader.units import Unit, find_units

_NAMED = re.compile(
    r"(?i)(?<![a-z])(pln|z[lł](?![a-z])|eur(?!op)|usd|gbp|czk|chf|(?:sek|nok|dkk|huf|ron)(?![a-z]))"
    r"|[€$£]"
)
_SIGNS = {"ZL": "PLN", "ZŁ": "PLN", "€": "EUR", "$": "USD", "£": "GBP"}


def named_in(*texts: str) -> str | None:
    """The currency of the first text that names one; of several in it, the foreign one."""
    for text in texts:
        found = [_SIGNS.get(match[0].upper(), match[0].upper()) for match in _NAMED.finditer(text)]
        if stated := {unit.currency for unit in find_units(text) if unit.currency}:
            found = sorted(stated)
        if found:
            return next((currency for currency in found if currency != "PLN"), "PLN")
    return None


def require_rate(
    currency: str | None, column: str, rows: int, options: ReadOptions, *, is_part: bool
) -> None:
    """--unit in PLN overrules a file's one currency, but never one of several."""
    if currency in (None, "PLN") or (currency == "EUR" and options.eur_pln):
        return
    if named_in(options.unit or "") == "PLN" and not is_part:
        return
    if currency != "EUR":
        raise Refusal(
            "other_currency",
            "{column} is in {currency} in {rows:,} rows. energia needs prices in PLN or EUR.",
            column=quote(column),
            currency=currency,
            rows=rows,
        )
    raise Doubt(
        Message(
            "which_eur_rate",
            "{column} is in euro: {rows:,} rows in EUR or its cents need an exchange rate.",
            column=quote(column),
            rows=rows,
        ),
        "eur_pln",
        (),
        "Give it as PLN for one euro, such as {option} 4.25.",
    )


def in_pln(
    unit: Unit, currency: str | None, rows: int, options: ReadOptions, remarks: Remarks
) -> Unit:
    if currency == "EUR" and options.eur_pln:
        remarks.eur_pln = options.eur_pln
        remarks.warn(
            Message(
                "eur_converted",
                "{rows:,} prices in EUR were converted at one rate: {eur_pln:g} PLN for a euro.",
                rows=rows,
                eur_pln=options.eur_pln,
            )
        )
        return replace(unit, factor=unit.factor * options.eur_pln)
    if currency not in (None, "PLN"):
        remarks.warn(
            Message(
                "currency_ignored",
                "The file speaks of {currency}. Its prices were taken as PLN, not converted.",
                currency=currency,
            )
        )
    return unit
