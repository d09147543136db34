"""One channel to one series, by way of the steps in the other modules."""

from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np
import pandas as pd

from etl.errors import InputError, Refusal
from etl.messages import Message
from etl.options import Kind, ReadOptions
from etl.reader import (
    accounting,
    blanks,
    choice,
    joining,
    meters,
    quantities,
    samples,
    timeline,
    words,
)
from etl.reader.grid import Floats, Hints
from etl.reader.labels import TimeColumns, TimeStyle
from etl.reader.layout import Channel, Layout
from etl.reader.numbers import Dialect, parse_numbers
from etl.reader.remarks import Remarks, quote
from etl.reader.units import Quantity, Unit
from etl.reader.zones import DEFAULT_ZONE
from etl.series import Series


@dataclass(frozen=True)
class ChannelReader:
    layout: Layout
    options: ReadOptions
    remarks: Remarks

    def read(self, kind: Kind) -> tuple[list[Series], Series | None]:
        """The series of a kind, and the export beside a load. Unknown prices have no name yet."""
        layout, options, remarks = self.layout, self.options, self.remarks
        channels = joining.wholes(layout)
        chosen = choice.choose(kind, layout, channels, options, remarks)
        accounting.count_other_series(layout, chosen, options, remarks)
        found = [self._series(kind, channel) for channel in chosen]
        series = [one for one in found if one is not None]
        if not series:
            raise Refusal("empty_column", "{column} holds no values.", column=quote(chosen[0].name))
        if remarks.eur_pln and not options.as_series:
            # Prices at an assumed rate never pass for the market's own.
            if len(series) > 1:
                remarks.warn(
                    Message(
                        "first_converted_only",
                        "Only {column} was read. Give --column to read another.",
                        column=quote(chosen[0].name),
                    )
                )
            series = [replace(series[0], name="")]
        elif options.eur_pln and not remarks.eur_pln:
            remarks.warn(
                Message(
                    "rate_unused",
                    "--eur-pln is not used: the file does not say that its prices are in EUR. If "
                    "they are, give --unit EUR/MWh too.",
                )
            )
        if kind != Kind.LOAD:
            return series, None
        export = self._export(channels, chosen[0])
        is_import = export is not None or choice.is_import(chosen[0])
        return [replace(one, is_import=is_import) for one in series], export

    def read_all(self) -> tuple[pd.DataFrame, set[int]]:
        """Every channel as written, and the steps met. Columns of one row share one time."""
        columns, steps = {}, set()
        for _, group in groupby(self.layout.channels, key=lambda channel: channel.group):
            amounts = {channel: self._amounts(channel)[0] for channel in group}
            rows = self._placed(next(iter(amounts)), np.abs(np.column_stack([*amounts.values()])))
            steps |= set(rows["step"].tolist())
            for channel, values in amounts.items():
                index = timeline.to_index(rows["utc"])
                columns[channel.name] = pd.Series(values[rows["position"]], index)
        return pd.DataFrame(columns), steps

    def _series(self, kind: Kind, channel: Channel) -> Series | None:
        options, remarks, table = self.options, self.remarks, self.layout.table
        if self.layout.is_empty(channel):
            remarks.warn(
                Message(
                    "empty_column", "{column} is empty and left out.", column=quote(channel.name)
                )
            )
            return None
        parts, unit, assumed = self._in_one_unit(kind, channel)
        quantities.warn_of_multiplier([channel.name, *table.preamble], remarks)
        known = choice.known_series(kind, channel)
        windy = words.says(words.WIND, channel.name)
        default = {Kind.GENERATION: "wiatr" if windy else "pv_pp", Kind.PRICES: ""}
        name = options.as_series or known or default.get(kind, "load")
        solar = kind == Kind.GENERATION and name != "wiatr"
        rows = self._placed(channel, parts, unit.quantity, solar=solar)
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
        if kind == Kind.PRICES:
            return quantities.price_series(name, rows, unit, remarks, assumed=assumed)
        if kind == Kind.GENERATION:
            edges = blanks.dark_edges(rows) if solar else None
            rows = blanks.zero_at_night(rows, remarks) if solar else rows
            plant = quantities.generation_series(
                name, rows, unit, table.hints, options, remarks, per_mw=bool(known), assumed=assumed
            )
            return replace(plant, dark_edges=edges)
        if joining.is_zone(channel):
            asked_for = bool(options.column) and sum(map(joining.is_zone, self.layout.channels)) > 1
            rows = blanks.of_one_zone(rows, channel.name, remarks, asked_for=asked_for)
        blanks.warn_of_daily_gaps(rows, remarks)
        return quantities.load_series(rows, unit, assumed=assumed)

    def _in_one_unit(self, kind: Kind, channel: Channel) -> tuple[Floats, Unit, bool]:
        """A column of amounts for each part, their unit, and whether that is only the usual one."""
        table, amounts, units, assumed = self.layout.table, [], [], False
        for part in channel.parts or [channel]:
            values, in_cells = self._amounts(part)
            if kind != Kind.PRICES:
                self._refuse_total(part, values)
            usual = table.hints.unit if self._is_usual_column(part) else None
            if choice.known_series(kind, part):
                usual = "PLN/MWh" if kind == Kind.PRICES else "MW"
            stated = quantities.Stated(
                part,
                in_cells,
                table.preamble,
                usual,
                int(np.isfinite(values).sum()),
                bool(channel.parts),
            )
            unit, is_usual = quantities.unit_of(kind, stated, self.options, self.remarks)
            units.append(unit)
            if (unit.quantity, unit.per_capacity) != (units[0].quantity, units[0].per_capacity):
                raise Refusal(
                    "unit_changes",
                    "row {row}: the unit changes from {before} to {after}. Give each part of the "
                    "file by itself.",
                    row=self.layout.lines(part)[0],
                    before=units[0].name,
                    after=unit.name,
                )
            amounts.append(values * (unit.factor / units[0].factor))
            assumed |= is_usual
        return joining.side_by_side(self.layout, channel, amounts), units[0], assumed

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
        parts: Floats,
        quantity: Quantity | None = None,
        *,
        solar: bool = False,
    ) -> pd.DataFrame:
        """The sum of the `parts` in each step, as `timeline.place` gives it."""
        options, remarks = self.options, self.remarks
        columns, lines = self.layout.time_columns(channel), self.layout.lines(channel)
        amounts = np.where(np.isnan(parts).all(axis=1), np.nan, np.nansum(parts, axis=1))
        if options.cumulative and quantity != Quantity.ENERGY:
            raise Refusal(
                "readings_not_energy",
                "a meter's readings are energy: {option} needs Wh, kWh or MWh.",
                "cumulative",
            )
        if columns is None:
            rows = timeline.place_bare(amounts, lines, options, remarks)
            in_order = rows.assign(day=rows["utc"] // 1440, value=rows["utc"])
            if not self._is_cumulative(in_order, channel, parts, quantity):
                return rows
            return meters.differences(rows.assign(utc=rows["utc"] - rows["step"]), parts, remarks)

        labels = timeline.label_rows(columns, amounts, lines, options, remarks)
        cumulative = self._is_cumulative(labels, channel, parts, quantity)
        hints = self.layout.table.hints
        sampled = (cumulative or quantity == Quantity.POWER) and not options.step_minutes
        if sampled and samples.are_uneven(labels, hints):
            if channel.parts and not cumulative:
                raise Refusal(
                    "uneven_parts",
                    "the parts are logged at uneven times. Choose one with {option}.",
                    "column",
                )
            zone = timeline.zone_of(columns.header, hints, options, remarks)
            return samples.to_steps(labels, parts if cumulative else None, zone, hints, remarks)

        if cumulative:
            hints = replace(hints, stamp="end", stamp_column=channel.name)
        elif quantity == Quantity.PRICE:
            labels = blanks.without_empty_quarters(labels)
        elif quantity is not None:
            if not (solar and quantity == Quantity.POWER):  # An inverter's power is of an instant.
                hints = self._with_register(hints, channel, columns, labels)
            if quantity == Quantity.ENERGY and not self.layout.hour_columns:
                labels = blanks.as_hourly_totals(self._split_double_rows(labels, channel), remarks)
        if twin := self.layout.local_twin(channel):
            options = replace(options, tz=None)  # --tz can only mean the column that is not read.
            if not hints.stamp and timeline.marks_ends(twin, lines, options):
                hints = replace(hints, stamp="end", stamp_column=twin.header)
        rows = timeline.place(
            labels, columns.header, hints, options, remarks, solar=solar, readings=cumulative
        )
        accounting.count_unplaced(labels, rows, remarks)
        if quantity in (Quantity.POWER, Quantity.ENERGY):
            blanks.refuse_daily_totals(rows, remarks)
        return meters.differences(rows, parts, remarks, solar=solar) if cumulative else rows

    def _with_register(
        self, hints: Hints, channel: Channel, columns: TimeColumns, labels: pd.DataFrame
    ) -> Hints:
        """A meter's readings beside the values show which end of its step a stamp marks."""
        headed = any(words.says(side, columns.header) for side in (words.START, words.END))
        if (
            hints.stamp
            or headed
            or self.layout.hour_columns
            or (labels["style"] != TimeStyle.CLOCK).any()
        ):
            return hints
        for other in self.layout.channels:
            beside = other.group == channel.group and other.columns != channel.columns
            if beside and words.says(words.CUMULATIVE, other.name):
                readings = self.layout.first_numbers(replace(other, rows=channel.rows))
                if side := meters.side_by_register(labels[: len(readings)], readings):
                    return replace(hints, stamp=side, stamp_column=other.name)
        return hints

    def _refuse_total(self, channel: Channel, amounts: Floats) -> None:
        """A total that has a stamp, or ends bare values, looks like one more step."""
        above, last = amounts[:-1], amounts[-1]
        if (above > 0).sum() >= 20 and np.isclose(last, np.nansum(above), rtol=1e-4):
            line = self.layout.lines(channel)[-1]
            raise Refusal(
                "sum_row",
                "row {row}: {value:g} is the sum of the rows above it. Remove it.",
                row=line,
                value=last,
            )

    def _is_usual_column(self, channel: Channel) -> bool:
        column = self.layout.table.hints.column
        return column is None or words.plain(column) == words.plain(channel.header)

    def _is_cumulative(
        self, rows: pd.DataFrame, channel: Channel, parts: Floats, quantity: Quantity | None
    ) -> bool:
        cumulative = self.options.cumulative
        if cumulative is None:
            longest = parts[rows["position"], np.isfinite(parts).sum(axis=0).argmax()]
            cumulative = quantity == Quantity.ENERGY and meters.looks_cumulative(
                rows.assign(amount=longest), channel.name, self.layout.table.hints, self.remarks
            )
        if channel.parts:
            joining.explain(channel, parts, self.remarks, are_readings=cumulative)
        return cumulative

    def _split_double_rows(self, rows: pd.DataFrame, channel: Channel) -> pd.DataFrame:
        table = self.layout.table
        for n, header in enumerate(table.headers):
            if words.says(words.COMPLETENESS, header):
                return meters.split_double_rows(
                    rows, table.cells[channel.rows, n].tolist(), self.remarks
                )
        return rows

    def _export(self, channels: list[Channel], load: Channel) -> Series | None:
        """What the site sends to the grid, where its load is only what it draws."""
        channel = choice.export_beside(self.layout, channels, load)
        if channel is None:
            return None
        if choice.has_amount(self.layout, channel):
            self.remarks.warn(
                Message(
                    "load_is_import",
                    "The file also shows export, so the site already generates. The load read here "
                    "is what it draws from the grid, not all that it uses.",
                )
            )
        try:
            found = replace(self, remarks=Remarks())._series(Kind.LOAD, channel)
        except InputError as error:
            self.remarks.note(
                Message("export_unread", "The export was not read: {cause}", cause=error.message)
            )
            return None
        return found and replace(found, name="export")
