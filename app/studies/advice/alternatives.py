"""What each assumption is worth: the rungs' designs, valued under its alternative."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial

from app.model.evaluator import facts
from app.studies.advice.declaration import Fact
from app.studies.advice.ladder import Ladder
from app.studies.advice.premises import Alternative, Premise, premises
from app.studies.risk import measures
from etl.messages import Message, joined

MOST_TO_CONFIRM = 3

_MEASURES = {
    "contract": Message("the_better_contract", "the better contract"),
    "pv": Message("new_pv", "new PV"),
    "battery": Message("a_battery", "a battery"),
}
# Only the advised size is valued. A smaller one may still pay.
_ADVISED = _MEASURES | {
    "pv": Message("this_pv", "this much PV"),
    "battery": Message("this_battery", "this battery"),
}


@dataclass(frozen=True)
class PricedFacts:
    """`turning` stands beside the decision, and `confirm` under "Confirm before signing"."""

    facts: list[Fact]
    turning: list[Message]
    confirm: list[Message]


@dataclass
class _Outcome:
    """What an alternative does. `turns` says of each measure that turns whether it then pays.

    Where it rules out the free contract, `free_pln` is the free saving that is left, and
    `change_pln` counts that loss too.
    """

    change_pln: float = 0
    turns: dict[str, bool] = field(default_factory=dict)
    free_pln: float | None = None


class Pricing:
    """Making one starts the simulations. A rung that is not included is valued too: it may turn."""

    def __init__(self, ladder: Ladder) -> None:
        self.ladder, self.premises = ladder, list(premises(ladder))
        chosen = ladder.recommended
        left_out = [r for r in ladder.rungs[2:] if not r.is_included and not r.broken]
        self.as_assumed = {
            rung: measures.valued(rung.model, ladder.invested(rung))
            for rung in (chosen, *left_out)
            if rung.design.is_investment
        }
        self.started = {
            premise.name: chosen.model.start(partial(self._outcome, premise.alternative))
            for premise in self.premises
            if premise.alternative
        }

    def result(self) -> PricedFacts:
        rows, turning, to_confirm = [], [], []
        for premise in self.premises:
            if not premise.alternative:
                rows.append(_row(premise, _Outcome()))
                continue
            outcome, words = self.started[premise.name].result(), premise.alternative.words
            rows.append(_row(premise, outcome))
            if effects := list(_effects(words, outcome)):
                turning.append(joined(marked_as_assumed(premise.statement), *effects))
            if abs(outcome.change_pln) >= 1 or effects:
                sentence = _to_confirm(premise, words, outcome.change_pln)
                to_confirm.append((abs(outcome.change_pln), sentence))
        to_confirm.sort(key=lambda each: -each[0])
        return PricedFacts(rows, turning, [text for _, text in to_confirm[:MOST_TO_CONFIRM]])

    def _outcome(self, alternative: Alternative) -> _Outcome:
        ladder, free, outcome = self.ladder, self.ladder.free, _Outcome()
        other = alternative.changes(free.design)
        contract = {name: other.get(name, value) for name, value in free.design.contract.items()}
        if contract != free.design.contract:
            case = free.model.changed(contract)
            year = case.bill()
            outcome.change_pln = case.value(ladder.against(free, case, year))["npv_pln"]
            outcome.free_pln = ladder.rungs[0].year.cost_pln - year.cost_pln
            if outcome.free_pln < ladder.least_saving_pln:
                outcome.turns["contract"] = False
        for rung, was in self.as_assumed.items():
            case, year = rung.model.changed(alternative.changes(rung.design)), ladder.invested(rung)
            if case.result_key() != rung.model.result_key() or contract != free.design.contract:
                year = facts.degrading_like(case, case.bill(baseline_contract=contract), year)
            now = measures.valued(case, year)
            if rung is ladder.recommended:
                outcome.change_pln += now["npv_pln"] - was["npv_pln"]
            for measure in rung.design.bought if rung.is_included else [rung.measure]:
                paid, pays = (each["npv_by_measure_pln"][measure] > 0 for each in (was, now))
                if paid != pays:
                    outcome.turns[measure] = pays
        return outcome


def _row(premise: Premise, outcome: _Outcome) -> Fact:
    return {
        "name": premise.name,
        "value": premise.value,
        "source": premise.source,
        "statement": premise.statement,
        "alternative": premise.alternative.words if premise.alternative else None,
        "npv_change_pln": outcome.change_pln if premise.source == "assumed" else None,
        "turns": list(outcome.turns),
    }


def marked_as_assumed(statement: Message) -> Message:
    return Message(statement.code, "Assumed: {statement}", statement=statement)


def _effects(words: Message, outcome: _Outcome) -> Iterator[Message]:
    """Yield what the alternative does to the decision."""
    if outcome.free_pln is not None and "contract" not in outcome.turns:
        yield Message(
            "free_saving_falls",
            "{condition}, the free saving is only {pln:,.0f} PLN a year.",
            condition=words,
            pln=outcome.free_pln,
        )
    for measure, pays in outcome.turns.items():
        values = {"condition": words, "measure": (_MEASURES if pays else _ADVISED)[measure]}
        if pays:
            yield Message("fact_turns", "{condition}, {measure} pays.", **values)
        else:
            yield Message("fact_turns", "{condition}, {measure} does not pay.", **values)


def _to_confirm(premise: Premise, words: Message, change_pln: float) -> Message:
    values = {"condition": words, "pln": abs(change_pln)}
    if change_pln >= 1:
        effect = Message("npv_rises", "{condition}, the NPV rises by {pln:,.0f} PLN.", **values)
    elif change_pln <= -1:
        effect = Message("npv_falls", "{condition}, the NPV falls by {pln:,.0f} PLN.", **values)
    else:
        effect = Message("advice_changes", "{condition}, the advice changes.", **values)
    return joined(premise.statement, effect)
