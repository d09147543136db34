"""The advice's rungs: each is billed, valued against the one before, and kept as a scenario."""

from collections.abc import Iterable
from concurrent.futures import Future
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from app.db import scalar
from app.model import scenarios
from app.model.evaluator import Baseline, Figures, Model, Year, facts
from app.model.runs.storing import queue_if_overtaken, store_run
from app.model.scenarios import Scenario
from app.studies.advice.declaration import RungRow, ValuedDesign
from app.studies.advice.design import Design
from app.studies.advice.setup import Setup
from app.studies.ranking import Ranking
from etl.errors import Refusal

MEASURES = ("today", "contract", "pv", "battery")

# The scenarios that have a rung's name, but that no advice on this scenario made.
_TAKEN = """
    select array_agg(scenario order by scenario) from params.scenario as s
    where site = %(site)s and scenario = any(%(names)s) and not exists (
        select from output.analysis as a
        where a.site = s.site and a.scenario = %(name)s and a.kind = 'advice'
            and a.result -> 'ladder'
                @> jsonb_build_array(jsonb_build_object('scenario', s.scenario))
    )
"""


@dataclass(frozen=True)
class Rung:
    """`figures` are against `baseline`, which is the design of the last rung before it that pays.

    `broken` are the hard constraints that it breaks.
    """

    measure: str
    design: Design
    baseline: Design
    model: Model
    year: Year
    figures: Figures
    broken: list[str]
    pays: bool

    @property
    def as_baseline(self) -> Baseline:
        return Baseline(self.measure, self.year.cost_pln, self.model.parameters["new_pv_mw"])

    @property
    def valued(self) -> ValuedDesign:
        figures = self.figures
        return {
            **self.design.described,
            "capex_pln": figures["capex_pln"],
            "annual_savings_pln": figures["annual_savings_pln"],
            "npv_pln": figures["npv_pln"],
            "irr_pct": figures["irr_pct"],
            "payback_years": figures["payback_years"],
            "cycles_per_year": figures["cycles_per_year"],
            "break_even_capex_per_kwh": figures["break_even_capex_per_kwh"],
        }


@dataclass(frozen=True)
class StoredRung:
    """`project` is its run's year, against the site without new PV."""

    row: RungRow
    scenario: Scenario
    project: Year


@dataclass
class Ladder:
    setup: Setup
    ranking: Ranking
    rungs: list[Rung] = field(default_factory=list)
    _billed: dict[Design, Future[tuple[Model, Year]]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        names = [self._scenario(measure).name for measure in MEASURES]
        connection = self.setup.today.connections.caller
        if taken := scalar(connection, _TAKEN, vars(self.setup.scenario) | {"names": names}):
            raise Refusal(
                "rung_names_taken",
                "The advice keeps its rungs as scenarios, but these names are taken: {names}. "
                "Copy those scenarios to other names and delete them, or advise on another one.",
                "scenario",
                names=taken,
            )

    @property
    def recommended(self) -> Rung:
        """Return the last rung that pays. Today's counts as paying."""
        return [rung for rung in self.rungs if rung.pays][-1]

    def start_billing(self, designs: Iterable[Design]) -> None:
        for design in designs:
            if design not in self._billed:
                self._billed[design] = self.setup.today.start(partial(self._bill, design))

    def next_rung(self, measure: str, design: Design) -> Rung:
        """Return the design as the rung after those that there are. It is not added."""
        self.start_billing([design])
        model, year = self._billed[design].result()
        before = self.recommended if self.rungs else None
        figures = dict(model.value(year.against(before.as_baseline if before else None)))
        figures["self_consumption_pct"] = (year.totals or {}).get("self_consumption_pct") or 0
        is_investment = design.offer or design.pv_kwp
        violations = self.ranking.violations(as_ranked(figures)) if is_investment else []
        broken: list[str] = [each.text for each in violations if each.hard]
        pays = before is None or (figures["npv_pln"] >= 1 and not broken)
        baseline = before.design if before else design
        return Rung(measure, design, baseline, model, year, figures, broken, pays)

    def total(self) -> Figures:
        """Return the sums of the rungs that pay."""
        rows = [{**rung.figures, "pays": rung.pays} for rung in self.rungs]
        return dict(facts.ladder_total(self.setup.today, rows))

    def store(self) -> list[StoredRung]:
        """Save each rung as a scenario with a run, in the caller's transaction."""
        stored = [self._store(rung) for rung in self.rungs]
        queue_if_overtaken(self.setup.today, [each.scenario for each in stored])
        return stored

    def _bill(self, design: Design) -> tuple[Model, Year]:
        model = self.setup.today.changed(design.changes)
        limited = {each.constraint_type for each in self.ranking.constraints}
        return model, model.aged(model.bill(with_totals="min_self_consumption" in limited))

    def _store(self, rung: Rung) -> StoredRung:
        connection, scenario = rung.model.connections.caller, self._scenario(rung.measure)
        scenarios.ensure(connection, scenario)
        was = scalar(connection, "select to_jsonb(params.of_scenario(%s, %s))", scenario.key)
        changes = {n: value for n, value in rung.model.parameters.items() if value != was[n]}
        scenarios.save(connection, scenario, changes)
        run_id, project = store_run(rung.model, scenario, rung.year)
        row: RungRow = {
            "measure": rung.measure,
            "site": scenario.site,
            "scenario": scenario.name,
            "run_id": run_id,
            **rung.valued,
            "annual_bill_pln": facts.annual_bill_pln(rung.model, run_id),
            "annual_opex_pln": rung.figures["annual_opex_pln"],
            "break_even_capex_per_kwp": rung.figures["break_even_capex_per_kwp"],
            "pays": rung.pays,
        }
        return StoredRung(row, scenario, project)

    def _scenario(self, measure: str) -> Scenario:
        own = self.setup.scenario
        prefix = "advice" if own.name == "default" else own.name[:54].rstrip()
        return Scenario(own.site, f"{prefix}-{measure}")


def as_ranked(figures: Figures) -> dict[str, Any]:
    """Return the figures as constraints see them. A limit on CAPEX binds the whole investment."""
    return {**figures, "capex_pln": figures["total_capex_pln"]}
