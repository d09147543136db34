"""Which sizes each method tries."""

from dataclasses import dataclass, field
from typing import Any

from app.core.wording import size_value
from app.model.evaluator import Model
from app.model.sizes import NO_BATTERY, Size, rounded
from app.studies.sizing.declaration import (
    PEAK_METHODS,
    PeakLimit,
    PeakShavingRequest,
    SizingRequest,
)
from app.studies.walk import spaced
from etl.errors import Refusal
from etl.messages import Message, joined

WIDEST_RANGE = 50  # the highest power over the lowest, where no lowest is given
LP_DURATIONS_H = (1, 8)


@dataclass(frozen=True)
class SizeRange:
    """`changes` apply to every battery; `note` says where the sizes came from.

    `power_kw` and `duration_h` are the ends of the range searched.
    """

    sizes: list[Size]
    note: Message
    power_kw: tuple[float, float] = (0, 0)
    duration_h: tuple[float, float] = (0, 0)
    changes: dict[str, object] = field(default_factory=dict)
    limit_kw: float | None = None
    least: Size = NO_BATTERY  # what the reserve needs


def sizes_to_try(
    model: Model, request: SizingRequest, method: str, site: dict[str, Any]
) -> SizeRange:
    """Return what a method tries. `site` is from `facts.site_powers`, with `reserve_kw`."""
    if method in PEAK_METHODS:
        return _for_peak(model, request, method)
    if method == "light":
        return _light(request, site)
    if method == "lp":
        return _for_planner(model, request, site)
    return _grid(request, site)


def power_bounds(request: SizingRequest, site: dict[str, Any]) -> tuple[float, float]:
    """Return the lowest and highest kW. By default they reach the largest deficit or surplus."""
    least_kw = request.min_power_kw or site["reserve_kw"]
    high_kw = request.max_power_kw or max(rounded(site["peak_kw"]), 4 * least_kw)
    if high_kw < 0.001:
        raise Refusal(
            "no_sizes_to_draw",
            "The site has no deficit or surplus to draw sizes from: give max_power_kw.",
            "max_power_kw",
        )
    low_kw = max(rounded(high_kw / WIDEST_RANGE), min(site["reserve_kw"], high_kw))
    return request.min_power_kw or low_kw, high_kw


def _grid(request: SizingRequest, site: dict[str, Any]) -> SizeRange:
    powers = spaced(*power_bounds(request, site), request.power_steps)
    return _crossed(powers, request.durations)


def _light(request: SizingRequest, site: dict[str, Any]) -> SizeRange:
    if (site["surplus_p75_kw"] or 0) < 0.001:
        raise Refusal(
            "light_needs_surplus",
            "The method light sizes from the surplus, and this site has none: use grid.",
            "method",
        )
    powers = [rounded(site["surplus_p75_kw"] * tenths / 10) for tenths in range(1, 11)]
    return _crossed(powers, request.durations)


def _crossed(powers: list[float], durations: list[float]) -> SizeRange:
    return SizeRange(
        [Size.lasting(power, duration) for duration in durations for power in powers],
        Message(
            "sizes_tried",
            "Tried {low_kw:,} to {high_kw:,} kW at {durations_h} h.",
            low_kw=size_value(powers[0]),
            high_kw=size_value(powers[-1]),
            durations_h=[size_value(duration) for duration in durations],
        ),
        (powers[0], powers[-1]),
        (durations[0], durations[-1]),
    )


def _for_planner(model: Model, request: SizingRequest, site: dict[str, Any]) -> SizeRange:
    """Return the range alone. The module by_planner finds the sizes in it."""
    low_kw, high_kw = power_bounds(request, site)
    durations = request.durations_h or LP_DURATIONS_H
    changes: dict[str, object] = {}
    note = Message(
        "sizes_searched",
        "Searched {low_kw:,} to {high_kw:,} kW at {shortest_h} to {longest_h} h.",
        low_kw=size_value(low_kw),
        high_kw=size_value(high_kw),
        shortest_h=size_value(min(durations)),
        longest_h=size_value(max(durations)),
    )
    if not model.is_scheduled:
        changes = {"strategy": "optimal"}
        switched = Message(
            "strategy_switched",
            "The method lp runs every battery under optimal, not the scenario's strategy.",
        )
        note = joined(note, switched)
    return SizeRange([], note, (low_kw, high_kw), (min(durations), max(durations)), changes)


def _for_peak(model: Model, request: SizingRequest, method: str) -> SizeRange:
    from app.studies.sizing.peak_shaving import holding_battery

    asked = request.model_dump(include=set(PeakLimit.model_fields)) | {"method": method}
    made = holding_battery(model, PeakShavingRequest.parse(asked))
    return SizeRange([made.size], made.rationale, changes=made.changes, limit_kw=made.limit_kw)
