"""The advice from start to end: search, bill, decide, and then check and store."""

from app.core import progress
from app.model import runs
from app.model.evaluator import facts
from app.studies import controllers, stored, warned
from app.studies.advice import variants, words
from app.studies.advice.assumptions import assumptions, hints
from app.studies.advice.declaration import Advice, AnswerParts, BilledBattery, ControllerSavings
from app.studies.advice.ladder import Ladder, Rung, as_ranked
from app.studies.advice.request import AdviceRequest
from app.studies.advice.search import NEARLY_AS_GOOD, DesignSearch
from app.studies.advice.setup import Setup, prepare
from app.studies.ranking import Ranking
from app.studies.risk.declaration import RiskRequest
from app.studies.risk.study import Assessment
from etl.messages import Message

QUICK_RISK = RiskRequest(quick=True)


def perform(context: stored.Context, request: AdviceRequest) -> Advice:
    setup = prepare(context, request)
    ladder, billed = decide(setup)
    decision = list(words.decision(ladder))
    progress.announce_decision(decision)

    # The threads work on the checks while the caller's connection stores the runs.
    progress.report(Message("advice_checking", "Checking the risk and storing the runs"), 0.6)
    chosen, battery = ladder.recommended, ladder.rungs[-1]
    others = controllers.start(chosen.model, "optimal") if battery.pays else {}
    assessment = _start_risk(chosen)
    income = variants.start(ladder)
    kept = ladder.store()
    recommended = next(each for each in kept if each.row["measure"] == chosen.measure)

    progress.report(Message("advice_answer", "Writing the answer"), 0.95)
    risk = assessment.result(recommended.project, others) if assessment else None
    if risk:
        stored.keep(chosen.model, recommended.scenario, QUICK_RISK, risk)
    run = runs.summary(context.connection, recommended.row["run_id"])
    candidates = _candidates(ladder, billed)
    smallest = _smallest_nearly_as_good(candidates, battery)
    savings = _controller_savings(battery, others) if others else None
    best_variants, of_variants = income.result()
    assumed = list(assumptions(ladder, run))
    measures = [*words.measures(ladder), *of_variants, *words.backup(run)]
    certainty = [*words.certainty(chosen, smallest, savings), *(risk["in_short"] if risk else [])]
    parts: AnswerParts = {
        "decision": [*decision],
        "measures": [*measures],
        "certainty": certainty,
        "assumptions": [*assumed],
        "hints": [*hints(assumed)],
    }
    return {
        "answer": [*decision, *measures, *certainty, *assumed, *parts["hints"]],
        "answer_parts": parts,
        "ladder": [each.row for each in kept],
        "recommended": recommended.row,
        "total": facts.ladder_total(setup.today, [each.row for each in kept]),
        "smallest_nearly_as_good": smallest,
        "controllers": savings,
        "candidates": candidates,
        "variants": best_variants,
        "risk": risk,
        **warned(run["warnings"]),
    }


def decide(setup: Setup) -> tuple[Ladder, list[Rung]]:
    """Return the ladder, and every battery that was billed as its last rung. Nothing is stored."""
    request = setup.request
    ladder = Ladder(setup, Ranking("npv", request.constraints, request.constraint_penalty_weight))
    progress.report(Message("advice_contract", "Comparing contracts and tariff groups"), 0.05)
    search = DesignSearch(setup, ladder.ranking)
    baseline = search.contract()
    designs = {"today": search.today, "contract": baseline}
    if request.pv_max_kwp:
        progress.report(Message("advice_pv", "Sizing new PV"), 0.12)
        designs["pv"], pays = search.pv(baseline)
        baseline = designs["pv"] if pays else baseline

    progress.report(Message("advice_battery", "Sizing the battery"), 0.2)
    finalists = search.batteries(baseline)
    progress.report(Message("advice_finalists", "Billing the best batteries"), 0.45)
    ladder.start_billing([*finalists, *designs.values()])
    for measure, design in designs.items():
        ladder.rungs.append(ladder.next_rung(measure, design))
    billed = [ladder.next_rung("battery", design) for design in finalists]
    ladder.rungs.append(max(billed, key=lambda rung: ladder.ranking.key(as_ranked(rung.figures))))
    return ladder, billed


def _start_risk(chosen: Rung) -> Assessment | None:
    if not (chosen.design.offer or chosen.design.pv_kwp):
        return None
    if not facts.pays_for_installed(chosen.model):
        return Assessment(chosen.model, QUICK_RISK)
    # The advice does not buy what is installed, so the project of the rung's run is not the base.
    price = facts.new_pv_price_pln_kwp(chosen.model)
    owned = {"capex_pv_per_kwp": 0, "capex_wind_per_kw": 0, "capex_new_pv_per_kwp": price}
    return Assessment(chosen.model.changed(owned), QUICK_RISK, has_own_base=True)


def _candidates(ladder: Ladder, billed: list[Rung]) -> list[BilledBattery]:
    return [
        {
            **rung.valued,
            "is_feasible": not rung.broken,
            "is_recommended": rung is ladder.recommended,
        }
        for rung in sorted(billed, key=lambda rung: -rung.figures["npv_pln"])
    ]


def _smallest_nearly_as_good(
    candidates: list[BilledBattery], battery: Rung
) -> BilledBattery | None:
    enough_pln = NEARLY_AS_GOOD * battery.figures["npv_pln"]
    near = [each for each in candidates if each["is_feasible"] and each["npv_pln"] >= enough_pln]
    return min(near, key=lambda each: each["energy_kwh"]) if battery.pays else None


def _controller_savings(battery: Rung, others: controllers.Started) -> ControllerSavings:
    rule, year = controllers.best_rule(others)
    return {
        "mpc_savings_pln": battery.year.savings_pln,
        "best_rule": rule,
        "best_rule_savings_pln": year.savings_pln,
        "ceiling_savings_pln": others["optimal"].result().savings_pln,
    }
