"""One channel to one series, by way of the steps in the other modules."""

from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np
import pandas as pd

from etl.errors import InputError
from etl.messages import Message
from etl.options import Kind, ReadOptions
from etl.reader import choice, meters, quantities, timeline, words
from etl.reader.grid import Floats
from etl.reader.layout import Channel, Layout
from etl.reader.numbers import Dialect, is_number, parse_numbers
from etl.reader.remarks import Remarks, quote
from etl.reader.units import Quantity
from etl.reader.zones import DEFAULT_ZONE
from etl.series import Series


@dataclass(frozen=True)
class ChannelReader:
    layout: Layout
    options: ReadOptions
    remarks: Remarks

    def read(self, kind: Kind) -> tuple[list[Series], Series | None]:
        """The series of a kind, and the export beside a load. Unknown prices have no name yet."""
        chosen = choice.choose(kind, self.layout, self.options)
        self._refuse_stray_labels(chosen)
        found = [self._series(kind, channel) for channel in chosen]
        series = [one for one in found if one is not None]
        if not series:
            raise InputError(f"{quote(chosen[0].name)} holds no values.")
        return series, self._export(chosen[0]) if kind == Kind.LOAD else None

    def read_all(self) -> tuple[pd.DataFrame, set[int]]:
        """Every channel as written, and the steps met. Columns of one row share one time."""
        columns, steps = {}, set()
        for _, group in groupby(self.layout.channels, key=lambda channel: channel.group):
            amounts = {channel: self._amounts(channel)[0] for channel in group}
            together = (
                pd.DataFrame(np.column_stack(list(amounts.values())))
                .abs()
                .sum(axis=1, min_count=1)
                .to_numpy()
            )
            rows = self._placed(next(iter(amounts)), together)
            steps |= set(rows["step"].tolist())
            for channel, values in amounts.items():
                index = timeline.to_index(rows["utc"])
                columns[channel.name] = pd.Series(values[rows["position"]], index)
        return pd.DataFrame(columns), steps

    def _amounts(self, channel: Channel) -> tuple[Floats, str | None]:
        layout, table = self.layout, self.layout.table
        beside = {c.columns[0] for c in layout.channels[:20]} - set(channel.columns)
        others = table.cells[:200, sorted(beside)].ravel().tolist()
        dialect = Dialect(table.separator, self.options.decimal, others)
        cells, lines = layout.values(channel), layout.lines(channel)
        return parse_numbers(cells, lines, channel.name, dialect, self.remarks)

    def _placed(
        self,
        channel: Channel,
        amounts: Floats,
        quantity: Quantity | None = None,
        *,
        solar: bool = False,
    ) -> pd.DataFrame:
        options, remarks = self.options, self.remarks
        columns, lines = self.layout.time_columns(channel), self.layout.lines(channel)
        if options.cumulative and quantity != Quantity.ENERGY:
            raise InputError("a meter's readings are energy: --cumulative needs Wh, kWh or MWh.")
        if columns is None:
            rows = timeline.place_bare(amounts, lines, options, remarks)
            in_order = rows.assign(day=rows["utc"] // 1440, value=rows["utc"])
            if not self._is_cumulative(in_order, channel, quantity):
                return rows
            return meters.differences(rows.assign(utc=rows["utc"] - rows["step"]), remarks)
        rows = timeline.label_rows(columns, amounts, lines, options, remarks)
        cumulative = self._is_cumulative(rows, channel, quantity)
        hints, twin = self.layout.table.hints, self.layout.local_twin(channel)
        if cumulative:
            hints = replace(hints, stamp="end", stamp_column=channel.header)
        elif quantity == Quantity.ENERGY and not self.layout.hour_columns:
            rows = self._split_double_rows(rows, channel)
        elif quantity == Quantity.PRICE:
            rows = _without_empty_quarters(rows)
        if twin:  # --tz can only mean the local column, which is not the one read.
            options = replace(options, tz=None)
        if twin and not hints.stamp and timeline.marks_ends(twin, lines, options):
            hints = replace(hints, stamp="end", stamp_column=twin.header)
        rows = timeline.place(rows, columns.header, hints, options, remarks, solar=solar)
        return meters.differences(rows, remarks) if cumulative else rows

    def _series(self, kind: Kind, channel: Channel) -> Series | None:
        options, remarks, table = self.options, self.remarks, self.layout.table
        amounts, in_cells = self._amounts(channel)
        if np.isnan(amounts).all():
            remarks.warn(
                Message(
                    "empty_column", "{column} is empty and left out.", column=quote(channel.name)
                )
            )
            return None
        if kind != Kind.PRICES:
            self._refuse_total(channel, amounts)
        known = choice.known_series(kind, channel)
        usual = table.hints.unit if self._is_usual_column(channel) else None
        if known:
            usual = "PLN/MWh" if kind == Kind.PRICES else "MW"
        unit, assumed = quantities.unit_of(
            kind, channel.name, in_cells, table.preamble, usual, options, remarks
        )
        quantities.warn_of_multiplier([channel.name, *table.preamble], remarks)
        windy = words.says(words.WIND, channel.name)
        default = {Kind.GENERATION: "wiatr" if windy else "pv_pp", Kind.PRICES: ""}
        name = options.as_series or known or default.get(kind, "load")
        solar = kind == Kind.GENERATION and name != "wiatr"
        rows = self._placed(channel, amounts, unit.quantity, solar=solar)
        if rows["amount"].isna().all():
            return None
        if kind != Kind.PRICES and rows["step"].nunique() > 1:
            remarks.warn(
                Message(
                    "step_changes",
                    "The step changes within the file. Check that no rows were lost.",
                )
            )
        winter = any(words.says(words.WINTER_TIME, t) for t in (*table.preamble, *table.headers))
        if winter and remarks.wall_clock and not options.tz:
            remarks.doubt(
                Message(
                    "title_says_winter_time",
                    "The file speaks of winter time. If its stamps keep it, give --tz +01:00.",
                ),
                "tz",
                "+01:00",
                DEFAULT_ZONE,
            )
        if kind == Kind.LOAD:
            return quantities.load_series(rows, unit, assumed=assumed)
        if kind == Kind.PRICES:
            return quantities.price_series(name, rows, unit, remarks, assumed=assumed)
        return quantities.generation_series(
            name, rows, unit, table.hints, options, remarks, per_mw=bool(known), assumed=assumed
        )

    def _refuse_total(self, channel: Channel, amounts: Floats) -> None:
        """A total that has a stamp, or ends bare values, looks like one more step."""
        above, last = amounts[:-1], amounts[-1]
        if (above > 0).sum() >= 20 and np.isclose(last, np.nansum(above), rtol=1e-4):
            line = self.layout.lines(channel)[-1]
            raise InputError(f"row {line}: {last:g} is the sum of the rows above it. Remove it.")

    def _is_usual_column(self, channel: Channel) -> bool:
        column = self.layout.table.hints.column
        return column is None or words.plain(column) == words.plain(channel.header)

    def _is_cumulative(
        self, rows: pd.DataFrame, channel: Channel, quantity: Quantity | None
    ) -> bool:
        if self.options.cumulative is not None:
            return self.options.cumulative
        return quantity == Quantity.ENERGY and meters.looks_cumulative(
            rows, channel.name, self.remarks
        )

    def _split_double_rows(self, rows: pd.DataFrame, channel: Channel) -> pd.DataFrame:
        table = self.layout.table
        for n, header in enumerate(table.headers):
            if words.says(words.COMPLETENESS, header):
                return meters.split_double_rows(
                    rows, table.cells[channel.rows, n].tolist(), self.remarks
                )
        return rows

    def _refuse_stray_labels(self, chosen: list[Channel]) -> None:
        """A stacked row with a missing or garbled label may belong to the series being read."""
        for channel in self.layout.channels:
            label = " ".join(channel.group).strip()
            rare = len(channel.rows) < len(chosen[0].rows) / 10 and not self.options.column
            known = choice.known_series(Kind.PRICES, channel) or any(
                words.says(direction, label) for direction in words.DIRECTIONS
            )
            if channel.group != chosen[0].group and (not label or (rare and not known)):
                line = self.layout.lines(channel)[0]
                raise InputError(f"row {line}: {quote(label)} names no known direction or series.")

    def _export(self, load: Channel) -> Series | None:
        for channel in self.layout.channels:
            beside_the_values = channel.group and channel.columns != load.columns
            if channel is not load and choice.is_export(channel) and not beside_the_values:
                cells = set(self.layout.values(channel).tolist())
                if any(is_number(cell) and set(cell) & set("123456789") for cell in cells):
                    self.remarks.warn(
                        Message(
                            "load_is_import",
                            "The file also shows export, so the site already generates. The load "
                            "read here is what it draws from the grid, not all that it uses.",
                        )
                    )
                    with suppress(InputError):
                        found = replace(self, remarks=Remarks())._series(Kind.LOAD, channel)
                        return found and replace(found, name="export")
        return None


def _without_empty_quarters(rows: pd.DataFrame) -> pd.DataFrame:
    """An hourly price beside a quarterly one is blank in three rows of four."""
    inside = (rows["value"] % 3600 != 0) & (rows["style"] == 0)
    filled = rows["amount"].notna()
    hourly = ~(inside & filled).groupby(rows["day"]).transform("any")
    hourly &= filled.groupby(rows["day"]).transform("sum") > 1
    return rows[~(hourly & inside)].reset_index(drop=True)
