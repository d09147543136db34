"""Which battery to buy."""

from dataclasses import asdict, replace
from typing import Any, cast

from app.core import progress
from app.model.evaluator import Model, facts
from app.model.sizes import NO_BATTERY
from app.studies import warned, withheld
from app.studies.ranking import Ranking
from app.studies.sizing import methods, words
from app.studies.sizing.candidates import Candidate, pareto_front, picks
from app.studies.sizing.declaration import PEAK_METHODS, CandidateRow, Picks, Sizing, SizingRequest
from app.studies.sizing.search import SizeSearch
from app.studies.stored import Context
from etl.errors import Refusal
from etl.messages import Message, joined

_FIGURES = (
    *("capex_pln", "annual_savings_pln", "annual_opex_pln", "npv_pln", "irr_pct", "payback_years"),
    *("discounted_payback_years", "lcos_pln_mwh", "break_even_capex_per_kwh", "cycles_per_year"),
    *("annual_discharge_mwh", "expected_life_years", "cycle_budget_status", "fade_method"),
    *("self_consumption_pct", "self_sufficiency_pct", "peak_import_kw", "peak_reduction_kw"),
    *("cheapest_contract_kw", "npv_without_other_income_pln"),
)


def perform(context: Context, request: SizingRequest) -> Sizing:
    return size(context.model, request)


def size(model: Model, request: SizingRequest) -> Sizing:
    """Return what `energia size --json` prints. Nothing is stored."""
    is_for_lp = model.is_scheduled and request.objective in (None, "npv")
    method = request.method or ("lp" if is_for_lp else "grid")
    objective = request.objective or ("peak_reduction" if method in PEAK_METHODS else "npv")
    ranking = Ranking(objective, request.constraints, request.constraint_penalty_weight)
    site = facts.site_powers(model)
    site["reserve_kw"] = withheld.least_size(model.parameters).power_kw
    _check(request, method, site)

    progress.report(Message("choosing_sizes", "Choosing the sizes"))
    sizes = methods.sizes_to_try(model, request, method, site)
    search = SizeSearch(model, ranking, sizes.changes)
    search.add([NO_BATTERY])
    search.add(sizes.sizes)
    if method == "grid" and request.refine:
        search.refine()
    elif method == "lp":
        from app.studies.sizing.by_planner import explore

        sizes = replace(sizes, note=explore(search, sizes, refine=request.refine))
    search.finalise_contenders()
    while search.finalise(
        [*picks(_eligible(search), request).values(), words.nearest_to_paying(search.batteries)]
    ):
        search.finalise_contenders()
    return _result(search, request, method, sizes)


def _check(request: SizingRequest, method: str, site: dict[str, Any]) -> None:
    asked = {request.objective, *(each.constraint_type for each in request.constraints)}
    if not site["generation_mwh"] and asked & {"self_consumption", "min_self_consumption"}:
        raise Refusal(
            "no_generation_to_size_for",
            "The site generates nothing, so it has no self-consumption to size for.",
        )
    if method == "lp" and request.objective not in (None, "npv"):
        raise Refusal(
            "lp_seeks_npv",
            "The method lp seeks the highest NPV. For {objective}, use grid.",
            "method",
            objective=request.objective,
        )
    if request.peak_limit_kw is not None and method not in PEAK_METHODS:
        raise Refusal(
            "peak_limit_unused",
            "peak_limit_kw is for the methods {methods}. Under {method}, set the scenario's "
            "peak_limit_mw.",
            methods=list(PEAK_METHODS),
            method=method,
        )


def _eligible(search: SizeSearch) -> list[Candidate]:
    """Return the batteries that break no hard constraint. The front is drawn from them."""
    return [c for c in search.batteries if search.ranking.is_feasible(c.figures)]


def _variants(search: SizeSearch) -> dict[str, Candidate]:
    """Return the best of the shortest, the middle and the longest duration."""
    best = [search.best(group) for group in search.by_duration]
    if len(best) < 3:
        return dict(zip("M" if len(best) == 1 else "SL", best, strict=False))
    return {"S": best[0], "M": best[len(best) // 2], "L": best[-1]}


def _checked(search: SizeSearch, best: Candidate, finalists: list[Candidate]) -> list[Message]:
    """Run each finalist in full, with the model's own checks; return the best's warnings."""

    def check(candidate: Candidate) -> None:
        candidate.warnings = candidate.model.evaluate(candidate.year)["warnings"]

    progress.report(Message("checking_finalists", "Checking the finalists"))
    search.model.map(check, {c.size: c for c in (best, *finalists)}.values())
    # The scenario's other income is no slip where the search itself chose no battery.
    warnings = [text for text in best.warnings if text.code != "income_needs_battery"]
    for candidate in search.tried.values():
        candidate.warnings = [text for text in candidate.warnings if text not in warnings]
    return warnings


def _result(
    search: SizeSearch, request: SizingRequest, method: str, sizes: methods.SizeRange
) -> Sizing:
    ranking, batteries, without = search.ranking, search.batteries, search.tried[NO_BATTERY]
    ranked = sorted(search.tried.values(), key=lambda c: ranking.key(c.figures), reverse=True)
    best, variants = ranked[0], _variants(search) if method in ("grid", "light") else {}
    chosen, front = picks(_eligible(search), request), pareto_front(_eligible(search))
    pays = any(candidate.npv_pln > 0 for candidate in batteries)
    nearest = None if pays else words.nearest_to_paying(batteries)
    p: dict[str, Any] = search.model.parameters | sizes.changes

    warnings = _checked(search, best, [*variants.values(), *filter(None, [nearest])])
    if nearest and not best.size:
        warnings += [words.about(nearest.size, text) for text in nearest.warnings]
    edges = words.edges(best, batteries, ranking, sizes.power_kw, sizes.duration_h)
    if best.size.power_kw <= search.least.power_kw:  # the reserve allows no less
        edges = [edge for edge in edges if edge != "min_power"]
    own = [*words.edge_warnings(edges, method), *words.scenario_warnings(p, ranking)]
    if sizes.limit_kw is not None and batteries:
        own += words.limit_warnings(
            batteries[0].size, batteries[0].figures["peak_import_kw"], sizes.limit_kw, method
        )

    rows = {
        candidate.size: cast(
            CandidateRow,
            {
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
                **warned(candidate.warnings),
                "changes": dict(candidate.changes),
            },
        )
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
        "break_even_capex_per_kwh": nearest.figures["break_even_capex_per_kwh"]
        if nearest
        else None,
        "edges": edges,
        "variants": {name: rows[candidate.size] for name, candidate in variants.items()},
        "picks": cast(Picks, {name: c and rows[c.size] for name, c in chosen.items()}),
        "candidates": list(rows.values()),
        "notes": [
            joined(sizes.note, words.ranking_note(ranking)),
            *words.strategy_notes(p, method),
            *words.contract_notes(best, without, p),
            *withheld.sizing_notes(p),
        ],
        **warned(own + warnings),
    }
