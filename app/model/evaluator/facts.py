"""What a study can ask of a model besides a bill: facts of its site, its data and its tariff."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any, Literal

from psycopg.types.json import Jsonb

from app.model.evaluator.model import SCHEDULED, YEAR, Model
from app.model.figures import Figures, Year
from etl.messages import Message

SURE_DAYS = 330

_AXIS = "util.time_axis(%(site)s, p)"


@dataclass(frozen=True)
class Data:
    """What is stored for the site. Without a load, the first three are None."""

    step_minutes: int | None
    period_years: float | None
    first_day: str | None
    days: int
    has_prices: bool
    has_export_prices: bool
    has_any_prices: bool
    has_pv_profile: bool
    has_reserve_prices: bool
    export_series: str | None

    @property
    def is_provisional(self) -> bool:
        """Return whether the load is too short to invest on."""
        return self.days < SURE_DAYS


@dataclass(frozen=True)
class Contract:
    """The tariff's rates, and what the site could choose instead: groups, and a range of kW."""

    rates: dict[str, Any]
    other_tariffs: list[str]
    lowest_kw: float
    highest_kw: float | str  # JSON has "Infinity" as text
    has_capacity_discount: bool


@dataclass(frozen=True)
class PriceYear:
    """A row of util.price_years."""

    year: int
    changes: dict[str, Any]
    has_prices: bool
    has_export_prices: bool
    has_own_weather: bool | None


def data(model: Model) -> Data:
    query = f"""(select to_jsonb(facts) from {_AXIS} as axis, lateral (select
        axis.step_minutes, util.years(lower(axis.period), upper(axis.period)) as period_years,
        (lower(axis.period) at time zone 'Europe/Warsaw')::date as first_day,
        coalesce(round(util.minutes(upper(axis.period) - lower(axis.period)) / 1440.0), 0) as days,
        util.has_prices((p).price_series, axis.period, (p).max_gap_h) as has_prices,
        util.has_prices(
            coalesce(util.export_series(p), (p).price_series), axis.period, (p).max_gap_h
        ) as has_export_prices,
        util.span(('', (p).price_series)) is not null as has_any_prices,
        util.has_new_pv_profile(%(site)s, p) as has_pv_profile,
        util.has_prices((p).reserve_product || '_up', axis.period, (p).max_gap_h)
            and util.has_prices((p).reserve_product || '_down', axis.period, (p).max_gap_h)
            as has_reserve_prices,
        util.export_series(p) as export_series
    ) as facts)"""
    return Data(**model.remembered(["data"], lambda: model.ask(query)))


def contract(model: Model) -> Contract:
    query = """(select to_jsonb(facts) from util.rates(p) as r, lateral (select
        to_jsonb(r) as rates, array(select util.alternative_tariffs(p)) as other_tariffs,
        (util.contract_range_kw(p, 1000 * (p).contracted_power_mw)).*,
        (p).tariff <> 'none' and r.capacity_fee_pln_mwh > 0 and 1 > any(r.capacity_class_factors)
            and util.has_capacity_classes(
                r, greatest((p).contracted_power_mw, (p).contracted_power_with_battery_mw)
            ) is not false as has_capacity_discount
    ) as facts)"""
    return Contract(**model.ask(query))


def needed_prices(model: Model, *, generates: bool) -> dict[str, Message | None]:
    """Return the price series that a simulation needs. Each has a reason, unless it is bought."""
    query = "(select jsonb_agg(n) from util.needed_prices(p, %(generates)s) as n)"
    rows = model.ask(query, generates=generates) or []
    return {row["series"]: row["why"] and Message.from_record(row["why"]) for row in rows[::-1]}


def require_prices(model: Model, *, generates: bool) -> None:
    """Refuse, with the reason, where the period lacks prices that a simulation needs."""
    model.ask(f"util.require_prices(({_AXIS}).period, p, %(generates)s)", generates=generates)


def advised_periods(model: Model, series: Iterable[str]) -> list[dict[str, Any]]:
    """Return the changes that put the load on at most a year with these prices, the best first."""
    query = "array(select util.advised_periods(%(site)s, p, %(series)s::text[]))"
    return list(model.ask(query, series=list(series)))


def peak_import_kw(model: Model) -> tuple[float, str]:
    """Return the highest import with no battery and no limit, and its local time."""
    query = """(
        select jsonb_build_array(1000 * e_deficit_mwh / dt_h, util.local_text(ts_utc))
        from unnest(steps) order by e_deficit_mwh desc, ts_utc limit 1
    )"""
    peak_kw, time = model.select(query)
    return peak_kw, time


def price_years(model: Model) -> list[PriceYear]:
    query = "(select jsonb_agg(y order by year) from util.price_years(%(site)s, p) as y)"
    return [PriceYear(**row) for row in model.ask(query) or []]


def require_steps(model: Model) -> None:
    """Refuse, with the cause, where the data do not make a run."""
    model.select("null")


def basis(model: Model) -> dict[str, Any]:
    """Return what a result rests on: parameters, input_fingerprint, rates and engine_version."""
    return dict(model.select("util.basis(steps, given)"))


def inputs(model: Model) -> list[dict[str, Any]]:
    """Return the files of each series that a run reads, and what was done to it."""
    return list(model.select("util.input_audit(%(site)s, given, steps)"))


def engine_version(model: Model) -> str:
    return str(model.ask("(select engine_version from util.installation)"))


def changed_parameters(model: Model) -> dict[str, Any]:
    """Return the parameters that differ from their defaults."""
    return dict(model.ask("params.changed_from_defaults(to_jsonb(p))"))


def rules(model: Model) -> list[str]:
    """Return the strategies that need no planner, and that the parameters and prices allow."""
    query = """array(
        select strategy from params.strategy
        where strategy not in ('peak_shaving', 'stacked')
            or (p).tariff <> 'none' or util.peak_limit_mw(p) is not null
    )"""
    has_prices = model.select("(steps[1]).price_tge_pln is not null")
    left_out = SCHEDULED if has_prices else (*SCHEDULED, "price")
    return [name for name in model.ask(query) if name not in left_out]


def timer_hours(model: Model) -> list[tuple[int, Literal["charge", "discharge"], float]]:
    """Return each local hour in which the timer acts, with its action and its power in kW."""
    query = """array(
        select jsonb_build_array(local_hour, action, 1000 * power_mw) from util.timer_table(p)
        where action = 'discharge' or (action = 'charge' and (p).allow_grid_charging)
        order by local_hour
    )"""
    return [(hour, action, float(power_kw)) for hour, action, power_kw in model.ask(query)]


def pays_for_installed(model: Model) -> bool:
    """Return whether the project pays for the installed generation too."""
    return bool(model.ask("util.pays_for_installed(p)"))


def new_pv_price_pln_kwp(model: Model) -> float:
    return float(model.ask("util.new_pv_price_pln_kwp(p)"))


def largest_reserve_mw(model: Model) -> float | None:
    """Return the most that both the battery and the connection can hold. It needs both limits."""
    query = """case when (p).pcc_import_mw + (p).pcc_export_mw is not null then
        least(util.largest_reserve_mw(p), greatest((p).pcc_import_mw, (p).pcc_export_mw))
    end"""
    reserve_mw: float | None = model.ask(query)
    return reserve_mw


def site_powers(model: Model) -> dict[str, Any]:
    """Return peak_kw, surplus_p75_kw and generation_mwh."""
    return dict(model.select("util.site_powers(steps)"))


def profile(model: Model, pv_kwp: float | None) -> dict[str, Any]:
    """Return the balance without a battery, by month and by hour."""
    return dict(model.select("util.profile(steps, %(kwp)s::float8)", kwp=pv_kwp))


def peak_demand(model: Model) -> dict[str, Any]:
    """Return stage 01 under a peak limit: for each step, the kWh above it and the room under it."""
    return model.row("""(
        select
            array_agg(1000 * util.flow(e_deficit_mwh - peak_limit_mwh) order by step_no)
                as excess_kwh,
            array_agg(1000 * (
                e_surplus_mwh + greatest(0, charging_import_limit_mwh - e_deficit_mwh)
            ) order by step_no) as headroom_kwh,
            array_agg(retention order by step_no) as retention,
            min(dt_h) as dt_h, util.eta_ch(p) as eta_ch, util.eta_dis(p) as eta_dis
        from util.broker_detail(steps, p)
    )""")


def degrading_like(model: Model, year: Year, known: Year) -> Year:
    """Return a year whose aged battery keeps the same share of its saving as that of `known`."""
    query = f"to_jsonb(util.degrading_like({YEAR}, {YEAR.replace('(year)', '(known)')}))"
    aged = model.ask(query, year=Jsonb(asdict(year)), known=Jsonb(asdict(known)))
    return replace(year, degraded=aged["degraded"])


def investment(model: Model, year: Year) -> Any:
    """Return the figures and the cash flow of all that the year's baseline lacks."""
    return model.ask(f"util.investment(p, {YEAR})", year=Jsonb(asdict(year)))


def rung_contract(model: Model, scenario: str) -> dict[str, Any] | None:
    """Return the tariff and the contract of the baseline, if the scenario is an advice's rung."""
    found = model.ask("util.rung_contract(%(site)s, %(scenario)s)", scenario=scenario)
    return found and dict(found)


def metered(model: Model) -> dict[str, float]:
    """Return the figures of util.site_facts: the site's peaks, load, price and installed power."""
    query = "util.site_facts(steps, p)"
    return dict(model.remembered(["metered"], lambda: model.select(query)))


def npv_percentiles(model: Model, years: Sequence[Year], seed: int, draws: int) -> Figures:
    """Return P10, P50, P90 and the probability of paying, over futures drawn from these years."""
    query = """util.npv_percentiles(p, array(
        select y from jsonb_populate_recordset(null::util.year_figures, %(years)s) as y
    ), %(seed)s, %(draws)s)"""
    listed = Jsonb([asdict(year) for year in years])
    return dict(model.ask(query, years=listed, seed=seed, draws=draws))


def ladder_total(model: Model, rungs: Sequence[Mapping[str, Any]]) -> Any:
    """Return the sums of the included rungs, and their bills line by line."""
    return model.ask("util.ladder_total(%(rungs)s)", rungs=Jsonb(rungs))


def worth_mentioning_pln(model: Model, bill_pln: float) -> float:
    """Return the least yearly saving that is worth a change, for a site with this yearly bill."""
    return float(model.ask("util.worth_mentioning_pln(%(pln)s::float8)", pln=bill_pln))


def annual_bill_pln(model: Model, run_id: int) -> float:
    query = "(select sum(yearly_pln) from util.yearly_lines(%(run_id)s) where is_billed)"
    return float(model.ask(query, run_id=run_id))
