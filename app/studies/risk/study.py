"""A risk analysis in two steps: simulating its cases, and valuing them against the base.

The first step does not need the base, so `energia advise` does it while the base's run is stored.
"""

from collections.abc import Callable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any

from psycopg.types.json import Jsonb

from app.db import Connection, connect, scalar, translated_errors
from app.model.scenarios import Scenario
from app.model.session import of_scenario
from app.model.workers import Workers
from app.planner.compiled import announcing
from app.studies import controllers, stored
from app.studies.risk import words
from app.studies.risk.cases import CHANGE, LABELS, Case, InvestmentYear, Subject
from app.studies.risk.request import RiskRequest
from etl.errors import InputError
from etl.messages import Message, joined, reply

Report = Callable[[str], None]

DRAWS = 10_000
FEWEST_YEARS = 3
BASE = Case(Message("risk_base", "The scenario as it is"))

# Reserve prices have no such history, so every price year gets the scenario's own other income.
_NO_RESERVE_PRICE = {"reserve_price_pln_mw_h": 0}

_P = "jsonb_populate_record(null::params.parameter_set, %(p)s)"
_YEAR = "jsonb_populate_record(null::util.investment_year, %({})s)"
_DEGRADING_LIKE = f"select to_jsonb(util.degrading_like({_YEAR.format('y')}, {_YEAR.format('k')}))"
_FIGURES = f"select util.figures_of({_P}, {_YEAR.format('year')}, %(capex_factor)s)"
_PERCENTILES = f"""
    select util.npv_percentiles({_P}, array(
        select y from jsonb_populate_recordset(null::util.investment_year, %(years)s) as y
    ), %(seed)s, %(draws)s)
"""
_SHOWN = ("annual_savings_pln", "npv_pln", "irr_pct", "payback_years")


@dataclass(frozen=True)
class Simulated:
    """`found` has each stress by its name, and each price year but the scenario's own by number.

    `skipped` says why a stored price year is not used.
    """

    subject: Subject
    request: RiskRequest
    years: list[dict[str, Any]]
    found: dict[str | int, InvestmentYear]
    skipped: dict[int, Message]


def perform(
    connection: Connection,
    scenario: Scenario,
    request: RiskRequest,
    url: str | None = None,
    connections: int | None = None,
    report: Report = lambda _: None,
) -> dict[str, Any]:
    """The object that `energia risk --json` prints. Without `url` one connection does it all."""
    with of_scenario(connection, scenario) as session, ExitStack() as stack:
        subject = Subject.of(connection, scenario, {})
        if not (subject.parameters["emax"] or subject.buys_generation):
            raise InputError(
                "The scenario buys nothing, so there is no risk to assess: set emax or new_pv_mw."
            )
        count = (connections or stored.CONNECTIONS) if url else 0
        own = [stack.enter_context(connect(url, autocommit=True)) for _ in range(count)]
        workers = Workers(own or [connection])
        stack.enter_context(announcing(report))

        def work() -> dict[str, Any]:
            _price_years(subject, request)  # refuses before any work is done
            more, rule = {"base": BASE}, None
            if subject.has_controller:
                report(Message("risk_rules", "Trying the simple controllers"))
                tried = controllers.tried(workers, scenario, subject.parameters)
                rule = controllers.best_rule(tried)
                more["simple_controller"] = Case(LABELS["simple_controller"], {"strategy": rule})
            simulated = simulate(workers, subject, request, more, report)
            return valued(connection, simulated, simulated.found["base"], rule)

        return stored.keep(session, scenario, request, work)


def simulate(
    workers: Workers[Connection],
    subject: Subject,
    request: RiskRequest,
    more: Mapping[str, Case],
    report: Report,
) -> Simulated:
    """`BASE` among `more` is always simulated in full."""
    years, skipped = _price_years(subject, request)
    cases: dict[str | int, Case] = dict([*more.items(), *subject.stresses.items()])
    for row in years:
        if row["changes"]:
            label = Message("price_year", "The prices of {year}", year=str(row["year"]))
            cases[row["year"]] = Case(label, row["changes"] | _NO_RESERVE_PRICE)

    def simulated(on: Connection, key: str | int) -> InvestmentYear | None:
        report(cases[key].label)
        quick = request.quick and cases[key] is not BASE
        try:
            with translated_errors(), on.transaction():
                return subject.simulated(on, cases[key], quick=quick)
        except InputError as refusal:
            # Such as a gap in that year's generation. It only loses a year that was not asked for.
            if isinstance(key, str) or request.years:
                raise
            skipped[key] = words.year_refused(key, str(refusal))
            return None

    results = zip(cases, workers.map(simulated, cases), strict=True)
    found = {key: year for key, year in results if year}
    used = [row for row in years if row["year"] not in skipped]
    return Simulated(subject, request, used, found, dict(sorted(skipped.items())))


def valued(
    connection: Connection, simulated: Simulated, base: InvestmentYear, rule: str | None
) -> dict[str, Any]:
    """`rule` is the strategy that the stress simple_controller was simulated under."""
    subject, request = simulated.subject, simulated.request
    p = Jsonb(subject.parameters)
    found = dict(simulated.found)
    if request.quick:
        found = {key: degrading_like(connection, year, base) for key, year in found.items()}

    def figures(year: InvestmentYear, capex_factor: float = 1) -> dict[str, Any]:
        values = {"p": p, "year": Jsonb(year), "capex_factor": float(capex_factor)}
        return dict(scalar(connection, _FIGURES, values))

    own = figures(base)
    stressed = {name: figures(found[name]) for name in LABELS if name in found}
    stressed["capex_up"] = figures(base, 1 + CHANGE)
    if own["npv_without_other_income_pln"] != own["npv_pln"]:
        stressed["no_other_income"] = figures(base | {"other_income": None})
    stresses = [
        {"name": name, "label": label, "applies": name in stressed}
        | _shown(case := stressed.get(name, own))
        | {"npv_change_pln": case["npv_pln"] - own["npv_pln"]}
        for name, label in LABELS.items()
        if name in stressed or name != "energy_price_down"
    ]

    held = {"other_income": base["other_income"]}
    priced = [found.get(row["year"], base) | held for row in simulated.years]
    years = [
        {"year": row["year"], **_shown(figures(year)), "has_own_weather": row["has_own_weather"]}
        for row, year in zip(simulated.years, priced, strict=True)
    ]
    drawn = dict.fromkeys(("npv_p10_pln", "npv_p50_pln", "npv_p90_pln", "probability_pays"))
    if len(years) >= FEWEST_YEARS:
        values = {"p": p, "years": Jsonb(priced), "seed": request.seed, "draws": DRAWS}
        drawn = scalar(connection, _PERCENTILES, values)

    result = {
        "investment": "project" if subject.buys_generation else "battery",
        "strategy": subject.parameters["strategy"],
        "simple_controller": rule,
        "base": _shown(own) | {name: own[name] for name in ("capex_pln", "annual_opex_pln")},
        "years": years,
        "skipped_years": list(simulated.skipped),
        "stresses": stresses,
        **drawn,
        "seed": request.seed,
        "draws": DRAWS if len(years) >= FEWEST_YEARS else 0,
    }
    notes = [*words.notes(subject, request, simulated.years, result), *simulated.skipped.values()]
    in_short = [words.of_stresses(result), words.of_years(subject, result)]
    summary = joined(words.of_base(result), *in_short)
    return result | {"summary": summary, "in_short": in_short, **reply(notes)}


def degrading_like(
    connection: Connection, year: InvestmentYear, known: InvestmentYear
) -> InvestmentYear:
    return dict(scalar(connection, _DEGRADING_LIKE, {"y": Jsonb(year), "k": Jsonb(known)}))


def _shown(figures: Mapping[str, Any]) -> dict[str, Any]:
    return {name: figures[name] for name in _SHOWN} | {"pays": figures["npv_pln"] > 0}


def _price_years(
    subject: Subject, request: RiskRequest
) -> tuple[list[dict[str, Any]], dict[int, Message]]:
    whole = {row["year"]: row for row in subject.price_years if row["has_prices"]}
    series = subject.parameters["price_series"]
    if not request.years:
        partial = [row["year"] for row in subject.price_years if not row["has_prices"]]
        return list(whole.values()), {year: words.year_partial(year, series) for year in partial}
    if lacking := ", ".join(str(year) for year in sorted(set(request.years) - whole.keys())):
        listed = ", ".join(map(str, whole))
        raise InputError(
            f'The price series "{series}" does not cover the period in {lacking}, or has a gap '
            f"above max_gap_h there. It covers these years: {listed}."
        )
    return [row for year, row in whole.items() if year in request.years], {}
