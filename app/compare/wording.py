"""What a comparison says beside its table. The lines are of the strategies that ran, best first."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from app.analysis.simulation import SCHEDULED

Line = Mapping[str, Any]


def summary(lines: Sequence[Line]) -> str:
    chosen = next((line for line in lines if line["is_chosen"]), None)
    best = next((line for line in lines if line["strategy"] != "optimal"), None)
    said = [f"The scenario's strategy, {chosen['strategy']}, {_saves(chosen)}."] if chosen else []
    if best and best is not chosen:
        said.append(
            f"Of those a controller can follow, {best['strategy']} does best: it {_saves(best)}."
        )
    for line in lines:
        if (guessing_pln := line["annual_savings_persistence_pln"]) is not None:
            said.append(
                "day_ahead is given exact forecasts of load and generation; guessing them from the "
                f"last like day, its saving is {guessing_pln:,.0f} PLN."
            )
    return " ".join(said) or f"The strategy optimal {_saves(lines[0])}."


def notes(lines: Sequence[Line], parameters: Mapping[str, Any]) -> Iterator[str]:
    by_name = {line["strategy"]: line for line in lines}
    if (share := parameters["procent_arbitrazu"]) > 0 and by_name.keys() - SCHEDULED:
        yield (
            f"procent_arbitrazu gives {share:g}% of the battery to the ARBI track, which trades "
            "price pairs under every rule, so the rules steer only the rest and share that income. "
            '"Without ARBI" is the saving when the rule steers the whole battery, as optimal and '
            "day_ahead always do."
        )
    optimal = by_name.get("optimal")
    if optimal and (gap_pct := optimal["solver"]["gap_pct"]) is not None:
        yield f"No dispatch can beat optimal by more than {gap_pct + 0.005:.2f}%."
    if parameters["wear_cost_pln_mwh"] > 0:
        yield (
            "optimal and day_ahead skip cycles that earn less than wear_cost_pln_mwh. Wear is on "
            "no bill, so a rule that cycles more may show a larger saving."
        )
    yield (
        "Every NPV here scales later years with the fading capacity. A run simulates them for a "
        "rule, so its NPV differs a little."
    )


def _saves(line: Line) -> str:
    saving_pln, share = line["annual_savings_pln"], line["share_of_optimum_pct"]
    said = f"{'loses' if saving_pln < 0 else 'saves'} {abs(saving_pln):,.0f} PLN a year"
    if share is None or saving_pln < 0 or line["strategy"] == "optimal":
        return said
    return f"{said}, {share:.0f}% of the optimum"
