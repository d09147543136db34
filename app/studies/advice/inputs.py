"""What the advice takes in: whether the data are enough, and how they are fitted together."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from app.core import progress
from app.core.wording import size_value
from app.db import Connection, connect
from app.model import evaluator, prices, scenarios
from app.model.evaluator import Model, Year, facts
from app.model.intake import fitted
from app.model.intake.plant_size import Plant, plants
from app.model.scenarios import Scenario
from app.studies.advice.request import AdviceRequest
from app.studies.stored import Context
from etl.errors import InputError, InputErrors, Refusal
from etl.messages import Message, joined

# The site as it is today. The advice is for one that has no battery yet.
TODAY = {"emax": 0, "new_pv_mw": 0, "contracted_power_with_battery_mw": None, "strategy": "greedy"}
# With this change the load and the generation can be lined up before there are prices.
_UNPRICED = {"contract": "fixed"}

# By the code of the assumption.
HINTS = {
    "advice_generation_per_mw": Message(
        "hint_installed",
        "The parameters moc_pv_pp, moc_pv_wz and moc_wiatr set the installed power.",
    ),
    "advice_load_rebuilt": Message(
        "hint_load_is_consumption",
        "If the file is already the whole consumption, add --load-is consumption.",
    ),
    "advice_load_is_consumption": Message(
        "hint_load_is_import", "If the file shows only import, add --load-is import."
    ),
    "advice_generation_unknown": Message(
        "hint_generation", "Give the generation with --generation."
    ),
}


@dataclass(frozen=True)
class Inputs:
    """`changes` are parameters for every rung, and `notes` say what was done to the data."""

    changes: dict[str, object]
    notes: list[Message]


@dataclass(frozen=True)
class SavingParts:
    """A yearly saving in PLN, as its two parts. `note` is None where all of it is on the bill."""

    bill_pln: float
    unserved_pln: float
    note: Message | None


@dataclass(frozen=True)
class _Site:
    """The site today, and what the request would add to it."""

    scenario: Scenario
    today: Model
    plants: list[Plant]
    request: AdviceRequest

    @property
    def generates(self) -> bool:
        return bool(self.request.pv_max_kwp) or any(each.size_mw for each in self.plants)

    @property
    def with_battery(self) -> Model:
        """Under a fixed price the advised battery exports only if the user has allowed that."""
        p = self.today.parameters
        given = scenarios.given(self.today.connections.caller, self.scenario)
        may_export = p["allow_battery_export"] and "allow_battery_export" in {
            *given,
            *self.request.keep,
        }
        may_export = may_export and p["export_contract"] != "net_billing"
        return self.today.changed({"emax": 1, "allow_battery_export": may_export})

    @property
    def needed_prices(self) -> dict[str, Message | None]:
        return facts.needed_prices(self.with_battery, generates=self.generates)


def check(connection: Connection, scenario: Scenario, request: AdviceRequest) -> None:
    """Refuse data that cannot be advised on. All that is missing is named at once."""
    with evaluator.live(connection, scenario) as own:
        today = own.changed(TODAY | fitted.undoing(connection, scenario, _given_now(request)))
        site = _Site(scenario, today, plants(connection, scenario), request)
        _require_all(site)
        _period(site, has_prices_yet=not request.fetch_prices)


def fit(context: Context, request: AdviceRequest) -> Inputs:
    """Return how the data are used, or refuse them. Call it before `context.model` is read.

    The period is saved to the scenario only if the scenario's own run would fail without it.
    """
    connection, scenario = context.connection, context.scenario
    fitted.undo(connection, scenario, _given_now(request))
    installed = plants(connection, scenario)
    notes = _fetch(context, request, installed) if request.fetch_prices else []
    with evaluator.live(connection, scenario) as own:
        site = _Site(scenario, own.changed(TODAY), installed, request)
        _require_all(site)
        changes, of_period = _period(site, has_prices_yet=True)
        must_save = bool(changes) and not _covers_whole_load(site)
        data = facts.data(site.today.changed(changes))
    if must_save:
        fitted.save(connection, scenario, changes)
    notes += of_period
    if not (data.has_prices or data.has_export_prices):
        notes.append(
            Message(
                "advice_without_prices",
                "Nothing here is bought or sold at market prices, so none are used.",
            )
        )
    return Inputs(changes, [*notes, *_owned(installed)])


def saving_parts(before: Year, after: Year, unserved_cost_pln_mwh: float) -> SavingParts:
    """Return what `after` saves against `before`: on the bill, and in load that it can serve.

    Both years are from `Model.bill`. Only a load that was scaled up can go unserved.
    """
    unserved_pln = before.unserved_pln - after.unserved_pln
    bill_pln = before.cost_pln - after.cost_pln - unserved_pln
    note = Message(
        "advice_unserved_load",
        "The connection cannot carry all of the scaled load. The saving on the bill is "
        "{bill_pln:,.0f} PLN a year. Apart from that, {unserved_pln:,.0f} PLN of the yearly saving "
        "is on no invoice: it is load that would go unserved, valued at "
        "{cost_pln_mwh:,.0f} PLN/MWh.",
        bill_pln=bill_pln,
        unserved_pln=unserved_pln,
        cost_pln_mwh=unserved_cost_pln_mwh,
    )
    return SavingParts(bill_pln, unserved_pln, note if abs(unserved_pln) >= 0.5 else None)


def generation(run: Mapping[str, Any]) -> Iterator[Message]:
    """Yield what a rung's run takes the load to be, where the site generates."""
    used = {each["input"] for each in run["inputs"]} & {"pv_pp", "pv_wz", "wiatr"}
    generates = any(run["parameters"][f"moc_{name}"] for name in used)
    codes = {finding["code"] for finding in run["findings"]}
    if "load_rebuilt" in codes:
        yield Message(
            "advice_load_rebuilt",
            "The load is rebuilt from the meter as import + generation − export.",
        )
    elif generates:
        yield Message(
            "advice_load_is_consumption",
            "The load is taken as the whole consumption, before own generation.",
        )
    elif "load_is_import" in codes:
        yield Message(
            "advice_generation_unknown",
            "The meter shows export, but no generation is given, so that surplus is left out and a "
            "battery may earn more.",
        )


def is_household(rates: Mapping[str, Any]) -> bool:
    return (rates["tariff_group"] or "").startswith("G")


def _given_now(request: AdviceRequest) -> set[str]:
    return {*request.keep, *request.changes}


def _fetch(context: Context, request: AdviceRequest, installed: list[Plant]) -> list[Message]:
    """Fetch the prices, if any are needed. Return what to say of them."""
    connection, scenario = context.connection, context.scenario
    check(connection, scenario, request)
    with evaluator.live(connection, scenario) as own:
        if not _Site(scenario, own.changed(TODAY), installed, request).needed_prices:
            return []
    with connect(context.url, autocommit=True) as feed_connection:
        fetched = prices.fetch_for_load(connection, scenario, progress.report, feed_connection)
    fitted.save(connection, scenario, fetched.changes)
    return list(fetched.messages)


def _require_all(site: _Site) -> None:
    if missing := [*_missing(site), *_missing_sizes(site)]:
        raise InputErrors(missing)


def _missing(site: _Site) -> Iterator[InputError]:
    today, request, data = site.today, site.request, facts.data(site.today)
    p = today.parameters
    if data.step_minutes is None:
        yield Refusal("advice_needs_load", "The site has no load: give its meter file.", "load")
    if p["tariff"] == "none":
        yield Refusal("advice_needs_tariff", "The tariff is missing.", "tariff")
    if p["contracted_power_mw"] is None and not is_household(facts.contract(today).rates):
        yield Refusal(
            "advice_needs_contract",
            "The contracted power (contracted_power_mw) is missing: see the invoice's moc umowna.",
            "contracted_power_mw",
        )
    needed = site.needed_prices
    if p["price_series"] in needed and not data.has_any_prices and not request.fetch_prices:
        lacking = Message("advice_needs_prices", "The day-ahead prices are missing.")
        yield InputError(joined(lacking, needed[p["price_series"]]), "prices")
    if request.pv_max_kwp and not data.has_pv_profile:
        yield Refusal(
            "advice_needs_pv_profile", "New PV (pv_max_kwp) needs a PV profile.", "pv_profile"
        )


def _missing_sizes(site: _Site) -> Iterator[Refusal]:
    """Yield a refusal for each plant whose unknown size would change a figure."""
    p = site.today.parameters
    has_own_profile = p["new_pv_profiles"] is not None
    is_capped = site.request.pv_max_kwp and p["export_contract"] == "net_billing"
    pv = [each for each in site.plants if each.series != "wiatr"]
    followed = pv[:1] if site.request.pv_max_kwp and not has_own_profile else []
    for plant in (each for each in site.plants if each.is_size_unknown):
        if plant in followed:
            yield Refusal(
                "advice_needs_plant_size",
                "New PV would follow the installed plant, whose file does not state its size. Give "
                "that size in MW with {option}, or give new PV a profile of its own.",
                "capacity_mw",
            )
        elif is_capped and plant.size_mw:
            yield Refusal(
                "cap_needs_plant_size",
                "The limit of net-billing counts the installed plant, whose file does not state "
                "its size. Give that size in MW with {option}.",
                "capacity_mw",
            )
        elif plant.size_mw not in (0, 1):
            yield Refusal(
                "size_would_scale_plant",
                "The generation file is of a whole plant, so {name}={size_mw:g} would multiply "
                "what it generates. Give the plant's size in MW with {option} instead.",
                "capacity_mw",
                name=f"moc_{plant.series}",
                size_mw=plant.size_mw,
            )


def _period(site: _Site, *, has_prices_yet: bool) -> tuple[dict[str, Any], list[Message]]:
    """Return the changes that set the advice's period, and what to say of them.

    Refuses where no period has all the data, or where the connection is too small for the load.
    """
    needed = site.needed_prices if has_prices_yet else {}
    periods = facts.advised_periods(site.today, needed)
    if not periods:
        facts.require_prices(site.with_battery, generates=site.generates)
    unpriced = site.today.changed(_UNPRICED)
    changes, passed_over = _first_complete(unpriced, periods)
    _require_connection(unpriced.changed(changes))
    return changes, list(_of_period(changes, bool(needed), passed_over))


def _first_complete(
    model: Model, periods: Sequence[dict[str, Any]]
) -> tuple[dict[str, Any], Message | None]:
    """Return the first period with no long gap in the load or generation, and why not the best."""
    refusals: list[InputError] = []
    for changes in periods:
        try:
            if len(periods) > 1:
                facts.require_steps(model.changed(changes))
            return changes, refusals[0].message if refusals else None
        except InputError as refusal:
            refusals.append(refusal)
    if refusals:
        raise refusals[0]
    return {}, None


def _of_period(
    changes: Mapping[str, Any], needs_prices: bool, passed_over: Message | None
) -> Iterator[Message]:
    if "profile_year" in changes:
        yield Message(
            "load_moved_to_prices",
            "The prices do not cover the load's own dates, so the load is moved to {year}.",
            year=str(changes["profile_year"]),
        )
    if "period_start" not in changes:
        return
    days = {"first": changes["period_start"], "last": changes["period_end"]}
    if passed_over:
        yield Message(
            "advice_twelve_months",
            "The load covers more than a year, and each season must count once. The twelve months "
            "from {first} to {last} are used, since later ones are not complete. {cause}",
            cause=passed_over,
            **days,
        )
    elif needs_prices:
        yield Message(
            "advice_twelve_months",
            "The load covers more than a year, and each season must count once. The last twelve "
            "whole months that have prices are used: {first} to {last}.",
            **days,
        )
    else:
        yield Message(
            "advice_twelve_months",
            "The load covers more than a year, and each season must count once. The last twelve "
            "whole months are used: {first} to {last}.",
            **days,
        )


def _covers_whole_load(site: _Site) -> bool:
    """Return whether the site can be run with no change of its period."""
    try:
        facts.require_prices(site.with_battery, generates=site.generates)
        facts.require_steps(site.today)
    except InputError:
        return False
    return True


def _require_connection(today: Model) -> None:
    """Refuse a connection that the meter has exceeded, unless the load is scaled up on purpose."""
    p = today.parameters
    if p["pcc_import_mw"] is None or p["zmiany_konsumpcji"] > 0:
        return
    peak_kw, time = facts.peak_import_kw(today.changed({"zmiany_konsumpcji": 0}))
    if peak_kw > 1000 * p["pcc_import_mw"] + 1e-6:
        raise Refusal(
            "connection_below_peak",
            "The connection (pcc_import_mw) is {connection_kw:,} kW, but the site imported "
            "{peak_kw:,.1f} kW at {time}. The load above it would count as unserved, and serving "
            "it as a saving. Give the real connection (moc przyłączeniowa), or none.",
            "pcc_import_mw",
            connection_kw=size_value(1000 * p["pcc_import_mw"]),
            peak_kw=peak_kw,
            time=time,
        )


def _owned(installed: Sequence[Plant]) -> Iterator[Message]:
    """Yield what the site is taken to generate with today."""
    owned = [each for each in installed if each.size_mw]
    if any(each.is_size_unknown for each in owned):
        yield Message(
            "advice_generation_unsized",
            "Today's generation is taken as its file shows it. The plant's size was not given.",
        )
    elif owned:
        yield Message(
            "advice_generation_today",
            "The site is taken to own {pv_kwp:,} kWp of PV and {wind_kw:,} kW of wind today.",
            pv_kwp=size_value(_kw([each for each in owned if each.series != "wiatr"])),
            wind_kw=size_value(_kw([each for each in owned if each.series == "wiatr"])),
        )
    if per_mw := [each for each in owned if each.is_per_mw]:
        yield Message(
            "advice_generation_per_mw",
            "A profile for each MW installed is multiplied by {size_mw:g} MW.",
            size_mw=_kw(per_mw) / 1000,
        )


def _kw(installed: Sequence[Plant]) -> float:
    return 1000 * sum(each.size_mw for each in installed)
