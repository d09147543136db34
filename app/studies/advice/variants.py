"""What the advised battery could earn besides. The recommendation never rests on it."""

import math
from collections.abc import Iterator
from typing import Any

from app.core.wording import size_value
from app.db import Connection
from app.model.workers import Workers
from app.studies.advice import finalists
from app.studies.advice.ladder import Ladder, Rung
from app.studies.advice.terms import Terms
from etl.messages import Message, joined

Variant = dict[str, Any]

SHARES = (0.25, 0.5, 0.75, 1)  # of the largest reserve that the battery and the connection can hold
LEAST_RESERVE_KW = 200

_RESERVE = """
    select least(util.largest_reserve_mw(p), greatest(p.pcc_import_mw, p.pcc_export_mw)) as most_mw,
        p.pcc_import_mw + p.pcc_export_mw is not null and (
            p.reserve_price_pln_mw_h is not null
            or util.has_prices(p.reserve_product || '_up', axis.period, p.max_gap_h)
            and util.has_prices(p.reserve_product || '_down', axis.period, p.max_gap_h)
        ) as is_possible
    from params.of_scenario(%(site)s, %(name)s) as p, util.time_axis(%(site)s, p) as axis
"""


def variants(ladder: Ladder, workers: Workers[Connection]) -> tuple[list[Variant], list[Message]]:
    """Of the last rung's battery, whether it pays or not, and against that rung's baseline."""
    terms, battery = ladder.terms, ladder.rungs[-1]
    before = [rung for rung in ladder.rungs[:-1] if rung.pays][-1]
    reserves_mw, said = _reserves_mw(ladder.connection, terms, battery)
    tried: list[dict[str, Any]] = [{"reserve_mw": mw} for mw in reserves_mw]
    if price := terms.offered["dsr_pln_kw_year"]:
        tried.append({"dsr_pln_kw_year": price})

    def variant(connection: Connection, changes: dict[str, Any]) -> Variant:
        figures = finalists.billed(connection, terms, battery.design, before, changes)
        kind = "reserve" if "reserve_mw" in changes else "dsr"
        income = figures["other_income"]
        return {
            "kind": kind,
            "changes": changes,
            "sold_kw": income[f"{kind}_kw"],
            "share_pct": 100 * income[f"{kind}_kw"] / battery.design.size.power_kw,
            "annual_income_pln": income[f"annual_{kind}_income_pln"],
            "annual_savings_pln": figures["annual_savings_pln"],
            "npv_pln": figures["npv_pln"],
            "npv_without_other_income_pln": figures["npv_without_other_income_pln"],
            "improves": figures["npv_pln"] > battery.figures["npv_pln"],
        }

    by_npv = sorted(workers.map(variant, tried), key=lambda each: each["npv_pln"])
    best = sorted({each["kind"]: each for each in by_npv}.values(), key=lambda e: -e["npv_pln"])
    return best, [*said, *_sentences(best, battery)]


def _reserves_mw(
    connection: Connection, terms: Terms, battery: Rung
) -> tuple[list[float], list[Message]]:
    """The reserves to try, or what is missing for that."""
    found = connection.execute(_RESERVE, vars(battery.scenario)).fetchall()[0]
    if found["is_possible"]:
        kws = {math.floor(1e4 * share * found["most_mw"] + 1e-9) / 10 for share in SHARES}
        sold_kws = [kw for kw in kws if kw >= LEAST_RESERVE_KW] or kws - {0}
        return [round(kw / 1000, 9) for kw in sorted(sold_kws)], []
    lacking = Message(
        "advice_reserve_needs",
        "To see what balancing reserves would add, set pcc_import_mw and pcc_export_mw, and give "
        "reserve_price_pln_mw_h or stored prices for the whole period.",
    )
    is_asked = terms.parameters["reserve_price_pln_mw_h"] is not None or terms.offered["reserve_mw"]
    return [], [lacking] if is_asked else []


def _sentences(best: list[Variant], battery: Rung) -> Iterator[Message]:
    for variant in best:
        said = {name: value for name, value in variant.items() if name.endswith(("_pln", "_pct"))}
        said |= {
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
                **said,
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
                    **said,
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
