"""Every row with a value is used, or counted in a message that says why not.

A step that leaves rows out tells `Remarks.leave_out`. The checks here catch whatever did not.
"""

import numpy as np
import pandas as pd

from etl.errors import Refusal
from etl.messages import Message
from etl.options import Kind, ReadOptions
from etl.reader import choice, words
from etl.reader.grid import Mask
from etl.reader.layout import Channel, Layout
from etl.reader.remarks import Remarks, listing, quote


def count_other_series(
    layout: Layout, chosen: list[Channel], options: ReadOptions, remarks: Remarks
) -> None:
    """Count the rows that are stacked under labels other than those read."""
    used: Mask = np.zeros(len(layout.table.cells), dtype=bool)
    for channel in chosen:
        for part in channel.parts or [channel]:
            used[part.rows] = True
    groups = {c.group: c for c in layout.channels if not used[c.rows[0]]}
    if not groups:
        return
    stamps = layout.stamp_texts()
    uncovered = ~pd.Series(stamps).isin(stamps[used]).to_numpy()
    beside: list[Channel] = []
    instead: list[Channel] = []
    for group, channel in groups.items():
        filled = any(not layout.is_empty(c) for c in layout.channels if c.group == group)
        if filled:
            _refuse_stray_label(layout, channel, int(used.sum()), options)
        label = " ".join(group)
        opposite = words.is_reactive(label) or (
            choice.is_export(channel) != choice.is_export(chosen[0])
        )
        lost = filled and not opposite and not layout.table.hints.state_changes
        (instead if lost and uncovered[channel.rows].mean() > 0.5 else beside).append(channel)
    for channels in (beside, instead):
        if not channels:
            continue
        rows = np.concatenate([channel.rows for channel in channels])
        what = {
            "rows": len(rows),
            "labels": listing(" / ".join(filter(None, channel.group)) for channel in channels),
            "row": layout.table.lines[rows.min()],
        }
        if channels is beside or choice.known_series(Kind.PRICES, chosen[0]):
            remarks.note(
                Message(
                    "other_series",
                    "Rows of other series left out: {rows:,}, labelled {labels}.",
                    **what,
                )
            )
        else:
            remarks.warn(
                Message(
                    "other_label",
                    "Rows left out for their label: {rows:,}, labelled {labels}, the first being "
                    "row {row}. They cover times that the series read does not.",
                    **what,
                )
            )


def _refuse_stray_label(layout: Layout, channel: Channel, read: int, options: ReadOptions) -> None:
    """A stacked row with a missing or garbled label may belong to the series being read."""
    label = " ".join(channel.group).strip()
    rare = len(channel.rows) < read / 10 and not options.column
    known = (
        layout.table.hints.state_changes
        or choice.known_series(Kind.PRICES, channel)
        or any(words.says(direction, label) for direction in words.DIRECTIONS)
    )
    if not label or (rare and not known):
        line = layout.lines(channel)[0]
        raise Refusal(
            "unknown_direction",
            "row {row}: {label} names no known direction or series.",
            row=line,
            label=quote(label),
        )


def count_unplaced(labelled: pd.DataFrame, placed: pd.DataFrame, remarks: Remarks) -> None:
    """Count the values that got no place in time and that no message has counted."""
    lost = labelled[labelled["amount"].notna() & ~labelled["position"].isin(placed["position"])]
    lost = lost[~lost["line"].isin(remarks.lines_left_out)]
    if lost.empty:
        return
    what = {"rows": len(lost), "row": lost["line"].iloc[0]}
    if (lost["amount"] == 0).all():
        remarks.note(
            Message(
                "filler_zeros",
                "Zeros left out for hours that their day does not have: {rows:,}, the first in row "
                "{row}.",
                **what,
            )
        )
    else:
        remarks.warn(
            Message(
                "values_unplaced",
                "Values left out because they fit no step: {rows:,}, the first in row {row}.",
                **what,
            )
        )
