"""The method lp: power and capacity as variables of the optimal dispatch, confirmed by runs.

The programme knows neither constraints nor what a better capacity class would earn, and that can be
most of the saving. So its size only starts a walk in which every step is a real solve and bill.
"""

from collections.abc import Callable

from app.analysis.candidates import Size, rounded
from app.analysis.methods import Plan
from app.analysis.search import REFINING_ROUNDS, Search
from app.optimal import problem as problems
from app.optimal.sizing import best_size
from etl.messages import Message


def explore(search: Search, plan: Plan, *, refine: bool) -> Message:
    """Add candidates to the search; return a note on where they came from."""
    session = search.session
    problem = problems.read(session.connection, session.case({**search.changes, "emax": 1}).query)
    costs = _unit_costs(search, cycles=0)
    proposed = _proposal(search, plan, problem, costs)
    # So many cycles may call for a replacement, which makes every kWh dearer.
    if (worn := _unit_costs(search, search.tried[proposed].cycles)) != costs:
        proposed = _proposal(search, plan, problem, worn)

    note, others = f"{plan.note} The linear programme proposed {proposed}", []
    low_kw, high_kw = plan.power_kw
    if search.tried[proposed].npv_pln <= 0:
        # Cheap capacity favours a long duration, so the first to pay may be one of these.
        others += [_within(plan, low_kw, duration_h) for duration_h in (2, 4)]
    if problem.has_classes:
        # A day changes class only once the battery is large enough, so try a large one too.
        others += [_within(plan, high_kw / 4, 2)]
        note += ", blind to what a cheaper capacity class earns; the runs count that"
    search.add(others)
    if refine:
        _walk(search, plan)
    return Message.from_record(f"{note}.")


def _unit_costs(search: Search, cycles: float) -> dict[str, float]:
    return dict(search.session.select("util.unit_costs(p, %(cycles)s)", {"cycles": float(cycles)}))


def _within(plan: Plan, power_kw: float, duration_h: float) -> Size:
    (low_kw, high_kw), (shortest_h, longest_h) = plan.power_kw, plan.duration_h
    return Size.lasting(
        min(max(rounded(power_kw), low_kw), high_kw),
        min(max(round(duration_h, 1), shortest_h), longest_h),
    )


def _proposal(
    search: Search, plan: Plan, problem: problems.DispatchProblem, costs: dict[str, float]
) -> Size:
    (low_kw, high_kw), (shortest_h, longest_h) = plan.power_kw, plan.duration_h
    search.report("Solving for power and capacity")
    found = best_size(
        problem,
        power_mw=(low_kw / 1000, high_kw / 1000),
        capacity_mwh=(low_kw * shortest_h / 1000, high_kw * longest_h / 1000),
        duration_h=plan.duration_h,
        **costs,
    )
    size = _within(plan, 1000 * found.power_mw, found.capacity_mwh / found.power_mw)
    search.add([size])
    return size


def _walk(search: Search, plan: Plan) -> None:
    """First in size, then in power at one capacity, and last between the sizes next to the best."""

    def scaled(size: Size) -> list[Size]:
        return [_within(plan, size.power_kw * by, size.duration_h or 0) for by in (0.5, 2)]

    def reshaped(size: Size) -> list[Size]:
        durations = [_within(plan, 0, (size.duration_h or 0) * by) for by in (2 / 3, 1.5)]
        hours = [each.duration_h or 0 for each in durations]
        return [_within(plan, size.energy_kwh / each, each) for each in hours]

    _climb(search, scaled)
    if _climb(search, reshaped):
        _climb(search, scaled)
    # A solve is dear and the NPV is flat at its top, but not at the limit of a constraint.
    is_bound = not all(search.ranking.is_feasible(c.figures) for c in search.batteries)
    search.refine(REFINING_ROUNDS if is_bound else 1, best_duration_only=True)


def _climb(search: Search, neighbours: Callable[[Size], list[Size]]) -> bool:
    """Try the best battery's neighbours until none is better; say whether any was."""
    visited: list[Size] = []
    while (best := search.ranking.best(search.batteries).size) not in visited:
        visited.append(best)
        search.add(neighbours(best))
    return len(visited) > 1
