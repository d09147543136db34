"""What the advised battery could earn besides. The recommendation never rests on it."""

import math
from collections.abc import Iterator
from concurrent.futures import Future
from dataclasses import dataclass
from functools import partial

from app.core.wording import size_value
from app.model.evaluator import facts
from app.studies.advice.declaration import IncomeVariant
from app.studies.advice.ladder import Ladder, Rung
from app.studies.advice.setup import Setup
from etl.messages import Message, joined

SHARES = (0.25, 0.5, 0.75, 1)  # of the largest reserve that the battery and the connection can hold
LEAST_RESERVE_KW = 200


@dataclass(frozen=True)
class StartedVariants:
    """`lacking` says what is missing for a variant that the user seems to want."""

    battery: Rung
    started: list[Future[IncomeVariant]]
    lacking: list[Message]

    def result(self) -> tuple[list[IncomeVariant], list[Message]]:
        """Return the best variant of each kind, the highest NPV first, and what to say of them."""
        by_npv = sorted((each.result() for each in self.started), key=lambda e: e["npv_pln"])
        best = sorted({each["kind"]: each for each in by_npv}.values(), key=lambda e: -e["npv_pln"])
        return best, [*self.lacking, *_sentences(best, self.battery)]


def start(ladder: Ladder) -> StartedVariants:
    """Start billing the variants of the last rung's battery, whether that pays or not."""
    setup, battery = ladder.setup, ladder.rungs[-1]
    if battery.measure != "battery":
        return StartedVariants(battery, [], [])
    reserves_mw, lacking = _reserves_mw(setup, battery)
    tried = [("reserve", {"reserve_mw": mw}) for mw in reserves_mw]
    if price := setup.own.parameters["dsr_pln_kw_year"]:
        tried.append(("dsr", {"dsr_pln_kw_year": price}))
    started = [battery.model.start(partial(_variant, ladder, *each)) for each in tried]
    return StartedVariants(battery, started, lacking)


def _variant(ladder: Ladder, kind: str, changes: dict[str, float]) -> IncomeVariant:
    battery, before = ladder.rungs[-1], [rung for rung in ladder.rungs[:-1] if rung.is_included][-1]
    model = battery.model.changed(changes)
    year = model.aged(model.bill())
    figures, earning = model.value(ladder.against(before, model, year)), year.earning or {}
    return {
        "kind": kind,
        "changes": changes,
        "sold_kw": earning[f"{kind}_kw"],
        "share_pct": 100 * earning[f"{kind}_kw"] / battery.design.size.power_kw,
        "annual_income_pln": earning[f"annual_{kind}_income_pln"],
        "annual_savings_pln": figures["annual_savings_pln"],
        "npv_pln": figures["npv_pln"],
        "npv_without_other_income_pln": figures["npv_without_other_income_pln"],
        "improves": figures["npv_pln"] > battery.figures["npv_pln"],
    }


def _reserves_mw(setup: Setup, battery: Rung) -> tuple[list[float], list[Message]]:
    """Return the reserves to try, or else what is missing for that."""
    most_mw = facts.largest_reserve_mw(battery.model)
    has_price = setup.parameters["reserve_price_pln_mw_h"] is not None
    if most_mw is not None and (has_price or setup.data.has_reserve_prices):
        kws = {math.floor(1e4 * share * most_mw + 1e-9) / 10 for share in SHARES}
        sold_kws = [kw for kw in kws if kw >= LEAST_RESERVE_KW] or kws - {0}
        return [round(kw / 1000, 9) for kw in sorted(sold_kws)], []
    lacking = Message(
        "advice_reserve_needs",
        "To see what balancing reserves would add, set pcc_import_mw and pcc_export_mw, and give "
        "reserve_price_pln_mw_h or stored prices for the whole period.",
    )
    return [], [lacking] if has_price or setup.own.parameters["reserve_mw"] else []


def _sentences(best: list[IncomeVariant], battery: Rung) -> Iterator[Message]:
    for variant in best:
        values = {name: value for name, value in variant.items() if name.endswith(("_pln", "_pct"))}
        values |= {
            "sold_kw": size_value(round(variant["sold_kw"], 1)),
            "battery": battery.design.size.in_words,
            "own_npv_pln": battery.figures["npv_pln"],
        }
        if variant["kind"] == "dsr":
            yield Message(
                "advice_dsr_variant",
                "As a variant, {battery} could sell {sold_kw:,} kW of demand response for "
                "{annual_income_pln:,.0f} PLN a year, which takes its NPV from {own_npv_pln:,.0f} "
                "to {npv_pln:,.0f} PLN.",
                **values,
            )
        elif variant["improves"]:
            yield joined(
                Message(
                    "advice_reserve_variant",
                    "As a variant, {battery} could withhold {sold_kw:,} kW ({share_pct:.0f}% of "
                    "its power) for balancing reserves and earn {annual_income_pln:,.0f} PLN in "
                    "the first year, which takes its NPV from {own_npv_pln:,.0f} to "
                    "{npv_pln:,.0f} PLN, or to {npv_without_other_income_pln:,.0f} PLN if that "
                    "income fails.",
                    **values,
                ),
                Message(
                    "advice_reserve_pooled",
                    "Reserves are sold from 200 kW, so an aggregator must pool it with others.",
                )
                if variant["sold_kw"] < LEAST_RESERVE_KW
                else None,
            )
        else:
            yield Message(
                "advice_reserve_does_not_pay",
                "Withholding a part of the battery for balancing reserves would lower its NPV.",
            )
    if any(variant["improves"] for variant in best):
        yield Message(
            "advice_variants_uncertain",
            "No source shows what a battery behind a meter really earns in this way in Poland, so "
            "the recommendation does not count it.",
        )
