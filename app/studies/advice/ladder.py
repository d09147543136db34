"""The advice's rungs: each is billed, valued against the one before, and kept as a scenario."""

from collections.abc import Iterable
from concurrent.futures import Future
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any, cast

from app.db import scalar
from app.model import scenarios
from app.model.evaluator import Baseline, Figures, Model, Year, facts
from app.model.figures import FREE_MEASURES
from app.model.runs.storing import queue_if_overtaken, store_run
from app.model.scenarios import Scenario
from app.studies.advice.declaration import AdvisedInvestment, RungRow, ValuedDesign
from app.studies.advice.design import Design
from app.studies.advice.setup import Setup
from app.studies.ranking import Ranking
from etl.errors import Refusal
from etl.messages import Message

MEASURES = ("today", "contract", "pv", "battery")
NEARLY_AS_GOOD = 0.95  # of the best NPV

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
_DELETE = "delete from params.scenario where site = %s and scenario = any(%s)"
_SAVE_BASELINE = """
    insert into output.rung_baseline
    values (%(site)s, %(name)s, %(tariff)s, %(contracted_power_mw)s)
    on conflict (site, scenario) do update
    set tariff = excluded.tariff, contracted_power_mw = excluded.contracted_power_mw
"""


@dataclass(frozen=True, eq=False)
class Rung:
    """`figures` are against `baseline`, which is the design of the last included rung before it.

    `broken` are the hard constraints that it breaks.
    """

    measure: str
    design: Design
    baseline: Design
    model: Model
    year: Year
    figures: Figures
    broken: list[Message]
    pays: bool
    is_pinned: bool

    @property
    def is_included(self) -> bool:
        return self.pays or self.is_pinned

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


@dataclass
class Ladder:
    setup: Setup
    ranking: Ranking
    rungs: list[Rung] = field(default_factory=list)
    _billed: dict[Design, Future[tuple[Model, Year]]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        names = [self.scenario(measure).name for measure in MEASURES]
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
        """Return the last included rung. Today's counts as paying."""
        return [rung for rung in self.rungs if rung.is_included][-1]

    @property
    def has_losing_pin(self) -> bool:
        return any(rung.is_pinned and not rung.pays for rung in self.rungs)

    @property
    def free(self) -> Rung:
        """Return the site after the measures that cost nothing."""
        return [rung for rung in self.rungs[:2] if rung.is_included][-1]

    @cached_property
    def investment(self) -> AdvisedInvestment | None:
        """Return all that the finished ladder buys, against the site after the free measures."""
        chosen = self.recommended
        if not chosen.design.is_investment:
            return None
        figures = facts.investment(chosen.model, self.invested(chosen))
        unserved_pln = self.free.year.unserved_pln - chosen.year.unserved_pln
        return cast(AdvisedInvestment, figures | {"annual_unserved_savings_pln": unserved_pln})

    def invested(self, rung: Rung) -> Year:
        """Return a rung's year against the site after the free measures."""
        return rung.year.against(Baseline(FREE_MEASURES, self.free.year.cost_pln))

    def rung(self, measure: str) -> Rung | None:
        return next((rung for rung in self.rungs if rung.measure == measure), None)

    def start_billing(self, designs: Iterable[Design]) -> None:
        for design in designs:
            if design not in self._billed:
                self._billed[design] = self.setup.today.start(partial(self._bill, design))

    def next_rung(self, measure: str, design: Design) -> Rung:
        """Return the design as the rung after those that there are. It is not added."""
        return self.rung_after(len(self.rungs), measure, design)

    def rung_after(self, place: int, measure: str, design: Design) -> Rung:
        """Return the design as the rung that follows `rungs[:place]`."""
        self.start_billing([design])
        model, year = self._billed[design].result()
        before = next((rung for rung in self.rungs[:place][::-1] if rung.is_included), None)
        figures = dict(model.value(self.against(before, model, year)))
        figures["self_consumption_pct"] = (year.totals or {}).get("self_consumption_pct") or 0
        violations = self.ranking.violations(as_ranked(figures)) if design.is_investment else []
        broken: list[Message] = [each.text for each in violations if each.hard]
        saved_pln = year.savings_pln if design.offer else figures["annual_savings_pln"]
        pays = before is None or (
            figures["npv_pln"] >= 1 and saved_pln >= self.least_saving_pln and not broken
        )
        request = self.setup.request
        is_pinned = bool({"pv": request.pv_kwp, "battery": request.units}.get(measure))
        baseline = before.design if before else design
        return Rung(measure, design, baseline, model, year, figures, broken, pays, is_pinned)

    def against(self, before: Rung | None, model: Model, year: Year) -> Year:
        """Return a year against an earlier rung, so that the rungs add up to the investment.

        Where the investment has PV, all that it saves without the battery degrades. Else none does.
        """
        if before is None:
            return year
        other_pln = before.year.cost_pln - year.bare_cost_pln
        share = float(model.parameters["new_pv_mw"] > 0)
        if before.design.pv_kwp and not share and other_pln:
            share = -before.figures["annual_savings_pln"] / other_pln
        pv_mw = before.model.parameters["new_pv_mw"]
        return year.against(Baseline(before.measure, before.year.cost_pln, pv_mw, 0, share))

    @cached_property
    def least_saving_pln(self) -> float:
        """Return the yearly saving below which a change is not advised."""
        return facts.worth_mentioning_pln(self.setup.today, self.rungs[0].year.cost_pln)

    def store(self) -> list[RungRow]:
        """Save each rung as a scenario with a run, and delete other rungs of an earlier advice."""
        rows = [self._store(rung) for rung in self.rungs]
        absent = [self.scenario(name).name for name in MEASURES if not self.rung(name)]
        self.setup.today.connections.caller.execute(_DELETE, [self.setup.scenario.site, absent])
        queue_if_overtaken(self.setup.today, [self.scenario(rung.measure) for rung in self.rungs])
        return rows

    def _bill(self, design: Design) -> tuple[Model, Year]:
        model = self.setup.today.changed(design.changes)
        limited = {each.constraint_type for each in self.ranking.constraints}
        return model, model.aged(model.bill(with_totals="min_self_consumption" in limited))

    def _store(self, rung: Rung) -> RungRow:
        connection, scenario = rung.model.connections.caller, self.scenario(rung.measure)
        scenarios.ensure(connection, scenario)
        was = scalar(connection, "select to_jsonb(params.of_scenario(%s, %s))", scenario.key)
        changes = {n: value for n, value in rung.model.parameters.items() if value != was[n]}
        scenarios.save(connection, scenario, changes)
        if rung.measure in ("pv", "battery"):
            connection.execute(_SAVE_BASELINE, vars(scenario) | self.free.design.contract)
        run_id = store_run(rung.model, scenario, self.invested(rung))
        return {
            "measure": rung.measure,
            "site": scenario.site,
            "scenario": scenario.name,
            "run_id": run_id,
            **rung.valued,
            "annual_bill_pln": facts.annual_bill_pln(rung.model, run_id),
            "annual_opex_pln": rung.figures["annual_opex_pln"],
            "break_even_capex_per_kwp": rung.figures["break_even_capex_per_kwp"],
            "pays": rung.pays,
            "is_included": rung.is_included,
        }

    def scenario(self, measure: str) -> Scenario:
        """Return the scenario that keeps a rung."""
        own = self.setup.scenario
        prefix = "advice" if own.name == "default" else own.name[:54].rstrip()
        return Scenario(own.site, f"{prefix}-{measure}")


def as_ranked(figures: Figures) -> dict[str, Any]:
    """Return the figures as constraints see them. A limit on CAPEX binds the whole investment."""
    return {**figures, "capex_pln": figures["total_capex_pln"]}
