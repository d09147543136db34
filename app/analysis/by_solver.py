"""The method lp: power and capacity as variables of the optimal dispatch, confirmed by runs.

The programme knows neither constraints nor what a better capacity class would earn. So its size is
only the start of a walk in which every step is a real solve and a real bill.
"""

from app.analysis.candidates import Size, rounded
from app.analysis.methods import Plan
from app.analysis.search import REFINING_ROUNDS, Search
from app.optimal import problem as problems
from app.optimal.sizing import best_size


def explore(search: Search, plan: Plan, *, refine: bool) -> str:
    """Add candidates to the search; return a note on where they came from."""
    proposed = _proposal(search, plan, cycles=0)
    search.add([proposed])
    if (cycles := search.tried[proposed].cycles) and _costs(search, cycles) != _costs(search, 0):
        proposed = _proposal(search, plan, cycles)
        search.add([proposed])
    if search.tried[proposed].npv_pln <= 0:
        # Cheap capacity favours a long duration, so the first to pay may be one of these.
        (low_kw, _), (shortest_h, longest_h) = plan.power_kw, plan.duration_h
        search.add(Size.lasting(low_kw, h) for h in (2, 4) if shortest_h <= h <= longest_h)
    if refine:
        _walk(search, *plan.power_kw)
    return f"{plan.note} The linear programme proposed {proposed}."


def _costs(search: Search, cycles: float) -> dict[str, float]:
    return dict(search.session.select("util.unit_costs(p, %(cycles)s)", {"cycles": float(cycles)}))


def _proposal(search: Search, plan: Plan, cycles: float) -> Size:
    (low_kw, high_kw), (shortest_h, longest_h) = plan.power_kw, plan.duration_h
    search.report("Solving for power and capacity")
    session = search.session
    found = best_size(
        problems.read(session.connection, session.case({**search.changes, "emax": 1}).query),
        power_mw=(low_kw / 1000, high_kw / 1000),
        capacity_mwh=(low_kw * shortest_h / 1000, high_kw * longest_h / 1000),
        duration_h=plan.duration_h,
        **_costs(search, cycles),
    )
    power_kw = min(max(rounded(1000 * found.power_mw), low_kw), high_kw)
    duration_h = round(found.capacity_mwh / found.power_mw, 1)
    return Size.lasting(power_kw, min(max(duration_h, shortest_h), longest_h))


def _walk(search: Search, low_kw: float, high_kw: float) -> None:
    """Halve and double the best battery until neither is better, then look in between."""
    while True:
        best = search.ranking.best(search.batteries).size
        powers = {min(max(rounded(best.power_kw * by), low_kw), high_kw) for by in (0.5, 2)}
        search.add(Size.lasting(power, best.duration_h or 0) for power in sorted(powers))
        if search.ranking.best(search.batteries).size == best:
            break
    # A solve is dear and the NPV is flat at its top, but not at the limit of a constraint.
    is_bound = not all(search.ranking.is_feasible(c.figures) for c in search.batteries)
    search.refine(REFINING_ROUNDS if is_bound else 1)
