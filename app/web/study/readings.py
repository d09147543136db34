"""How a draft's files were read: figures, a plot, and each doubt with its choices."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import timedelta
from functools import cached_property, lru_cache
from typing import Any

import pandas as pd

from app.core.language import N_, _, said
from app.core.language.values import WARSAW, shown
from app.model.intake.drafts import draft_files
from app.model.intake.files import parse_options
from app.panels.colours import AMBER, BLUE, GREEN, SLATE
from app.report.figures import Figure, time_plot
from app.web.study.draft import Draft
from etl.errors import Doubt, InputError
from etl.options import Kind, ReadOptions
from etl.reader import read_uploads
from etl.series import Reading

MAX_POINTS = 9000

TITLES = {Kind.LOAD: N_("Load"), Kind.GENERATION: N_("Generation"), Kind.PRICES: N_("Prices")}
INVITATIONS = {
    Kind.LOAD: N_("The meter's file, best of a whole year."),
    Kind.GENERATION: N_("Optional: PV or wind that the site has."),
    Kind.PRICES: N_("Optional: they can be fetched from PSE."),
}
_SERIES = {"pv_pp": N_("South-facing PV"), "pv_wz": N_("East-west PV"), "wiatr": N_("Wind")}
_UNITS = {Kind.LOAD: "kW", Kind.GENERATION: "kW/kWp", Kind.PRICES: "PLN/MWh"}
_QUESTIONS = {
    "column": N_("Which column is it?"),
    "unit": N_("In which unit are the values?"),
    "tz": N_("Which clock do the times follow?"),
    "stamp": N_("Does a time mark the start or the end of its step?"),
    "capacity_mw": N_("How large is the plant, in MW?"),
    "start": N_("When does the first step start? For example 2024-01-01."),
    "step_minutes": N_("How many minutes is a step?"),
    "date_order": N_("In which order are the dates written?"),
    "decimal": N_("Which is the decimal mark?"),
    "sheet": N_("Which sheet is it?"),
    "cumulative": N_("Are the values a meter's readings?"),
    "eur_pln": N_("How many PLN is one euro?"),
}
# An answer that is not here, such as a column's header, stands for itself.
_ANSWERS = {
    ("date_order", "dmy"): N_("Day, month, year"),
    ("date_order", "mdy"): N_("Month, day, year"),
    ("date_order", "ymd"): N_("Year, month, day"),
    ("stamp", "start"): N_("The start of the step"),
    ("stamp", "end"): N_("The end of the step"),
    ("decimal", "comma"): N_("A decimal comma"),
    ("decimal", "point"): N_("A decimal point"),
    ("cumulative", "true"): N_("Readings that add up"),
    ("cumulative", "false"): N_("Values of single steps"),
    ("tz", "Europe/Warsaw"): N_("Polish time, with summer time"),
    ("tz", "+01:00"): N_("Winter time all year"),
}


@dataclass(frozen=True)
class Question:
    option: str
    text: str
    cause: str
    answers: dict[str, str]  # none where it asks for a number or a date


@dataclass
class Read:
    """The files of one kind. They are read together, and an answer holds for them all."""

    kind: Kind
    files: list[str]
    answers: dict[str, str]
    readings: Sequence[Reading] = ()
    doubts: list[Doubt] = field(default_factory=list)
    refusal: str = ""

    @property
    def title(self) -> str:
        return _(TITLES[self.kind])

    @property
    def invitation(self) -> str:
        return _(INVITATIONS[self.kind])

    @property
    def answered(self) -> dict[str, str]:
        return {option: _answer(option, value) for option, value in self.answers.items()}

    @property
    def questions(self) -> list[Question]:
        first = {doubt.option: doubt for doubt in reversed(self.doubts)}
        return [
            Question(
                option,
                _(_QUESTIONS.get(option, option)),
                f"{doubt.file}: {_without_flags(doubt.reason)}",
                {value: _answer(option, value) for value in doubt.candidates},
            )
            for option, doubt in first.items()
        ]

    @property
    def warnings(self) -> list[str]:
        asked = [doubt.reason for doubt in self.doubts]
        found = (text for each in self.readings for text in each.warnings if text not in asked)
        return list(dict.fromkeys(map(_without_flags, found)))

    @property
    def notes(self) -> list[str]:
        return [f"{r.source}: {' '.join(map(_without_flags, r.notes))}" for r in self.readings]

    @cached_property
    def _series(self) -> dict[str, pd.DataFrame]:
        """The rows of each series, from all the files. Where they overlap, the later one wins."""
        parts: dict[str, list[pd.DataFrame]] = {}
        for series in (series for reading in self.readings for series in reading.series):
            parts.setdefault(series.name, []).append(series.rows)
        joined = {name: pd.concat(rows) for name, rows in parts.items()}
        return {
            name: r[~r.index.duplicated(keep="last")].sort_index() for name, r in joined.items()
        }

    @property
    def figures(self) -> dict[str, str]:
        """The period, step, gaps and size of the main series, by their labels."""
        rows = next(iter(self._series.values()))
        value, hours = rows["value"], rows["step_minutes"] / 60
        end = rows.index[-1] + timedelta(hours=hours.iloc[-1])
        days = (
            day.astimezone(WARSAW).date() for day in (rows.index[0], end - timedelta(minutes=1))
        )
        known_h, total = float(hours[value.notna()].sum()), float((value * hours).sum())
        figures: dict[str, Any] = {
            _("Period"): " – ".join(map(shown, days)),
            _("Step, min"): int(rows["step_minutes"].min()),
            _("Missing, h"): max(0.0, (end - rows.index[0]) / timedelta(hours=1) - known_h),
        }
        if self.kind is Kind.LOAD:
            figures[_("Energy, MWh")] = round(total, 1 if total >= 10 else 3)
            figures[_("Peak, kW")] = round(1000 * float(value.max()), 1)
        elif self.kind is Kind.GENERATION:
            figures[_("Yield, kWh/kWp")] = round(total, 1)
        else:
            figures[_("Mean, PLN/MWh")] = round(total / known_h, 2)
        return {label: shown(figure) for label, figure in figures.items()}

    @cached_property
    def grain(self) -> timedelta:
        """The time that one point of the plot covers: a step, or else an hour or a day."""
        rows = next(iter(self._series.values()))
        span = (rows.index[-1] - rows.index[0]) * len(self._series)
        finest = (timedelta(minutes=int(rows["step_minutes"].max())), timedelta(hours=1))
        return next((each for each in finest if span / each < MAX_POINTS), timedelta(days=1))

    @property
    def plot(self) -> Figure:
        lines = {}
        for name, rows in self._series.items():
            value = rows["value"] * (1000 if self.kind is Kind.LOAD else 1)
            label = self.title if name == "load" else _(_SERIES[name]) if name in _SERIES else name
            lines[label] = value.tz_convert(WARSAW).resample(self.grain).mean()
        colours = [AMBER, GREEN, BLUE] if self.kind is Kind.GENERATION else [SLATE, BLUE, GREEN]
        means = {timedelta(hours=1): _("hourly mean"), timedelta(days=1): _("daily mean")}
        unit = ", ".join(filter(None, [_UNITS[self.kind], means.get(self.grain)]))
        return time_plot(lines, unit, colours)


def read(draft: Draft, kind: Kind) -> Read:
    files = tuple(draft_files(draft.connection, draft.name, kind))
    result = Read(kind, [name for name, _content in files], draft.under(kind))
    try:
        if files:
            result.readings = _read(kind, files, parse_options(as_options(result.answers))[0])
            result.doubts = [doubt for each in result.readings for doubt in each.doubts]
    except Doubt as doubt:
        result.doubts = [doubt]
    except InputError as error:
        result.refusal = said(error.message)
    return result


@lru_cache(maxsize=len(Kind))  # each click on the page shows them again
def _read(kind: Kind, files: tuple[tuple[str, bytes], ...], options: ReadOptions) -> list[Reading]:
    return read_uploads(kind, files, options)


def as_options(answers: dict[str, str]) -> dict[str, str]:
    """Return the answers as reading options. A number may be typed with a decimal comma."""
    numbers = {"capacity_mw", "eur_pln"}
    return {name: v.replace(",", ".") if name in numbers else v for name, v in answers.items()}


def _answer(option: str, value: str) -> str:
    return _(_ANSWERS[option, value]) if (option, value) in _ANSWERS else value


def _without_flags(message: str) -> str:
    """The page has buttons where the command line has options, so it does not mention those."""
    text = re.sub(r" \([^()]*--[a-z][^()]*\)", "", said(message))
    return " ".join(each for each in re.split(r"(?<=\.) ", text) if " --" not in each) or text
