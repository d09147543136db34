"""Amounts to MW, MW for each MW installed, or PLN/MWh; and what each of them may be."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from etl.errors import Doubt, Refusal, option
from etl.messages import Message
from etl.options import Kind, ReadOptions
from etl.reader import currencies, meters
from etl.reader.grid import Hints
from etl.reader.layout import Channel
from etl.reader.remarks import Remarks, kind_name, quote
from etl.reader.timeline import to_index
from etl.reader.units import Quantity, Unit, find_units, is_unit
from etl.reader.words import unaccented
from etl.reader.zones import DEFAULT_ZONE
from etl.series import Series

_CHOICES = {
    Kind.LOAD: ("kWh", "kW", "Wh", "W", "MWh", "MW"),
    Kind.GENERATION: ("kWh", "kW", "Wh", "W", "MWh", "MW", "kW/kWp"),
    Kind.PRICES: ("PLN/MWh", "PLN/kWh", "gr/kWh", "EUR/MWh", "EUR/kWh"),
}
_UNIT_LINE = re.compile(
    r"(?:jednostk\w*|\bunits?|currency|waluta|wartosci w|dane w|values in)\W+(.*)"
    r"|(\b(?:w|in) \S+|[\[(].*[\])])$"
)
_MULTIPLIER = re.compile(
    r"(?:mnozn\w+|multiplier|(?<!\w)[x\u00d7*](?= ?\d+ ?[km]?w))\W*(\d+(?:[.,]\d+)?)"
)
_ASSUMED_PEAK_MW = 200
_LARGEST = 1e6  # MW or PLN/MWh
_STANDBY_SHARE = 0.05


@dataclass(frozen=True)
class Stated:
    """Where a file may state the unit of a channel with `rows` values. `usual` is the source's."""

    channel: Channel
    in_cells: str | None
    preamble: list[str]
    usual: str | None
    rows: int
    is_part: bool


def unit_of(
    kind: Kind, stated: Stated, options: ReadOptions, remarks: Remarks
) -> tuple[Unit, bool]:
    """The unit, and whether it is only the usual one of the source. A row's label comes first."""
    name, labels = stated.channel.name, " ; ".join(stated.channel.group)
    in_cells = f"[{stated.in_cells or ''}]"
    written = find_units(f"{name} {in_cells}")
    if len(written) > 1 and (own := [label for label in stated.channel.group if is_unit(label)]):
        written = find_units(" ; ".join(own))
    lines = (_UNIT_LINE.search(unaccented(line)) for line in stated.preamble)
    titles = " ; ".join(match[1] or match[2] or "" for match in lines if match)
    above = find_units(titles)
    currency = None
    if kind == Kind.PRICES:
        currency = currencies.named_in(labels, in_cells, stated.channel.header, titles)
        if (given := currencies.named_in(options.unit or "")) not in (None, "PLN"):
            currency = currency if stated.is_part and currency else given
        currencies.require_rate(currency, name, stated.rows, options, is_part=stated.is_part)
        if currency:  # `Price [Currency/MWh]` beside a column of currencies
            written, above = (
                [_priced(u, currency, stated.channel.header) for u in units]
                for units in (written, above)
            )
    if options.unit:
        units = find_units(options.unit) if is_unit(options.unit) else []
        if not units:
            raise _which_unit(
                kind,
                Message("unknown_unit", "the unit {unit} is unknown.", unit=quote(options.unit)),
            )
        if len(written) == 1 and written != units:
            remarks.warn(
                Message(
                    "unit_overruled",
                    "The file says {written}, but --unit {unit} was applied.",
                    written=written[0].name,
                    unit=units[0].name,
                )
            )
    else:
        units = written or above or find_units(stated.usual or "")
    column = quote(name)
    if not units:
        raise _which_unit(kind, Message("no_unit", "{column} states no unit.", column=column))
    if len(units) > 1:
        raise _which_unit(
            kind, Message("several_units", "{column} states more than one unit.", column=column)
        )
    unit = units[0]
    fits = unit.quantity in (
        (Quantity.PRICE,) if kind == Kind.PRICES else (Quantity.POWER, Quantity.ENERGY)
    )
    if not fits or (unit.per_capacity and kind != Kind.GENERATION):
        raise _which_unit(
            kind,
            Message(
                "unit_of_another_kind",
                "{unit} is no unit of {kind}.",
                unit=unit.name,
                kind=kind_name(kind),
            ),
        )
    what = {"column": column, "unit": unit.name}
    if options.unit:
        said = Message("unit_given", "Values: {column}, in {unit} (from --unit).", **what)
    elif written:
        said = Message("unit_written", "Values: {column}, in {unit} (as the file says).", **what)
    elif above:
        said = Message(
            "unit_around", "Values: {column}, in {unit} (from the lines around the table).", **what
        )
    else:
        said = Message(
            "unit_usual", "Values: {column}, in {unit} (the unit of this layout).", **what
        )
    remarks.note(said)
    unit = currencies.in_pln(unit, currency, stated.rows, options, remarks)
    return unit, not (options.unit or written or above)


def _which_unit(kind: Kind, cause: Message) -> Doubt:
    *others, last = _CHOICES[kind]
    return Doubt(
        cause, "unit", _CHOICES[kind], "Give {option} {others} or {last}.", others=others, last=last
    )


def _priced(unit: Unit, currency: str, header: str) -> Unit:
    """The unit in the currency that its rows state."""
    unknown_money = not unit.currency and re.search(
        r"(?i)(?<!currency)(?<!waluta)/ ?[km]wh", header
    )
    if unknown_money or unit.currency == currency or not unit.name.endswith(("kWh", "MWh")):
        return unit
    return next(iter(find_units(f"{currency}/{unit.name[-3:]}")), unit)


def warn_of_multiplier(texts: list[str], remarks: Remarks) -> None:
    """A meter behind current transformers states a factor, which its export may or may not hold."""
    for text in texts:
        found = _MULTIPLIER.search(unaccented(text))
        if found and float(found[1].replace(",", ".")) != 1:
            remarks.warn(
                Message(
                    "multiplier",
                    "The file states a multiplier of {factor}, which was not applied. "
                    "Check the total against an invoice.",
                    factor=found[1],
                )
            )


def load_series(rows: pd.DataFrame, unit: Unit, *, assumed: bool) -> Series:
    if at := _first(rows, rows["amount"] < 0):
        raise Refusal(
            "negative_load",
            "row {row}: {amount} is negative. Load is what the site draws, before netting.",
            **at,
        )
    value = _scaled(rows, unit)
    if assumed and unit.name == "MW" and (high := value > _ASSUMED_PEAK_MW).any():
        raise _which_unit(
            Kind.LOAD,
            Message(
                "load_too_high",
                "row {row}: {amount:g} is above {limit} MW, so MW is hardly the unit.",
                row=rows["line"][high].iloc[0],
                amount=value[high].iloc[0],
                limit=_ASSUMED_PEAK_MW,
            ),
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
    if at := _first(rows, value < -_STANDBY_SHARE * value.max()):
        raise Refusal(
            "negative_generation", "row {row}: {amount} is negative, which generation is not.", **at
        )
    if (value < 0).any():
        remarks.warn(
            Message(
                "standby_draw",
                "Small negative values (standby consumption) were set to zero: {rows}.",
                rows=(value < 0).sum(),
            )
        )
        value = value.clip(lower=0)
    if unit.per_capacity or (per_mw and options.capacity_mw is None):
        if assumed and (at := _first(rows, value > 2)):
            raise Refusal(
                "too_much_per_mw",
                "row {row}: {amount} is too much for 1 MW installed. Give {option} or {other}.",
                "unit",
                other=option("capacity_mw"),
                **at,
            )
        remarks.note(Message("per_mw", "Generation is given for each MW installed."))
        capacity_mw = None
    else:
        capacity_mw = options.capacity_mw or hints.capacity_mw or 1.0
        remarks.note(_plant_note(name, capacity_mw, hints, options))
        value = value / capacity_mw
    series = Series(
        name,
        _frame(rows, value),
        capacity_mw,
        bool(capacity_mw) and not (options.capacity_mw or hints.capacity_mw),
    )
    for warning in above_capacity(series):
        remarks.doubt(warning, "capacity_mw")
    return series


def _plant_note(name: str, capacity_mw: float, hints: Hints, options: ReadOptions) -> Message:
    plant = {"series": name, "capacity_mw": capacity_mw}
    if options.capacity_mw:
        return Message(
            "plant_size_given",
            "One plant, stored as {series} for each MW of {capacity_mw:g} MW (from --capacity-mw).",
            **plant,
        )
    if hints.capacity_mw:
        return Message(
            "plant_size_stated",
            "One plant, stored as {series} for each MW of {capacity_mw:g} MW (as the file states).",
            **plant,
        )
    return Message(
        "plant_size_assumed",
        "One plant, stored as {series} for each MW of {capacity_mw:g} MW "
        "(give --capacity-mw for its real size).",
        **plant,
    )


def above_capacity(series: Series) -> list[Message]:
    peak = series.rows["value"].max()
    if not peak > 1.3:
        return []
    return [
        Message(
            "above_capacity",
            "{series} peaks at {peak:.3g} times its capacity. Check --capacity-mw.",
            series=series.name,
            peak=peak,
        )
    ]


def price_series(
    name: str, rows: pd.DataFrame, unit: Unit, remarks: Remarks, *, assumed: bool
) -> Series:
    value = _scaled(rows, unit)
    if value.count() >= 23 and 0 < value.abs().max() < 5:
        if assumed:
            raise _which_unit(
                Kind.PRICES,
                Message(
                    "prices_too_low",
                    "no price is above 5 PLN/MWh when read in {unit}.",
                    unit=unit.name,
                ),
            )
        remarks.doubt(
            Message(
                "low_prices",
                "No price is above 5 PLN/MWh when read in {unit}. Check --unit.",
                unit=unit.name,
            ),
            "unit",
            *_CHOICES[Kind.PRICES],
        )
    if value.abs().median() > 20_000:
        remarks.doubt(
            Message(
                "high_prices",
                "Most prices are above 20,000 PLN/MWh when read in {unit}. Check --unit.",
                unit=unit.name,
            ),
            "unit",
            *_CHOICES[Kind.PRICES],
        )
    _warn_of_zero_days(rows, remarks)
    return Series(name, _frame(rows, value))


def _warn_of_zero_days(rows: pd.DataFrame, remarks: Remarks) -> None:
    """Warn of each local day that has prices for 23 hours or more, all of them 0."""
    priced = rows[rows["amount"].notna()]
    days = to_index(priced["utc"]).tz_convert(DEFAULT_ZONE).tz_localize(None).normalize()
    minutes = priced["step"].groupby(days).sum()
    highest = priced["amount"].abs().groupby(days).max()
    zero_days = minutes.index[(minutes >= 23 * 60) & (highest == 0)]
    if len(zero_days):
        remarks.warn(
            Message(
                "zero_price_days",
                "Whole days on which every price is 0: {days:,}, the first on {first}. If 0 stands "
                "for a missing price, leave those cells blank.",
                days=len(zero_days),
                first=f"{zero_days[0]:%Y-%m-%d}",
            )
        )


def _scaled(rows: pd.DataFrame, unit: Unit) -> "pd.Series[float]":
    per_hour = 60 / rows["step"] if unit.quantity == Quantity.ENERGY else 1
    value = rows["amount"] * unit.factor * per_hour
    if at := _first(rows, value.abs() > _LARGEST):
        raise Refusal(
            "beyond_real_values",
            "row {row}: {amount} {unit} is beyond any real value. Check {option}.",
            "unit",
            unit=unit.name,
            **at,
        )
    return value


def _first(rows: pd.DataFrame, wrong: "pd.Series[bool]") -> dict[str, Any]:
    """Return the number and the amount of the first wrong row, or nothing if there is none."""
    if not wrong.any():
        return {}
    return {"row": rows["line"][wrong].iloc[0], "amount": f"{rows['amount'][wrong].iloc[0]:g}"}


def _frame(rows: pd.DataFrame, value: "pd.Series[float]") -> pd.DataFrame:
    """Steps that straddle quarters, such as 10 minutes, are cut into parts that do not."""
    rows = rows.assign(value=value)
    step = rows["step"].to_numpy()
    part = np.where(step % 15, np.gcd(step, 15), step)
    if (part != step).any():
        rows = meters.divide(rows.assign(step=part), step // part)
    columns = {"step_minutes": rows["step"].to_numpy(), "value": rows["value"].to_numpy()}
    return pd.DataFrame(columns, index=to_index(rows["utc"]))
