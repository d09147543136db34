"""The advice from start to end.

The search and the checks use connections of their own, which see what is committed. The rungs and
the result are stored in the caller's transaction, so an advice is whole or absent.
"""

from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from typing import Any, TypeVar

from psycopg.types.json import Jsonb

from app.db import Connection, connect, scalar
from app.model import prices, runs, scenarios
from app.model.scenarios import Scenario
from app.model.session import of_scenario
from app.model.workers import Workers
from app.planner.compiled import announcing
from app.studies import controllers, stored
from app.studies.advice import finalists, terms, words
from app.studies.advice.choices import NEARLY_AS_GOOD, Choices
from app.studies.advice.costs import Costs, as_ranked
from app.studies.advice.design import Design
from app.studies.advice.ladder import Ladder, Rung
from app.studies.advice.request import AdviceRequest
from app.studies.advice.variants import variants
from app.studies.ranking import Ranking
from app.studies.risk import advised as risks
from app.studies.risk.study import Simulated
from app.studies.walk import Walk
from etl.messages import Message, reply

Progress = Callable[[str, float | None], None]
Result = TypeVar("Result")


def advise(
    connection: Connection,
    scenario: Scenario,
    request: AdviceRequest,
    url: str | None = None,
    connections: int | None = None,
    progress: Progress = lambda _doing, _share: None,
) -> dict[str, Any]:
    """The object that `energia advise --json` prints. Without `url` one connection does it all."""
    terms.check(connection, scenario, request)
    notes = _fetch_prices(connection, scenario, progress) if request.fetch_prices else []
    agreed = terms.agree(connection, scenario, request, notes)
    ranking = Ranking("npv", request.constraints, request.constraint_penalty_weight)
    ladder = Ladder(connection, agreed, ranking)
    with of_scenario(connection, scenario) as session, ExitStack() as stack:
        count = (connections or stored.CONNECTIONS) if url else 0
        own = [stack.enter_context(connect(url, autocommit=True)) for _ in range(count)]
        study = _Study(ladder, Workers(own or [connection]), bool(own), progress)
        stack.enter_context(announcing(study.report))
        return stored.keep(session, scenario, request, study.result)


def _fetch_prices(connection: Connection, scenario: Scenario, progress: Progress) -> list[Message]:
    priced = prices.fetch_for_load(connection, scenario, lambda doing: progress(doing, 0.02))
    scenarios.save(connection, scenario, priced.changes)
    return priced.messages


class _Study:
    def __init__(
        self, ladder: Ladder, workers: Workers[Connection], is_parallel: bool, progress: Progress
    ) -> None:
        self.ladder, self.workers, self.is_parallel = ladder, workers, is_parallel
        self.terms, self.progress, self.share = ladder.terms, progress, 0.0
        self.billed: dict[Design, dict[str, Any]] = {}
        self.controllers: controllers.Tried = {}
        self.stressed: dict[Design, Simulated] = {}

    def result(self) -> dict[str, Any]:
        self._step(Message("advice_contract", "Comparing contracts and tariff groups"), 0.05)
        costs = Costs(self.ladder.connection, self.workers, self.terms)
        choices = Choices(costs, self.workers, self.ladder.ranking, self.report)
        baseline = choices.contract()
        designs = {"today": costs.today, "contract": baseline}
        if self.terms.request.pv_max_kwp:
            self._step(Message("advice_pv", "Sizing new PV"), 0.12)
            designs["pv"], pays = choices.pv(baseline)
            baseline = designs["pv"] if pays else baseline

        self._step(Message("advice_battery", "Sizing the battery"), 0.2)
        with self._beside(lambda: choices.battery(baseline)) as search:
            for measure, design in designs.items():
                self.ladder.add(measure, design)
        ranked, walk = search.result()
        before = self.ladder.recommended
        best = self._best(ranked, before, costs.steps)

        self._step(Message("advice_billing", "Billing {battery}", battery=best.battery), 0.7)
        with self._beside(lambda: self._checks(choices, walk, best, before)):
            self.ladder.add("battery", best)
        self.billed[best] = self.ladder.rungs[-1].figures
        self._step(Message("advice_answer", "Writing the answer"), 0.97)
        return self._put_together()

    def _best(self, ranked: list[Design], before: Rung, steps: int) -> Design:
        ranking = self.ladder.ranking
        count = finalists.count(steps, is_constrained=bool(ranking.constraints))
        by_size = {(design.offer, design.count): design for design in reversed(ranked)}
        chosen = [design for design in ranked if design in by_size.values()][:count]
        if len(chosen) > 1:
            self._step(Message("advice_finalists", "Billing the best batteries"), 0.6)
            self._bill(chosen, before)
            return max(chosen, key=lambda design: ranking.key(as_ranked(self.billed[design])))
        return chosen[0]

    def _checks(self, choices: Choices, walk: Walk[Design], best: Design, before: Rung) -> None:
        """Bill the smallest that is nearly as good, and stress what is likely to be recommended."""
        if not choices.pays(walk.tried[best]):
            self._stress(before.design)
            return
        smaller = choices.smaller(best, walk)[
            : finalists.count(choices.costs.steps, is_constrained=False)
        ]
        with self._beside(lambda: self._bill(smaller, before)):
            self._stress(best)

    def _stress(self, design: Design) -> None:
        """Simulate an investment under other controllers, other price years and the stresses."""
        if design in self.stressed or not (design.offer or design.pv_kwp):
            return
        scenario, changes = self.terms.scenario, self.terms.changes | design.changes
        with self._beside(lambda: risks.simulate(self.workers, scenario, changes)) as simulated:
            if design.offer:
                self.controllers = controllers.tried(self.workers, scenario, changes, "optimal")
        self.stressed[design] = simulated.result()

    def _risk(self, rung: Rung) -> dict[str, Any] | None:
        self._stress(rung.design)
        if rung.design not in self.stressed:
            return None
        tried = self.controllers if rung.design.offer else {}
        run_id = rung.figures["run_id"]
        return risks.keep(self.ladder.connection, self.stressed[rung.design], run_id, tried)

    def _bill(self, designs: list[Design], before: Rung) -> None:
        new = [design for design in designs if design not in self.billed]
        found = self.workers.map(lambda on, d: finalists.billed(on, self.terms, d, before), new)
        self.billed.update(zip(new, found, strict=True))

    def _put_together(self) -> dict[str, Any]:
        connection, recommended = self.ladder.connection, self.ladder.recommended
        battery, ranking = self.ladder.rungs[-1], self.ladder.ranking
        rows = [rung.row for rung in self.ladder.rungs]
        total = scalar(connection, "select util.ladder_total(%s)", [Jsonb(rows)])
        run = runs.summary(connection, recommended.figures["run_id"])
        candidates = [
            finalists.row(design, figures, ranking.is_feasible(as_ranked(figures)))
            | {"is_recommended": design == recommended.design}
            for design, figures in sorted(self.billed.items(), key=lambda each: -each[1]["npv_pln"])
        ]
        enough_pln = NEARLY_AS_GOOD * battery.figures["npv_pln"]
        near = [
            each for each in candidates if each["is_feasible"] and each["npv_pln"] >= enough_pln
        ]
        smallest = min(near, key=lambda each: each["energy_kwh"]) if battery.pays else None
        risk = self._risk(recommended)
        control = _control(run, self.controllers) if battery.pays else None
        parts = words.parts(self.ladder, total, run, smallest, control)
        parts["certainty"] += risk["in_short"] if risk else []
        others, said = variants(self.ladder, self.workers)
        parts["measures"] += [*said, *words.backup(run)]
        return {
            "answer": [sentence for part in parts.values() for sentence in part],
            "answer_parts": parts,
            "ladder": rows,
            "recommended": recommended.row,
            "total": total,
            "smallest_nearly_as_good": smallest,
            "controllers": control,
            "candidates": candidates,
            "variants": others,
            "risk": risk,
            **reply(run["warnings"]),
        }

    def _step(self, doing: Message, share: float) -> None:
        self.share = share
        self.progress(doing, share)

    def report(self, doing: str) -> None:
        self.progress(doing, self.share)

    @contextmanager
    def _beside(self, work: Callable[[], Result]) -> Iterator["Future[Result]"]:
        """Do the work while the block runs, or before it where they would share a connection."""
        with ThreadPoolExecutor(1) as thread:
            future = thread.submit(work)
            if not self.is_parallel:
                future.result()
            try:
                yield future
                future.result()
            except BaseException:
                self.workers.stop()
                raise


def _control(run: dict[str, Any], tried: controllers.Tried) -> dict[str, Any]:
    rule = controllers.best_rule(tried)
    return {
        "mpc_savings_pln": run["economics"]["annual_savings_pln"],
        "best_rule": rule,
        "best_rule_savings_pln": tried[rule]["annual_savings_pln"],
        "ceiling_savings_pln": tried["optimal"]["annual_savings_pln"],
    }
