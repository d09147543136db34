"""What each assumption is worth: the rungs' designs, valued under its alternative."""

from collections.abc import Iterator
from concurrent.futures import Future
from dataclasses import dataclass, replace
from functools import partial

from app.model.evaluator import Figures, facts
from app.studies.advice.declaration import Fact
from app.studies.advice.ladder import Ladder, Rung
from app.studies.advice.premises import Alternative, Premise, premises
from app.studies.risk import measures
from etl.messages import Message, joined

MOST_TO_CONFIRM = 3

_MEASURES = {
    "contract": Message("the_better_contract", "the better contract"),
    "pv": Message("new_pv", "new PV"),
    "battery": Message("a_battery", "a battery"),
}


@dataclass(frozen=True)
class PricedFacts:
    """`turning` stands beside the decision, and `confirm` under "Confirm before signing"."""

    facts: list[Fact]
    turning: list[Message]
    confirm: list[Message]


class Pricing:
    """Making one starts the simulations. A rung that is not included is valued too: it may turn."""

    def __init__(self, ladder: Ladder) -> None:
        self.ladder, self.premises = ladder, list(premises(ladder))
        chosen = ladder.recommended
        left_out = [r for r in ladder.rungs[2:] if not r.is_included and not r.broken]
        self.rungs = [rung for rung in (chosen, *left_out) if rung.design.is_investment]
        self.started: dict[str, list[Future[Figures]]] = {
            premise.name: [
                rung.model.start(partial(self._valued, rung, premise.alternative))
                for rung in self.rungs
            ]
            for premise in self.premises
            if premise.alternative
        }

    def result(self) -> PricedFacts:
        base = [measures.valued(rung.model, self.ladder.invested(rung)) for rung in self.rungs]
        rows, turning, to_confirm = [], [], []
        for premise in self.premises:
            under = [each.result() for each in self.started.get(premise.name, [])]
            change_pln = 0.0
            if under and self.rungs[0] is self.ladder.recommended:
                change_pln = under[0]["npv_pln"] - base[0]["npv_pln"]
            turns = dict(self._turns(premise, base, under))
            rows.append(_row(premise, change_pln, list(turns)))
            if premise.alternative:
                words = premise.alternative.words
                turning += [_turned(premise, words, *each) for each in turns.items()]
                if abs(change_pln) >= 1 or turns:
                    to_confirm.append((abs(change_pln), _to_confirm(premise, words, change_pln)))
        to_confirm.sort(key=lambda each: -each[0])
        return PricedFacts(rows, turning, [text for _, text in to_confirm[:MOST_TO_CONFIRM]])

    def _valued(self, rung: Rung, alternative: Alternative) -> Figures:
        case, free = rung.model.changed(alternative.changes(rung.design)), self.ladder.free.design
        other = alternative.changes(free)
        contract = {name: other.get(name, value) for name, value in free.contract.items()}
        year = self.ladder.invested(rung)
        if case.result_key() != rung.model.result_key() or contract != free.contract:
            year = facts.degrading_like(case, case.bill(baseline_contract=contract), year)
        return measures.valued(case, replace(year, other_income=None))

    def _turns(
        self, premise: Premise, base: list[Figures], under: list[Figures]
    ) -> Iterator[tuple[str, bool]]:
        """Yield each measure whose verdict turns, and whether it then pays."""
        today, free = self.ladder.rungs[0].design, self.ladder.free.design
        if premise.name == "connection_kw" and premise.alternative:
            is_raised = (free.contracted_kw or 0) > (today.contracted_kw or 0)
            if is_raised and free.tariff == today.tariff:
                yield "contract", False
        for rung, was, now in zip(self.rungs, base, under, strict=False):
            bought = {"pv": rung.design.pv_kwp, "battery": rung.design.offer}
            for measure in filter(bought.get, bought) if rung.is_included else [rung.measure]:
                paid, pays = (dict(each["npv_by_measure_pln"])[measure] > 0 for each in (was, now))
                if paid != pays:
                    yield measure, pays


def _row(premise: Premise, change_pln: float, turns: list[str]) -> Fact:
    return {
        "name": premise.name,
        "value": premise.value,
        "source": premise.source,
        "statement": premise.statement,
        "alternative": premise.alternative.words if premise.alternative else None,
        "npv_change_pln": change_pln if premise.source == "assumed" else None,
        "turns": turns,
    }


def marked_as_assumed(statement: Message) -> Message:
    return Message(statement.code, "Assumed: {statement}", statement=statement)


def _turned(premise: Premise, words: Message, measure: str, pays: bool) -> Message:
    values = {
        "assumed": marked_as_assumed(premise.statement),
        "condition": words,
        "measure": _MEASURES[measure],
    }
    if pays:
        return Message("fact_turns", "{assumed} {condition}, {measure} pays.", **values)
    return Message("fact_turns", "{assumed} {condition}, {measure} does not pay.", **values)


def _to_confirm(premise: Premise, words: Message, change_pln: float) -> Message:
    values = {"condition": words, "pln": abs(change_pln)}
    if change_pln >= 1:
        effect = Message("npv_rises", "{condition}, the NPV rises by {pln:,.0f} PLN.", **values)
    elif change_pln <= -1:
        effect = Message("npv_falls", "{condition}, the NPV falls by {pln:,.0f} PLN.", **values)
    else:
        effect = Message("advice_changes", "{condition}, the advice changes.", **values)
    return joined(premise.statement, effect)
