"""The advice from start to end: decide, and then check, store and put the answer together."""

from collections.abc import Iterator, Mapping

from app.core import progress
from app.model import runs
from app.model.evaluator import Figures, facts
from app.studies import controllers, stored, timer, warned
from app.studies.advice import assumptions, headline, income, kept, words
from app.studies.advice.alternatives import Pricing
from app.studies.advice.decision import decide
from app.studies.advice.declaration import (
    Advice,
    AdvisedTimer,
    AnswerParts,
    BilledBattery,
    ControllerSavings,
)
from app.studies.advice.ladder import NEARLY_AS_GOOD, Ladder, Rung
from app.studies.advice.request import AdviceRequest
from app.studies.advice.setup import prepare
from app.studies.risk.declaration import RiskRequest
from app.studies.risk.study import Assessment
from etl.messages import Message

QUICK_RISK = RiskRequest(quick=True)


def perform(context: stored.Context, request: AdviceRequest) -> Advice:
    decided = decide(prepare(context, request))
    ladder, setup = decided.ladder, decided.ladder.setup
    decision = list(headline.decision(ladder))
    progress.announce_decision(decision)

    # The threads work on the checks while the caller's connection stores the runs.
    progress.report(Message("advice_checking", "Checking the risk and storing the runs"), 0.6)
    chosen, others, assessment = ladder.recommended, {}, None
    if chosen.design.offer:
        others = dict(controllers.start(chosen.model, "optimal", *["mpc"] * _has_timer(chosen)))
    if chosen.design.is_investment:
        assessment = Assessment(chosen.model, QUICK_RISK, ladder.free.design.contract)
    earning, pricing = income.start(ladder), Pricing(ladder)
    rows = ladder.store()
    recommended = rows[ladder.rungs.index(chosen)]

    progress.report(Message("advice_answer", "Writing the answer"), 0.95)
    risk = None
    if assessment:
        risk = assessment.result(ladder.invested(chosen), {} if _has_timer(chosen) else others)
        stored.keep(chosen.model, ladder.scenario(chosen.measure), QUICK_RISK, risk)
    included = {
        row["measure"]: runs.summary(context.connection, row["run_id"])
        for row in rows
        if row["is_included"]
    }
    run, priced = included[chosen.measure], pricing.result()
    candidates = _candidates(ladder, decided.billed)
    smallest = _smallest_nearly_as_good(candidates, chosen)
    savings = _controller_savings(chosen, others) if others else None
    variants, of_variants = earning.result()
    assumed = list(assumptions.assumptions(ladder, run, priced.facts))
    total = facts.ladder_total(setup.today, rows)
    parts: AnswerParts = {
        "decision": [*decision, *headline.consents(ladder, included), *priced.turning],
        "measures": [
            *words.measures(ladder),
            *words.beside_the_bill(total),
            *decided.limits,
            *of_variants,
            *words.backup(run),
        ],
        "certainty": [
            *words.certainty(chosen, smallest, savings),
            *(risk["in_short"] if risk else []),
        ],
        "confirm": [*priced.confirm],
        "assumptions": [*assumed],
        "hints": [*assumptions.hints(assumed, priced.facts)],
    }
    return {
        "answer": [sentence for part in parts.values() for sentence in part],  # type: ignore[attr-defined]
        "answer_parts": parts,
        "provisional": setup.data.is_provisional,
        "free": {"annual_savings_pln": ladder.free.figures["annual_savings_pln"]},
        "investment": ladder.investment,
        "facts": priced.facts,
        "kept_variants": kept.variants(ladder),
        "timer": _timer(chosen, others) if others else None,
        "ladder": rows,
        "recommended": recommended,
        "total": total,
        "smallest_nearly_as_good": smallest,
        "controllers": savings,
        "candidates": candidates,
        "variants": variants,
        "risk": risk,
        **warned([*setup.doubts(), *_warnings(included)]),
    }


def _has_timer(rung: Rung) -> bool:
    return rung.design.timer is not None


def _warnings(included: Mapping[str, Figures]) -> Iterator[Message]:
    """Yield the recommended run's warnings, and then each other kind that an earlier rung has."""
    *earlier, (_, recommended) = included.items()
    yield from recommended["warnings"]
    told = {warning.code for warning in recommended["warnings"]}
    for measure, run in earlier:
        new = [warning for warning in run["warnings"] if warning.code not in told]
        told |= {warning.code for warning in new}
        yield from (words.about_rung(measure, warning) for warning in new)


def _candidates(ladder: Ladder, billed: list[Rung]) -> list[BilledBattery]:
    return [
        {
            **rung.valued,
            "is_feasible": not rung.broken,
            "is_recommended": rung is ladder.recommended,
        }
        for rung in sorted(billed, key=lambda rung: -rung.figures["npv_pln"])
    ]


def _smallest_nearly_as_good(candidates: list[BilledBattery], chosen: Rung) -> BilledBattery | None:
    if chosen.measure != "battery" or chosen.is_pinned:
        return None
    enough_pln = NEARLY_AS_GOOD * chosen.figures["npv_pln"]
    near = [each for each in candidates if each["is_feasible"] and each["npv_pln"] >= enough_pln]
    return min(near, key=lambda each: each["energy_kwh"])


def _controller_savings(battery: Rung, others: controllers.Started) -> ControllerSavings:
    rule, year = controllers.best_rule(others)
    if _has_timer(battery) and rule == "timer":
        year = battery.year
    return {
        "mpc_savings_pln": (
            others["mpc"].result() if "mpc" in others else battery.year
        ).savings_pln,
        "best_rule": rule,
        "best_rule_savings_pln": year.savings_pln,
        "ceiling_savings_pln": others["optimal"].result().savings_pln,
    }


def _timer(battery: Rung, others: controllers.Started) -> AdvisedTimer:
    """Return the timer that the battery was sized for, or else the one that suits it best."""
    under = battery if _has_timer(battery) else others["timer"].result()
    chosen = timer.of(under.model)
    return {
        "table": chosen.table,
        "notes": [*chosen.sentences],
        "annual_savings_pln": under.year.savings_pln,
        "parameters": chosen.changes,
    }
