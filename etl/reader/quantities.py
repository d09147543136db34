"""Amounts to MW, MW for each MW installed, or PLN/MWh; and what each of them may be."""

import re

import numpy as np
import pandas as pd

from etl.errors import InputError
from etl.options import Kind, ReadOptions
from etl.reader import meters
from etl.reader.grid import Hints
from etl.reader.remarks import Remarks, quote
from etl.reader.timeline import to_index
from etl.reader.units import Quantity, Unit, find_units, is_unit
from etl.reader.words import unaccented
from etl.series import Series

_CHOICES = {
    Kind.LOAD: "W, kW, MW, Wh, kWh or MWh",
    Kind.GENERATION: "W, kW, MW, Wh, kWh, MWh or, for each unit installed, kW/kWp",
    Kind.PRICES: "PLN/MWh or PLN/kWh",
}
_UNIT_LINE = re.compile(
    r"(?:jednostk\w*|\bunits?|wartosci w|dane w|values in)\W+(.*)|(\b(?:w|in) \S+|[\[(].*[\])])$"
)
_FOREIGN = re.compile(r"(?i)(?<![a-z])(eur(?!op)|usd|gbp|czk|chf)|€")
_MULTIPLIER = re.compile(
    r"(?:mnozn\w+|multiplier|(?<!\w)[x\u00d7*](?= ?\d+ ?[km]?w))\W*(\d+(?:[.,]\d+)?)"
)
_ASSUMED_PEAK_MW = 200
_LARGEST = 1e6  # MW or PLN/MWh
_STANDBY_SHARE = 0.05


def unit_of(
    kind: Kind,
    name: str,
    in_cells: str | None,
    preamble: list[str],
    usual: str | None,
    options: ReadOptions,
    remarks: Remarks,
) -> tuple[Unit, bool]:
    """The unit, and whether it is only the `usual` one of the source."""
    written = find_units(f"{name} [{in_cells or ''}]")
    lines = (_UNIT_LINE.search(unaccented(line)) for line in preamble)
    stated = [match[1] or match[2] or "" for match in lines if match]
    above = find_units(" ; ".join(stated))
    if options.unit:
        units, origin = find_units(options.unit) if is_unit(options.unit) else [], "from --unit"
        if not units:
            raise InputError(f"--unit {quote(options.unit)} is unknown. Use {_CHOICES[kind]}.")
        if len(written) == 1 and written != units:
            remarks.warn(
                f"The file says {written[0].name}, but --unit {units[0].name} was applied."
            )
    elif written:
        units, origin = written, "as the file says"
    elif usual and not above:
        units, origin = find_units(usual), "the unit of this layout"
    else:
        units, origin = above, "from the lines around the table"
    if kind == Kind.PRICES:
        titles = [] if written or any(u.quantity == Quantity.PRICE for u in above) else stated
        _check_currency(name, " ".join([name, in_cells or "", *titles]), options, remarks)
    if len(units) != 1:
        state = "more than one unit" if units else "no unit"
        raise InputError(f"{quote(name)} states {state}. Give --unit {_CHOICES[kind]}.")
    unit = units[0]
    fits = unit.quantity in (
        (Quantity.PRICE,) if kind == Kind.PRICES else (Quantity.POWER, Quantity.ENERGY)
    )
    if not fits or (unit.per_capacity and kind != Kind.GENERATION):
        raise InputError(f"{unit.name} is no unit of {kind}. --unit takes {_CHOICES[kind]}.")
    remarks.note(f"Values: {quote(name)}, in {unit.name} ({origin}).")
    return unit, not (options.unit or written or above)


def _check_currency(name: str, text: str, options: ReadOptions, remarks: Remarks) -> None:
    if not (found := _FOREIGN.search(text)):
        return
    currency = "euro" if found[0].lower() in ("eur", "€") else found[0].upper()
    if not options.unit:
        raise InputError(f"{quote(name)} is in {currency}. energia needs prices in PLN.")
    remarks.warn(f"The file speaks of {currency}. Its prices were taken as PLN, not converted.")


def warn_of_multiplier(texts: list[str], remarks: Remarks) -> None:
    """A meter behind current transformers states a factor, which its export may or may not hold."""
    for text in texts:
        found = _MULTIPLIER.search(unaccented(text))
        if found and float(found[1].replace(",", ".")) != 1:
            remarks.warn(
                f"The file states a multiplier of {found[1]}, which was not applied. "
                "Check the total against an invoice."
            )


def load_series(rows: pd.DataFrame, unit: Unit, *, assumed: bool) -> Series:
    _refuse(rows, rows["amount"] < 0, "is negative. Load is what the site draws, before netting.")
    value = _scaled(rows, unit)
    if assumed and unit.name == "MW":
        _refuse(
            rows,
            value > _ASSUMED_PEAK_MW,
            f"is above {_ASSUMED_PEAK_MW} MW, so MW is hardly the unit. Give --unit, such as kW.",
        )
    return Series("load", _frame(rows, value))


def generation_series(
    name: str,
    rows: pd.DataFrame,
    unit: Unit,
    hints: Hints,
    options: ReadOptions,
    remarks: Remarks,
    *,
    per_mw: bool,
    assumed: bool,
) -> Series:
    value = _scaled(rows, unit)
    _refuse(rows, value < -_STANDBY_SHARE * value.max(), "is negative, which generation is not.")
    if (value < 0).any():
        remarks.warn(f"Small negative values (standby draw) set to zero: {(value < 0).sum()}.")
        value = value.clip(lower=0)
    if unit.per_capacity or (per_mw and options.capacity_mw is None):
        if assumed:
            _refuse(
                rows, value > 2, "is too much for 1 MW installed. Give --unit or --capacity-mw."
            )
        remarks.note("Generation is given for each MW installed.")
        capacity_mw = None
    else:
        capacity_mw = options.capacity_mw or hints.capacity_mw or 1.0
        origin = (
            "as the file states" if hints.capacity_mw else "give --capacity-mw for its real size"
        )
        origin = "from --capacity-mw" if options.capacity_mw else origin
        remarks.note(f"One plant, stored as {name} for each MW of {capacity_mw:g} MW ({origin}).")
        value = value / capacity_mw
    if value.max() > 1.3:
        remarks.warn(f"{name} peaks at {value.max():.3g} times its capacity. Check --capacity-mw.")
    return Series(name, _frame(rows, value), capacity_mw)


def price_series(
    name: str, rows: pd.DataFrame, unit: Unit, remarks: Remarks, *, assumed: bool
) -> Series:
    value = _scaled(rows, unit)
    if value.count() >= 23 and 0 < value.abs().max() < 5:
        doubt = f"no price is above 5 PLN/MWh when read in {unit.name}. Check --unit."
        if assumed:
            raise InputError(doubt)
        remarks.warn(doubt[0].upper() + doubt[1:])
    if value.abs().median() > 20_000:
        remarks.warn(
            f"Most prices are above 20,000 PLN/MWh when read in {unit.name}. Check --unit."
        )
    return Series(name, _frame(rows, value))


def _scaled(rows: pd.DataFrame, unit: Unit) -> "pd.Series[float]":
    per_hour = 60 / rows["step"] if unit.quantity == Quantity.ENERGY else 1
    value = rows["amount"] * unit.factor * per_hour
    _refuse(rows, value.abs() > _LARGEST, f"{unit.name} is beyond any real value. Check --unit.")
    return value


def _refuse(rows: pd.DataFrame, wrong: "pd.Series[bool]", reason: str) -> None:
    if wrong.any():
        line, amount = rows["line"][wrong].iloc[0], rows["amount"][wrong].iloc[0]
        raise InputError(f"row {line}: {amount:g} {reason}")


def _frame(rows: pd.DataFrame, value: "pd.Series[float]") -> pd.DataFrame:
    """Steps that straddle quarters, such as 10 minutes, are cut into parts that do not."""
    rows = rows.assign(value=value)
    step = rows["step"].to_numpy()
    part = np.where(step % 15, np.gcd(step, 15), step)
    if (part != step).any():
        rows = meters.divide(rows.assign(step=part), step // part)
    columns = {"step_minutes": rows["step"].to_numpy(), "value": rows["value"].to_numpy()}
    return pd.DataFrame(columns, index=to_index(rows["utc"]))
