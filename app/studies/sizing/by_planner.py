"""The method lp: a walk over power and capacity on the planner's estimates, confirmed by runs."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from app.model import problems
from app.model.estimates import Estimator
from app.model.session import Session
from app.model.sizes import Size, rounded
from app.planner.compiled import announcing
from app.planner.pricing import price
from app.studies import withheld
from app.studies.sizing.methods import Plan
from app.studies.sizing.search import REFINING_ROUNDS, Search, ladder
from app.studies.walk import Walk
from etl.messages import Message, joined

STEPS = (1, 0.4, 0.15, 0.05)


def explore(search: Search, plan: Plan, *, refine: bool) -> Message:
    """Add candidates to the search; return a note on where they came from."""
    session, p = search.session, search.session.parameters
    plan = replace(plan, least=search.least)
    case = session.case({**search.changes, "emax": 1, "reserve_mw": 0})
    problem = problems.read(session.connection, case.query).with_battery(reserve_mw=p["reserve_mw"])
    estimator = replace(Estimator.of(session.connection, p), earning=_earning(session, plan))
    with announcing(search.report):
        without_pln = price(problem).cost_pln
        estimator.planned(problem, _within(plan, 0, 2))  # compiles, if that is still to do

    def estimate(on: Session, size: Size) -> dict[str, Any]:
        search.report(f"Planning {size}")
        priced = estimator.planned(problem, size)
        savings_pln = (without_pln - priced.cost_pln) / problem.years
        return estimator.figures(on.connection, size.changes, problem, priced, savings_pln)

    def scaled(size: Size, step: float) -> Iterator[Size]:
        for by in (1 + step, 1 / (1 + step)):
            yield _within(plan, size.power_kw * by, size.duration_h or 0)

    def reshaped(size: Size, step: float) -> Iterator[Size]:
        for by in (1 + step, 1 / (1 + step)):
            hours = _within(plan, 0, (size.duration_h or 0) * by).duration_h or 0
            yield _within(plan, size.energy_kwh / hours, hours)

    walk: Walk[Size] = Walk(lambda sizes: session.map(estimate, sizes), search.ranking)
    start = walk.ranked(_within(plan, kw, 2) for kw in ladder(*plan.power_kw, 6))[0]
    best = walk.climb(start, [scaled, reshaped], STEPS if refine else STEPS[:2], sweeps=2)

    if walk.tried[best]["npv_pln"] > 0:
        search.add([best, *scaled(best, 0.3), *reshaped(best, 0.5)])
    else:
        # Cheap capacity favours a long duration, so the first to pay may be another.
        walk.ranked(_within(plan, best.power_kw * by, 4) for by in (1, 4))
        nearest = max(walk.tried, key=lambda s: walk.tried[s]["break_even_capex_per_kwh"] or 0)
        search.add([best, nearest])
    if refine and _may_mislead(search):
        search.add(scaled(best, 1))
        search.refine(REFINING_ROUNDS, best_duration_only=True)
    proposed = Message(
        "planner_proposed",
        "Of {count} sizes that it planned, the planner proposed {size}.",
        count=len(walk.tried),
        size=best.in_words,
    )
    return joined(plan.note, proposed)


def _earning(session: Session, plan: Plan) -> dict[str, Any] | None:
    """The reserve's income and the usual import, which hardly depend on the battery's size."""
    if not (plan.least or session.parameters["dsr_pln_kw_year"]):
        return None
    if not withheld.holds(size := _within(plan, 0, 2), plan.least):
        raise withheld.none_holds(plan.least)
    changes = {**size.changes, "strategy": "greedy"}
    return dict(session.simulated("util.income_figures(result, p)", changes, {}))


def _may_mislead(search: Search) -> bool:
    """Estimates do not know a deposit that lapses, nor exactly where a constraint binds."""
    is_bound = not all(search.ranking.is_feasible(c.figures) for c in search.batteries)
    return is_bound or search.session.parameters["export_contract"] == "net_billing"


def _within(plan: Plan, power_kw: float, duration_h: float) -> Size:
    (low_kw, high_kw), (shortest_h, longest_h) = plan.power_kw, plan.duration_h
    least_h = math.ceil(10 * plan.least.energy_kwh / high_kw) / 10
    duration_h = min(max(round(duration_h, 1), shortest_h, least_h), longest_h)
    least_kw = max(plan.least.power_kw, math.ceil(plan.least.energy_kwh / duration_h))
    return Size.lasting(min(max(rounded(power_kw), low_kw, least_kw), high_kw), duration_h)
