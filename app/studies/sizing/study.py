"""Which battery to buy."""

from collections.abc import Callable
from dataclasses import asdict, replace
from typing import Any

from app.model.session import Session
from app.model.simulation import SCHEDULED
from app.model.sizes import NO_BATTERY
from app.studies import withheld
from app.studies.ranking import Ranking, pareto_front, picks
from app.studies.request import PEAK_METHODS, SizingRequest
from app.studies.sizing import methods, words
from app.studies.sizing.candidates import Candidate, as_simulated
from app.studies.sizing.search import Search
from etl.errors import InputError
from etl.messages import Message, joined, reply

_FIGURES = (
    *("capex_pln", "annual_savings_pln", "annual_opex_pln", "npv_pln", "irr_pct", "payback_years"),
    *("discounted_payback_years", "lcos_pln_mwh", "break_even_capex_per_kwh", "cycles_per_year"),
    *("annual_discharge_mwh", "expected_life_years", "cycle_budget_status", "fade_method"),
    *("self_consumption_pct", "self_sufficiency_pct", "peak_import_kw", "peak_reduction_kw"),
    *("cheapest_contract_kw", "npv_without_other_income_pln"),
)


def size(
    session: Session, request: SizingRequest, report: Callable[[str], None] = lambda _: None
) -> dict[str, Any]:
    """The object that `energia size --json` prints. Nothing is stored."""
    is_for_lp = session.parameters["strategy"] in SCHEDULED and request.objective in (None, "npv")
    method = request.method or ("lp" if is_for_lp else "grid")
    objective = request.objective or ("peak_reduction" if method in PEAK_METHODS else "npv")
    ranking = Ranking(objective, request.constraints, request.constraint_penalty_weight)
    site = session.select("util.site_powers(steps)")
    site["reserve_kw"] = withheld.least_size(session.parameters).power_kw
    _check(request, method, site)

    report("Choosing the sizes")
    plan = methods.plan(session, request, method, site)
    search = Search(session, ranking, plan.changes, report)
    search.add([NO_BATTERY])
    search.add(plan.sizes)
    if method == "grid" and request.refine:
        search.refine()
    elif method == "lp":
        from app.studies.sizing.by_planner import explore

        plan = replace(plan, note=explore(search, plan, refine=request.refine))
    search.finalise_contenders()
    while search.finalise(
        [*picks(_eligible(search), request).values(), words.nearest_to_paying(search.batteries)]
    ):
        search.finalise_contenders()
    return _result(search, request, method, plan)


def _check(request: SizingRequest, method: str, site: dict[str, Any]) -> None:
    asked = {request.objective, *(each.constraint_type for each in request.constraints)}
    if not site["generation_mwh"] and asked & {"self_consumption", "min_self_consumption"}:
        raise InputError("The site generates nothing, so it has no self-consumption to size for.")
    if method == "lp" and request.objective not in (None, "npv"):
        raise InputError(f"The method lp seeks the highest NPV. For {request.objective}, use grid.")
    if request.peak_limit_kw is not None and method not in PEAK_METHODS:
        raise InputError(
            f"peak_limit_kw is for the methods {', '.join(PEAK_METHODS)}. Under {method}, set the "
            "scenario's peak_limit_mw."
        )


def _eligible(search: Search) -> list[Candidate]:
    """The front and its picks are drawn from the batteries that break no hard constraint."""
    return [c for c in search.batteries if search.ranking.is_feasible(c.figures)]


def _variants(search: Search) -> dict[str, Candidate]:
    """The best of the shortest, the middle and the longest duration."""
    best = [search.ranking.best(group) for group in search.by_duration]
    if len(best) < 3:
        return dict(zip("M" if len(best) == 1 else "SL", best, strict=False))
    return {"S": best[0], "M": best[len(best) // 2], "L": best[-1]}


def _checked(search: Search, best: Candidate, finalists: list[Candidate]) -> list[Message]:
    """Run each finalist in full, with the model's own checks; return the best's warnings."""

    def check(session: Session, candidate: Candidate) -> None:
        changes = as_simulated(candidate.size, candidate.changes)
        candidate.warnings = session.evaluate(changes, degraded=candidate.degraded).warnings

    search.report("Checking the finalists")
    search.session.map(check, {c.size: c for c in (best, *finalists)}.values())
    # The scenario's other income is no slip where the search itself chose no battery.
    warnings = [text for text in best.warnings if text.code != "income_needs_battery"]
    for candidate in search.tried.values():
        candidate.warnings = [text for text in candidate.warnings if text not in warnings]
    return warnings


def _result(
    search: Search, request: SizingRequest, method: str, plan: methods.Plan
) -> dict[str, Any]:
    ranking, batteries, without = search.ranking, search.batteries, search.tried[NO_BATTERY]
    ranked = sorted(search.tried.values(), key=lambda c: ranking.key(c.figures), reverse=True)
    best, variants = ranked[0], _variants(search) if method in ("grid", "light") else {}
    chosen, front = picks(_eligible(search), request), pareto_front(_eligible(search))
    pays = any(candidate.npv_pln > 0 for candidate in batteries)
    nearest = None if pays else words.nearest_to_paying(batteries)
    p = search.session.parameters | plan.changes

    warnings = _checked(search, best, [*variants.values(), *filter(None, [nearest])])
    if nearest and not best.size:
        warnings += [words.about(nearest.size, text) for text in nearest.warnings]
    edges = words.edges(best, batteries, ranking, plan.power_kw, plan.duration_h)
    if best.size.power_kw <= search.least.power_kw:  # the reserve allows no less
        edges = [edge for edge in edges if edge != "min_power"]
    own = [*words.edge_warnings(edges, method), *words.scenario_warnings(p, ranking)]
    if plan.limit_kw is not None and batteries:
        own += words.limit_warnings(
            batteries[0].size, batteries[0].figures["peak_import_kw"], plan.limit_kw, method
        )

    rows = {
        candidate.size: {
            "rank": rank,
            "power_kw": candidate.size.power_kw,
            "energy_kwh": candidate.size.energy_kwh,
            "duration_h": candidate.size.duration_h,
            **{name: candidate.figures[name] for name in _FIGURES},
            "score": ranking.score(candidate.figures),
            "is_feasible": ranking.is_feasible(candidate.figures),
            "violations": [asdict(found) for found in ranking.violations(candidate.figures)],
            "variant": next((name for name, c in variants.items() if c is candidate), None),
            "is_pareto": candidate in front,
            "picks": [name for name, c in chosen.items() if c is candidate],
            "is_refinement": candidate.is_refinement,
            **reply(candidate.warnings),
            "changes": dict(candidate.changes),
        }
        for rank, candidate in enumerate(ranked, 1)
    }
    return {
        "method": method,
        "objective": ranking.objective,
        "strategy": p["strategy"],
        "recommendation": joined(
            words.recommendation(best, batteries, ranking, p),
            withheld.without_other_income(best.figures),
        ),
        "recommended": rows[best.size],
        "any_battery_pays": pays,
        "break_even_capex_per_kwh": nearest and nearest.figures["break_even_capex_per_kwh"],
        "edges": edges,
        "variants": {name: rows[candidate.size] for name, candidate in variants.items()},
        "picks": {name: candidate and rows[candidate.size] for name, candidate in chosen.items()},
        "candidates": list(rows.values()),
        "notes": [
            joined(plan.note, words.ranking_note(ranking)),
            *words.strategy_notes(p, method),
            *words.contract_notes(best, without, p),
            *withheld.sizing_notes(p),
        ],
        **reply(own + warnings),
    }
