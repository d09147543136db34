"""A risk analysis in two steps: simulating its cases, and valuing them against the base.

The first step does not need the base, so the advice does it while the base's run is stored.
"""

from concurrent.futures import Future
from dataclasses import replace
from functools import partial

from app.core import progress
from app.model.evaluator import Changes, Figures, Model, Year, facts
from app.studies import controllers, warned
from app.studies.risk import measures, words
from app.studies.risk.declaration import (
    CaseFigures,
    Percentile,
    Risk,
    RiskRequest,
    StressRow,
    YearRow,
)
from app.studies.risk.stresses import CHANGE, LABELS, stressed
from app.studies.stored import Context
from etl.errors import InputError, Refusal
from etl.messages import Message, joined

DRAWS = 10_000
FEWEST_YEARS = 3

# Reserve prices have no such history, so every price year gets the scenario's own other income.
_NO_RESERVE_PRICE = {"reserve_price_pln_mw_h": 0}


def perform(context: Context, request: RiskRequest) -> Risk:
    model = context.model
    facts.require_steps(model)
    if not (
        model.parameters["emax"] or model.parameters["new_pv_mw"] or facts.pays_for_installed(model)
    ):
        raise Refusal(
            "nothing_at_risk",
            "The scenario buys nothing, so there is no risk to assess: set emax or new_pv_mw.",
        )
    contract = facts.rung_contract(model, context.scenario.name)
    assessment = Assessment(model, request, contract, has_own_base=True)
    has_controller = model.is_scheduled and model.parameters["emax"] > 0
    return assessment.result(None, controllers.start(model) if has_controller else {})


class Assessment:
    """Making one starts the simulations. With `has_own_base` the model itself is among them.

    `contract` is that of an advice's baseline. With None, the baseline is that of the project.
    """

    def __init__(
        self,
        model: Model,
        request: RiskRequest,
        contract: Changes | None,
        *,
        has_own_base: bool = False,
    ) -> None:
        self.model, self.request, self.contract = model, request, contract
        self.years, self.skipped = _price_years(model, request)
        self.base: Future[Year] | None = None
        if has_own_base:
            label = Message("risk_base", "The scenario as it is")
            self.base = model.start(partial(self._simulated, label, model, quick=False))
        self.stresses = {
            name: model.start(partial(self._simulated, LABELS[name], case, quick=request.quick))
            for name, case in stressed(model).items()
        }
        self.other_years = {
            row.year: model.start(partial(self._price_year, row))
            for row in self.years
            if row.changes
        }

    def result(self, base: Year | None, others: controllers.Started) -> Risk:
        """Return the analysis. `base` is the model's own year, unless that was started here."""
        base = self.base.result() if self.base else base
        assert base is not None
        model, own = self.model, measures.valued(self.model, base)
        rule = controllers.best_rule(others)[0] if others else None
        cases = {name: self._aged(year.result(), base) for name, year in self.stresses.items()}
        if rule:
            cases["simple_controller"] = self._under_rule(others[rule].result(), base)
        if own["npv_without_other_income_pln"] != own["npv_pln"]:
            cases["no_other_income"] = replace(base, other_income=None)
        figures = {name: measures.valued(model, year) for name, year in cases.items()}
        figures["capex_up"] = measures.valued(model, base, 1 + CHANGE)

        priced = self._priced_years(base)
        years: list[YearRow] = [
            {"year": row.year, **_shown(model.value(year)), "has_own_weather": row.has_own_weather}
            for row, year in priced
        ]
        drawn: Figures = {}
        percentiles: list[Percentile] = []
        if len(years) >= FEWEST_YEARS:
            futures = [year for _, year in priced]
            drawn, percentiles = measures.percentiles(model, futures, self.request.seed, DRAWS)
        result: Risk = {
            "investment": "project" if measures.buys_generation(model, base) else "battery",
            "strategy": model.parameters["strategy"],
            "simple_controller": rule,
            "simple_controller_changes": others[rule].result().changes if rule else None,
            "base": {
                **_shown(own),
                "capex_pln": own["capex_pln"],
                "annual_opex_pln": own["annual_opex_pln"],
                "npv_by_measure_pln": own["npv_by_measure_pln"],
            },
            "years": years,
            "skipped_years": sorted(self.skipped),
            "stresses": _stress_rows(figures, own),
            "npv_p10_pln": drawn.get("npv_p10_pln"),
            "npv_p50_pln": drawn.get("npv_p50_pln"),
            "npv_p90_pln": drawn.get("npv_p90_pln"),
            "percentiles": percentiles,
            "probability_pays": drawn.get("probability_pays"),
            "seed": self.request.seed,
            "draws": DRAWS if drawn else 0,
            "summary": "",
            "in_short": [],
            **warned([]),
        }
        in_short = [*words.of_stresses(model, result), words.of_years(model, result)]
        notes = list(words.notes(model, self.request, [row for row, _ in priced], result))
        return {
            **result,
            "summary": joined(words.of_base(result), *in_short),
            "in_short": [*in_short],
            **warned(notes + [why for _, why in sorted(self.skipped.items())]),
        }

    def _price_year(self, row: facts.PriceYear) -> Year | None:
        label = Message("price_year", "The prices of {year}", year=str(row.year))
        try:
            moved = self.model.changed(row.changes | _NO_RESERVE_PRICE)
            return self._simulated(label, moved, quick=self.request.quick)
        except InputError as refusal:
            # Such as a gap in that year's generation. It only loses a year that was not asked for.
            if self.request.years:
                raise
            self.skipped[row.year] = words.year_refused(row.year, refusal.message)
            return None

    def _priced_years(self, base: Year) -> list[tuple[facts.PriceYear, Year]]:
        priced = []
        for row in self.years:
            if not row.changes:
                priced.append((row, base))
            elif year := self.other_years[row.year].result():
                year = replace(self._aged(year, base), other_income=base.other_income)
                priced.append((row, year))
        return priced

    def _aged(self, year: Year, base: Year) -> Year:
        return facts.degrading_like(self.model, year, base) if self.request.quick else year

    def _under_rule(self, ruled: controllers.Controlled, base: Year) -> Year:
        """Return the project's year with the battery under a simple rule."""
        year = ruled.year if self.request.quick else ruled.model.aged(ruled.year)
        return self._aged(year, base).against(base.baseline)

    def _simulated(self, label: Message, case: Model, *, quick: bool) -> Year:
        """Return a case's year. A quick one has no aged battery and no check of invariants."""
        progress.report(label)
        year = case.bill(with_baseline=True, baseline_contract=self.contract, is_checked=not quick)
        return year if quick else case.aged(year)


def _shown(figures: Figures) -> CaseFigures:
    return {
        "annual_savings_pln": figures["annual_savings_pln"],
        "npv_pln": figures["npv_pln"],
        "irr_pct": figures["irr_pct"],
        "payback_years": figures["payback_years"],
        "pays": figures["npv_pln"] > 0,
    }


def _stress_rows(stresses: dict[str, Figures], own: Figures) -> list[StressRow]:
    """Return a row for each stress. One that does not apply has the base's figures."""
    return [
        {
            "name": name,
            "label": label,
            "applies": name in stresses,
            **_shown(stresses.get(name, own)),
            "npv_by_measure_pln": stresses.get(name, own)["npv_by_measure_pln"],
            "npv_change_pln": stresses.get(name, own)["npv_pln"] - own["npv_pln"],
        }
        for name, label in LABELS.items()
        if name in stresses or name != "energy_price_down"
    ]


def _price_years(
    model: Model, request: RiskRequest
) -> tuple[list[facts.PriceYear], dict[int, Message]]:
    """Return the price years to use, and why each other year with stored prices is left out."""
    stored, series = facts.price_years(model), model.parameters["price_series"]
    whole = {row.year: row for row in stored if row.has_prices}
    if not request.years:
        partial_years = [row.year for row in stored if not row.has_prices]
        return [*whole.values()], {year: words.year_partial(year, series) for year in partial_years}
    if lacking := sorted(set(request.years) - whole.keys()):
        raise Refusal(
            "price_years_lacking",
            'The price series "{series}" does not cover the period in {lacking}, or has a gap '
            "above max_gap_h there. It covers these years: {covered}.",
            "years",
            series=series,
            lacking=list(map(str, lacking)),
            covered=list(map(str, whole)),
        )
    return [row for year, row in whole.items() if year in request.years], {}
