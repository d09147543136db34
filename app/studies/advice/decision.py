"""The decision: which designs are the rungs. They are searched for and billed, but not stored."""

import json
from dataclasses import dataclass, replace

from app.core import progress
from app.studies import timer
from app.studies.advice.design import Design
from app.studies.advice.ladder import Ladder, Rung, as_ranked
from app.studies.advice.request import Offer
from app.studies.advice.setup import Setup
from app.studies.ranking import Ranking
from etl.messages import Message

_REMEMBERED = ("tariff", "contracted_kw", "pv_kwp", "count", "wear_pln_mwh", "bare_kw", "timer")


@dataclass(frozen=True)
class Decision:
    """`billed` are the batteries that were tried as the last rung. `limits` say what binds."""

    ladder: Ladder
    billed: list[Rung]
    limits: list[Message]


def decide(setup: Setup) -> Decision:
    """Return the decision. A pinned design that the last study had needs no search."""
    request = setup.request
    ladder = Ladder(setup, Ranking("npv", request.constraints, request.constraint_penalty_weight))
    if designs := _recalled(setup):
        return Decision(ladder, _climb(ladder, designs, []), [])

    from app.studies.advice.search import DesignSearch

    progress.report(Message("advice_contract", "Comparing contracts and tariff groups"), 0.05)
    search = DesignSearch(setup, ladder.ranking)
    baseline = search.contract()
    designs = {"today": search.today, "contract": baseline}
    if request.pv_room_kwp:
        progress.report(Message("advice_pv", "Sizing new PV"), 0.12)
        designs["pv"], is_included = search.pv(baseline)
        baseline = designs["pv"] if is_included else baseline

    finalists = []
    ladder.start_billing(designs.values())  # This fills the time in which the search has one try.
    if request.units != 0:
        progress.report(Message("advice_battery", "Sizing the battery"), 0.2)
        finalists = search.batteries(baseline)
        if request.controller == "timer":
            finalists = list(dict.fromkeys([*finalists, _timed_anew(setup, finalists[0])]))
        if "pv" in designs:
            designs["pv"] = search.best_pv_alone(designs["contract"], [designs["pv"], *finalists])
    progress.report(Message("advice_finalists", "Billing the best batteries"), 0.45)
    billed = _climb(ladder, designs, finalists)

    last = ladder.rungs[-1]
    if billed and not last.is_included and any(each.hard for each in request.constraints):
        # The limits may be all that stands against a battery. Then the answer must say so.
        unlimited = ladder.rung_after(-1, "battery", search.without_limits(last.baseline))
        if unlimited.figures["npv_pln"] > max(0, last.figures["npv_pln"]):
            ladder.rungs[-1] = unlimited
            billed.append(unlimited)
    _remember(ladder)
    return Decision(ladder, billed, list(search.binding(ladder.recommended.design)))


def _timed_anew(setup: Setup, design: Design) -> Design:
    """Return the design with the hours that suit the new battery. The search ages it first."""
    return replace(
        design, timer=json.dumps(timer.choose(setup.today.changed(design.changes)).changes)
    )


def _climb(ladder: Ladder, designs: dict[str, Design], finalists: list[Design]) -> list[Rung]:
    """Add the rungs, with the best of the batteries last. Return all the batteries as rungs."""
    if "battery" in designs:
        finalists = [designs.pop("battery")]
    ladder.start_billing([*finalists, *designs.values()])
    for measure, design in designs.items():
        ladder.rungs.append(ladder.next_rung(measure, design))
    billed = [ladder.next_rung("battery", design) for design in finalists]
    if billed:
        ranking = ladder.ranking
        ladder.rungs.append(
            max(billed, key=lambda rung: (rung.is_included, ranking.key(as_ranked(rung.figures))))
        )
    return billed


def _remember(ladder: Ladder) -> None:
    """Keep the recommended design's rungs for a study that pins just that design."""
    chosen = ladder.recommended.design
    designs = {rung.measure: rung.design for rung in ladder.rungs if rung.measure != "battery"}
    pv = designs.pop("pv", None)
    if chosen.pv_kwp:
        if pv is None or pv.pv_kwp != chosen.pv_kwp:
            return
        designs["pv"] = pv
    if chosen.offer:
        designs["battery"] = chosen
    rows = [[name, {n: getattr(each, n) for n in _REMEMBERED}] for name, each in designs.items()]
    key = _key(ladder.setup, chosen.offer, chosen.count, chosen.pv_kwp)
    ladder.setup.today.results.put(key, rows)


def _recalled(setup: Setup) -> dict[str, Design]:
    """Return the rungs of a wholly pinned design, if they are known at any prices, tax and loan."""
    request, offer = setup.request, setup.offer
    if request.units is None or (request.pv_kwp is None and request.pv_room_kwp):
        return {}
    key = _key(setup, offer if request.units else None, request.units, request.pv_room_kwp)
    designs = {name: Design(**row) for name, row in setup.today.results.peek(key) or []}
    return {name: replace(d, offer=offer) if d.count else d for name, d in designs.items()}


def _key(setup: Setup, offer: Offer | None, units: int, pv_kwp: float) -> str:
    make = [offer.power_kw, offer.energy_kwh, offer.efficiency, offer.cycle_life] if offer else None
    limits = [each.model_dump() for each in setup.request.constraints]
    asked = [setup.request.controller, "wear_cost_pln_mwh" in setup.given, limits]
    return setup.today.result_key("designs", make, units, float(pv_kwp), *asked)
