"""What a comparison says beside its table. The lines are of the strategies that ran, best first."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from app.core.wording import size_value
from app.model.evaluator import WITHOUT_ARBI
from etl.messages import Message, joined

Line = Mapping[str, Any]


def summary(lines: Sequence[Line]) -> Message:
    chosen = next((line for line in lines if line["is_chosen"]), None)
    best = next((line for line in lines if not _knows_the_future(line)), None)
    said = []
    if chosen:
        said.append(
            Message("chosen", "The scenario's strategy, {strategy}, {saves}.", **_named(chosen))
        )
    if best and best is not chosen:
        said.append(
            Message(
                "best_controller",
                "Of those a controller can follow, {strategy} does best: it {saves}.",
                **_named(best),
            )
        )
    said += [
        Message(
            "with_persistence",
            "day_ahead is given exact forecasts of load and generation; guessing them from the "
            "last like day, its saving is {saving_pln:,.0f} PLN.",
            saving_pln=line["annual_savings_persistence_pln"],
        )
        for line in lines
        if line["annual_savings_persistence_pln"] is not None
    ]
    return joined(
        *said or [Message("only", "The strategy {strategy} {saves}.", **_named(lines[0]))]
    )


def _knows_the_future(line: Line) -> bool:
    """day_ahead has a second saving, with a real forecast, only if its own forecast is perfect."""
    return line["strategy"] == "optimal" or line["annual_savings_persistence_pln"] is not None


def notes(lines: Sequence[Line], parameters: Mapping[str, Any]) -> Iterator[Message]:
    by_name = {line["strategy"]: line for line in lines}
    if (share := parameters["procent_arbitrazu"]) > 0 and by_name.keys() - WITHOUT_ARBI:
        yield Message(
            "arbi_share",
            "procent_arbitrazu gives {share_pct}% of the battery to the ARBI track, which trades "
            "price pairs under every rule but timer, so those rules steer only the rest and share "
            'that income. "Without ARBI" is the saving when the rule steers the whole battery, as '
            "timer and the planned strategies always do.",
            share_pct=size_value(share),
        )
    optimal = by_name.get("optimal")
    if optimal and (gap_pct := optimal["solver"]["gap_pct"]) is not None:
        yield Message(
            "gap",
            "No dispatch can beat optimal by more than {gap_pct:.2f}%.",
            gap_pct=gap_pct + 0.005,
        )
    shown = next((line for line in lines if line["is_chosen"]), lines[0])
    if shown["npv_pln"] != shown["npv_without_other_income_pln"]:
        yield Message(
            "compared_with_other_income",
            "Each NPV counts income from reserves or demand response. Without it, that of "
            "{strategy} is {npv_pln:,.0f} PLN.",
            strategy=shown["strategy"],
            npv_pln=shown["npv_without_other_income_pln"],
        )
    if parameters["wear_cost_pln_mwh"] > 0:
        yield Message(
            "wear_cost",
            "The planned strategies skip cycles that earn less than wear_cost_pln_mwh. Wear is on "
            "no bill, so a rule that cycles more may show a larger saving.",
        )


def _named(line: Line) -> dict[str, object]:
    saving_pln, share_pct = line["annual_savings_pln"], line["share_of_optimum_pct"]
    if saving_pln < 0:
        saves = Message("loses", "loses {pln:,.0f} PLN a year", pln=-saving_pln)
    elif share_pct is None or line["strategy"] == "optimal":
        saves = Message("saves", "saves {pln:,.0f} PLN a year", pln=saving_pln)
    else:
        saves = Message(
            "saves_share",
            "saves {pln:,.0f} PLN a year, {share_pct:.0f}% of the optimum",
            pln=saving_pln,
            share_pct=share_pct,
        )
    return {"strategy": line["strategy"], "saves": saves}
