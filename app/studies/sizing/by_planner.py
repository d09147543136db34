"""The method lp: a walk over power and capacity on the planner's estimates, confirmed by runs."""

import math
from collections.abc import Iterator
from dataclasses import replace

from app.core import progress
from app.model.evaluator import Figures, Model
from app.model.evaluator.estimates import Estimator
from app.model.sizes import Size, rounded
from app.studies import withheld
from app.studies.sizing.methods import SizeRange
from app.studies.sizing.search import REFINING_ROUNDS, SizeSearch
from app.studies.walk import Walk, spaced
from etl.messages import Message, joined

STEPS = (1, 0.4, 0.15, 0.05)


def explore(search: SizeSearch, sizes: SizeRange, *, refine: bool) -> Message:
    """Add candidates to the search, and return a note on where they came from."""
    model, sizes = search.model.changed(search.changes), replace(sizes, least=search.least)
    estimator = Estimator(model, _earning(model, sizes))
    estimator.bare_cost_pln({})  # Reads the site once, before the threads need it.

    def estimate(size: Size) -> Figures:
        progress.report(Message("planning_size", "Planning {size}", size=size.in_words))
        return estimator.value(size.changes)

    def scaled(size: Size, step: float) -> Iterator[Size]:
        for by in (1 + step, 1 / (1 + step)):
            yield _within(sizes, size.power_kw * by, size.duration_h or 0)

    def reshaped(size: Size, step: float) -> Iterator[Size]:
        for by in (1 + step, 1 / (1 + step)):
            hours = _within(sizes, 0, (size.duration_h or 0) * by).duration_h or 0
            yield _within(sizes, size.energy_kwh / hours, hours)

    def lengthened(size: Size, step: float) -> Iterator[Size]:
        for by in (1 + step, 1 / (1 + step)):
            yield _within(sizes, size.power_kw, (size.duration_h or 0) * by)

    walk: Walk[Size] = Walk(lambda tried: model.map(estimate, tried), search.ranking)
    start = walk.ranked(_within(sizes, kw, 2) for kw in spaced(*sizes.power_kw, 6))[0]
    best = walk.climb(
        start, [scaled, reshaped, lengthened], STEPS if refine else STEPS[:2], sweeps=2
    )

    if walk.tried[best]["npv_pln"] > 0:
        search.add([best, *scaled(best, 0.3), *reshaped(best, 0.5)])
    else:
        # Cheap capacity favours a long duration, so the first to pay may be another.
        walk.ranked(_within(sizes, best.power_kw * by, 4) for by in (1, 4))
        nearest = max(walk.tried, key=lambda s: walk.tried[s]["break_even_capex_per_kwh"] or 0)
        search.add([best, nearest])
    if refine and _is_constrained(search):
        search.add(scaled(best, 1))
        search.refine(REFINING_ROUNDS, best_duration_only=True)
    proposed = Message(
        "planner_proposed",
        "Of {count} sizes that it planned, the planner proposed {size}.",
        count=len(walk.tried),
        size=best.in_words,
    )
    return joined(sizes.note, proposed)


def _earning(model: Model, sizes: SizeRange) -> Figures | None:
    """Return the figures of other income. The reserve's hardly depend on the size."""
    if not (sizes.least or model.parameters["dsr_pln_kw_year"]):
        return None
    if not withheld.holds(size := _within(sizes, 0, 2), sizes.least):
        raise withheld.none_holds(sizes.least)
    return model.changed({**size.changes, "strategy": "greedy"}).bill().earning


def _is_constrained(search: SizeSearch) -> bool:
    """Return whether a constraint binds, since estimates do not know exactly where it does."""
    return not all(search.ranking.is_feasible(c.figures) for c in search.batteries)


def _within(sizes: SizeRange, power_kw: float, duration_h: float) -> Size:
    (low_kw, high_kw), (shortest_h, longest_h) = sizes.power_kw, sizes.duration_h
    least_h = math.ceil(10 * sizes.least.energy_kwh / high_kw) / 10
    duration_h = min(max(round(duration_h, 1), shortest_h, least_h), longest_h)
    least_kw = max(sizes.least.power_kw, math.ceil(sizes.least.energy_kwh / duration_h))
    return Size.lasting(min(max(rounded(power_kw), low_kw, least_kw), high_kw), duration_h)
