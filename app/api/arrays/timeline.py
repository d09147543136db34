"""When a request's steps are."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from itertools import pairwise
from typing import Annotated
from zoneinfo import ZoneInfo

from pydantic import BeforeValidator

from app.api.errors import at_field
from etl.errors import BrokenRule
from etl.messages import Message

POLAND = ZoneInfo("Europe/Warsaw")
WINTER_TIME = timezone(timedelta(hours=1))
STEPS_MINUTES = (15, 30, 60)


def _parse(given: object) -> datetime:
    try:
        stamp = datetime.fromisoformat(given)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        raise BrokenRule(
            "bad_time", "Must be an ISO 8601 time such as 2025-01-01T00:00:00+01:00."
        ) from None
    if not 1991 <= stamp.year <= 2059:
        raise BrokenRule("outside_calendar", "Must be in the years 1991 to 2059.")
    return stamp


Stamp = Annotated[datetime, BeforeValidator(_parse)]


@dataclass(frozen=True)
class Timeline:
    """`start` is in UTC."""

    start: datetime
    step_minutes: int
    steps: int
    warnings: tuple[str, ...] = ()

    @property
    def starts(self) -> list[datetime]:
        step = timedelta(minutes=self.step_minutes)
        return [self.start + index * step for index in range(self.steps)]

    @property
    def days(self) -> float:
        return self.steps * self.step_minutes / 1440


def undated(steps: int, step_minutes: int) -> Timeline:
    year = 2024 if steps * step_minutes == 366 * 1440 else 2025
    warning = Message(
        "start_assumed",
        "Without timestamps or start, the first step is taken as 1 January {year}, 00:00 in "
        "Poland. Months, weekdays and tariff zones follow from that.",
        year=str(year),
    )
    start = datetime(year, 1, 1, tzinfo=POLAND).astimezone(UTC)
    return Timeline(start, step_minutes, steps, (warning,))


def from_start(start: datetime, steps: int, step_minutes: int, field: str = "start") -> Timeline:
    if start.tzinfo is None:
        wall, start = start, start.replace(tzinfo=POLAND).astimezone(UTC)
        if _wall(start, POLAND) != wall:
            raise at_field(
                field, "skipped_time", "Poland's clocks skip {time}. Give a UTC offset.", time=wall
            )
    if start.timestamp() % (60 * step_minutes):
        raise at_field(
            field,
            "start_inside_step",
            "{start} begins no step of {minutes} minutes.",
            start=start.isoformat(),
            minutes=step_minutes,
        )
    timeline = Timeline(start.astimezone(UTC), step_minutes, steps)
    if (start + timedelta(days=timeline.days)).year > 2060:
        raise at_field(
            field, "outside_calendar", "The steps run beyond the calendar, which ends with 2060."
        )
    return timeline


def from_stamps(stamps: Sequence[datetime], step_minutes: int | None) -> Timeline:
    """Stamps without an offset are Poland's wall clock, or winter time if they never change."""
    is_naive = stamps[0].tzinfo is None
    if any((stamp.tzinfo is None) != is_naive for stamp in stamps):
        raise at_field("timestamps", "mixed_offsets", "Give all of them a UTC offset, or none.")
    step_minutes = step_minutes or _step_minutes(stamps)
    timeline = from_start(stamps[0], len(stamps), step_minutes, "timestamps.0")
    wrong = _first_wrong(stamps, timeline, POLAND if is_naive else None)
    if wrong is None:
        return timeline
    if is_naive:
        start = stamps[0].replace(tzinfo=WINTER_TIME).astimezone(UTC)
        warning = Message(
            "winter_time_assumed",
            "The timestamps have no UTC offset and ignore the change of clocks, so they are read "
            "as Polish winter time (+01:00). If they are UTC, end them with Z.",
        )
        in_winter = Timeline(start, step_minutes, len(stamps), (warning,))
        wrong_in_winter = _first_wrong(stamps, in_winter, WINTER_TIME)
        if wrong_in_winter is None:
            return in_winter
        wrong = max(wrong, wrong_in_winter)
    raise at_field(
        f"timestamps.{wrong}",
        "uneven_steps",
        "{stamp} is not {minutes} minutes (interval_minutes) after {before}. Steps must be in "
        "order, with none missing or repeated.",
        stamp=stamps[wrong].isoformat(),
        minutes=step_minutes,
        before=stamps[wrong - 1].isoformat(),
    )


def _step_minutes(stamps: Sequence[datetime]) -> int:
    """The second gap counts too, since the first may span a change of clocks."""
    for before, after in pairwise(stamps[:3]):
        if (minutes := (after - before).total_seconds() / 60) in STEPS_MINUTES:
            return int(minutes)
    return 60


def _wall(instant: datetime, zone: tzinfo) -> datetime:
    return instant.astimezone(zone).replace(tzinfo=None)


def _first_wrong(stamps: Sequence[datetime], timeline: Timeline, zone: tzinfo | None) -> int | None:
    for index, (stamp, start) in enumerate(zip(stamps, timeline.starts, strict=True)):
        if stamp != (_wall(start, zone) if zone else start):
            return index
    return None
