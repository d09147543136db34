"""What the priced assumptions and the timer cost, and how quickly a stored study is varied."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack
from statistics import median
from typing import Any
from unittest.mock import patch

from app.core import progress
from app.db import connect
from app.studies import controllers, stored
from app.studies.advice import alternatives
from app.studies.advice.request import AdviceRequest
from benchmarks.common import Figure, add_site, new_database, plant

ROUNDS = int(os.environ.get("BENCH_ROUNDS", "3"))
TODAY = {"tariff": "pge_b23", "contracted_power_mw": 1.5}
OFFER = {"name": "Cabinet", "power_kw": 100, "energy_kwh": 215, "price_pln": 240_000}
ASKED = {"pv_max_kwp": 2000, "batteries": [OFFER]}
MONEY = {
    "price": {"batteries": [OFFER | {"price_pln": 220_000}]},
    "tax": {"set": {"income_tax_pct": 19}},
    "loan": {"set": {"loan_share_pct": 70}},
}


def measure() -> Iterator[Figure]:
    if not os.environ.get("ENERGIA_REAL_DATA"):
        print("The study is not measured: set ENERGIA_REAL_DATA.", file=sys.stderr)
        return
    with new_database() as url, connect(url, autocommit=True) as connection:
        scenario = add_site(connection, "plant", plant(15), **TODAY)

        def timed(asked: dict[str, Any], *, afresh: bool = False) -> tuple[float, float]:
            """Return the seconds to the decision, which has the investment, and to the end."""
            if afresh:
                connection.execute("delete from util.study_memory; delete from output.schedule")
            started, decided = time.perf_counter(), []
            with progress.listening(lambda *_: None, lambda _: decided.append(time.perf_counter())):
                stored.perform(connection, scenario, AdviceRequest.parse(asked), url)
            return decided[0] - started, time.perf_counter() - started

        timed({"units": 1, "offer": "100/215"})  # imports and compiles
        plain, whole = [], []
        for _ in range(ROUNDS):
            with _without_additions():
                plain.append(timed(ASKED, afresh=True))
            whole.append(timed(ASKED, afresh=True))
        plain_decision_s, plain_s = map(median, zip(*plain, strict=True))
        decision_s, whole_s = map(median, zip(*whole, strict=True))
        yield _ratio(
            "The advice, against one with no priced facts and no timer", whole_s, plain_s, 1.25
        )
        yield _ratio("Its decision, against the same", decision_s, plain_decision_s, None)
        pinned = ASKED | {"units": 7, "pv_kwp": 1200}
        yield _ratio(
            "A pinned variant's investment, against an advice", timed(pinned)[0], whole_s, 0.5
        )
        for name, change in MONEY.items():
            yield _ratio(
                f"The same after a change of {name}", timed(pinned | change)[0], whole_s, 0.05
            )


def _without_additions() -> ExitStack:
    """Return a context in which no fact is priced, and a quick rule stands in for the timer."""
    controlled, stack = controllers._controlled, ExitStack()
    stack.enter_context(patch.object(alternatives, "premises", lambda _: []))
    stack.enter_context(
        patch.object(
            controllers,
            "_controlled",
            lambda model, name: controlled(model, "greedy" if name == "timer" else name),
        )
    )
    return stack


def _ratio(name: str, seconds: float, against_s: float, at_most: float | None) -> Figure:
    detail = f"{seconds:.3g} s, for {against_s:.3g} s"
    return Figure(name, seconds / against_s, at_most=at_most, detail=detail)
