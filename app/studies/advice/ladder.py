"""The rungs as scenarios with stored runs. Every figure here comes from SQL."""

from dataclasses import dataclass, field
from typing import Any

from app.db import Connection, scalar
from app.model import runs, scenarios
from app.model.scenarios import Scenario
from app.studies.advice.costs import as_ranked
from app.studies.advice.design import Design
from app.studies.advice.terms import Terms
from app.studies.ranking import Ranking
from etl.errors import InputError

MEASURES = ("today", "contract", "pv", "battery")

_FIGURES = (
    *("run_id", "capex_pln", "annual_bill_pln", "annual_savings_pln", "annual_opex_pln"),
    *("npv_pln", "irr_pct", "payback_years", "cycles_per_year"),
    *("break_even_capex_per_kwh", "break_even_capex_per_kwp"),
)
# The scenarios that have a rung's name, but that no advice on this scenario made.
_TAKEN = """
    select string_agg(scenario, ', ') from params.scenario as s
    where site = %(site)s and scenario = any(%(names)s) and not exists (
        select from output.analysis as a
        where a.site = s.site and a.scenario = %(name)s and a.kind = 'advice'
            and a.result -> 'ladder'
                @> jsonb_build_array(jsonb_build_object('scenario', s.scenario))
    )
"""


@dataclass(frozen=True)
class Rung:
    """`figures` are against `baseline`, the last rung before it that pays."""

    measure: str
    scenario: Scenario
    design: Design
    baseline: Design
    figures: dict[str, Any]
    broken: list[str]
    pays: bool

    @property
    def row(self) -> dict[str, Any]:
        return {
            "measure": self.measure,
            "site": self.scenario.site,
            "scenario": self.scenario.name,
            **self.design.described,
            **{name: self.figures[name] for name in _FIGURES},
            "pays": self.pays,
        }


@dataclass
class Ladder:
    connection: Connection
    terms: Terms
    ranking: Ranking
    rungs: list[Rung] = field(default_factory=list)

    def __post_init__(self) -> None:
        names = [self._scenario(measure).name for measure in MEASURES]
        if taken := scalar(self.connection, _TAKEN, vars(self.terms.scenario) | {"names": names}):
            raise InputError(
                f"The advice keeps its rungs as scenarios, but these names are taken: {taken}. "
                "Copy those scenarios to other names and delete them, or advise on another one."
            )

    @property
    def recommended(self) -> Rung:
        """Today's counts as paying, so there always is one."""
        return [rung for rung in self.rungs if rung.pays][-1]

    def add(self, measure: str, design: Design) -> None:
        scenario = self._scenario(measure)
        scenarios.ensure(self.connection, scenario)
        wanted = self.terms.parameters | design.changes
        stored = scalar(
            self.connection, "select to_jsonb(params.of_scenario(%s, %s))", scenario.key
        )
        scenarios.save(
            self.connection, scenario, {n: v for n, v in wanted.items() if v != stored[n]}
        )
        run_id = runs.run_scenario(self.connection, scenario)

        baseline = self.recommended if self.rungs else None
        baseline_id = baseline.figures["run_id"] if baseline else run_id
        figures = scalar(self.connection, "select util.rung(%s, %s)", [run_id, baseline_id])
        violations = (
            self.ranking.violations(as_ranked(figures)) if design.offer or design.pv_kwp else []
        )
        broken: list[str] = [each.text for each in violations if each.hard]
        pays = baseline is None or (figures["npv_pln"] >= 1 and not broken)
        before = baseline.design if baseline else design
        self.rungs.append(Rung(measure, scenario, design, before, figures, broken, pays))

    def _scenario(self, measure: str) -> Scenario:
        own = self.terms.scenario
        prefix = "advice" if own.name == "default" else own.name[:54].rstrip()
        return Scenario(own.site, f"{prefix}-{measure}")
