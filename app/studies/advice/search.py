"""The designs that the rungs try, found by a walk on estimates."""

import copy
import json
import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from app.core import progress
from app.core.wording import size_value
from app.model.evaluator import Baseline, Figures, facts
from app.model.evaluator.estimates import Estimator
from app.studies.advice.design import Design
from app.studies.advice.ladder import NEARLY_AS_GOOD, as_ranked
from app.studies.advice.request import CABINETS, SMALL_SIZES, Generic, Offer
from app.studies.advice.setup import Setup
from app.studies.ranking import Ranking
from app.studies.request import LIMITS
from app.studies.walk import Move, Walk, spaced
from etl.messages import Message

WEAR_PLN_MWH = (0, 25, 50, 100, 150, 250, 400)
SMALL_SITE_KW = 200  # below this peak, sizes under the smallest cabinet are tried too
CUT_BY_SIZE = 0.4  # Twice the capacity holds a cut that is about a third deeper.
RIVAL_SHARE = 0.85  # of the best NPV; a size that comes this close gets its own contract
MOST_POWER = 4  # times the most that the site draws or has to spare; see `binding`

# The time of a plan grows with its steps, so a search may plan this many steps in all. A short
# period, whose NPV has many small hills, gets more climbs for that than a year does.
BUDGET_STEPS = 900_000
PLANS_OF_A_CLIMB = 100
BILLED_STEPS = 24_000  # the same for the finalists, which are billed


class DesignSearch:
    def __init__(self, setup: Setup, ranking: Ranking) -> None:
        self.setup, self.ranking, self.model = setup, ranking, setup.today
        self.estimator = Estimator(setup.today.changed({"strategy": "mpc"}))
        self.tariffs = [setup.parameters["tariff"], *setup.contract.other_tariffs]
        self.today = Design(self.tariffs[0], setup.contracted_kw)
        self.units, self.pv_most_kwp = setup.request.units, setup.pv_most_kwp
        self.pv_least_kwp = setup.request.pv_kwp or 0
        self._kept_kw = [setup.contracted_kw]  # these stay unless a change is worth it
        self._walked: Walk[Design] | None = None  # among the batteries
        self._bare_designs: dict[tuple[str, float], Design] = {}
        problem, *_ = self.model.map(self.estimator.problem, ({"tariff": t} for t in self.tariffs))
        self.steps, self.dt_h = len(problem.steps), problem.dt_h
        self.load_kw = 1000 * float(problem.steps.load_mwh.max()) / problem.dt_h
        # The most that the site draws or has to spare. The first sizes are tried around it.
        self.most_kw = max(
            1000 * float(np.abs(problem.steps.net_load_mwh).max()) / problem.dt_h,
            min(self.pv_most_kwp, 3 * self.load_kw),
            min(self.today.contracted_kw or 0, 3 * self.load_kw),
            1,
        )
        small = SMALL_SIZES if self.load_kw < SMALL_SITE_KW else []
        self.offers: list[Offer] = list(setup.request.batteries or [*small, *CABINETS])
        self.offers = [setup.offer] if setup.offer else self.offers
        self.least_pln = facts.worth_mentioning_pln(self.model, self._cost_pln(self.today))

    def contract(self) -> Design:
        """Return the cheapest tariff and contract. Today's stay unless a change is worth it."""
        best = self._unless_worth_it([self.today, *(self.bare(name, 0) for name in self.tariffs)])
        self._kept_kw.append(best.contracted_kw)
        return best

    def pv(self, baseline: Design) -> tuple[Design, bool]:
        """Return the best new PV, and whether it seems to be included.

        The first sizes are the same for every room, so that more room finds nothing worse.
        """
        walk, most_kwp = self.walk(baseline), self.pv_most_kwp
        least_kwp = min(most_kwp, _two_digits(max(0.5, self.load_kw / 200)))
        sizes = [least_kwp * 3**n for n in range(20) if least_kwp * 3**n < most_kwp]
        seeds = (
            self._changed(baseline, pv_kwp=kwp) for kwp in (*map(_two_digits, sizes), most_kwp)
        )

        def resized(design: Design, step: float) -> Iterator[Design]:
            for kwp in (design.pv_kwp * (1 + step), design.pv_kwp / (1 + step)):
                yield self._changed(design, pv_kwp=max(least_kwp, _two_digits(kwp)))

        best = walk.climb(walk.ranked(seeds)[0], [self._other_tariffs, resized], (0.5, 0.2, 0.06))
        if best.pv_kwp and walk.tried[best]["annual_savings_pln"] < self.least_pln:
            # Too little to mention. The nearest to paying is the smallest that is not.
            enough = [d for d, f in walk.tried.items() if f["annual_savings_pln"] >= self.least_pln]
            best = walk.ranked(enough or [best])[0]
        best = self._unless_worth_it([self.bare(baseline.tariff, best.pv_kwp), best])
        walk.ranked([best])
        return best, bool(self.pv_least_kwp) or self.pays(walk.tried[best])

    def best_pv_alone(self, baseline: Design, designs: list[Design]) -> Design:
        """Return the best PV of these designs with no battery, so that none is credited with it."""
        first, *others = designs
        alone = [self.bare(d.tariff, d.pv_kwp) for d in others if d.pv_kwp not in (0, first.pv_kwp)]
        walk = self.walk(baseline)
        best = walk.ranked([first, *alone])[0]
        return best if self.pays(walk.tried[best]) else first

    def batteries(self, baseline: Design) -> list[Design]:
        """Return the designs with a battery that are worth billing.

        They are the best few and the smallest that are nearly as good. Where none seems to pay, it
        is the one that is nearest to paying.
        """
        walk = self.walk(baseline)
        if self.dt_h == 1 or self.steps * 3 * PLANS_OF_A_CLIMB <= BUDGET_STEPS:
            rough, best = walk, self._climb(walk, baseline, BUDGET_STEPS // self.steps)
        else:
            # Plans by the hour find the hill. The meter's own steps then settle size and contract.
            rough = self.walk(baseline, hourly=True)
            best = self._climb(rough, baseline, int(BUDGET_STEPS / (self.steps * self.dt_h)))
            sizing = [self._other_contracts, self._other_counts]
            best = walk.climb(walk.climb(best, sizing, (0.4,)), [self._other_offers], (0.08,))
            # The next best size has only had a guess of its contract so far.
            close_pln = RIVAL_SHARE * walk.tried[best]["npv_pln"]
            for rival in _best_of_each_size(walk)[1:2]:
                if walk.tried[rival]["npv_pln"] > close_pln > 0:
                    tuned = walk.climb(rival, [self._other_contracts], (0.4,))
                    best = walk.ranked([best, tuned])[0]
            best = walk.climb(best, [self._other_contracts, *self._tuning], (0.15,))

        self._walked = walk
        if self.units:
            return [self._with_fewest_changes(best, baseline, walk)]
        if walk.tried[best]["npv_pln"] <= 0:
            walk.ranked([self._nearest_to_paying(rough)])
            return [self._nearest_to_paying(walk)]
        count = min(8, max(1, BILLED_STEPS // self.steps))
        # Only a limit makes a small error of an estimate matter.
        finalists = _best_of_each_size(walk)[: max(count, 4 if self.ranking.constraints else 1)]
        smaller = self._smaller(best, walk)[:count] if self.pays(walk.tried[best]) else []
        kept = (self._with_fewest_changes(each, baseline, walk) for each in finalists + smaller)
        return list(dict.fromkeys(kept))

    def without_limits(self, baseline: Design) -> Design:
        """Return the best battery beside the baseline's PV, were there no constraints."""
        free = copy.copy(self)
        free.ranking = Ranking("npv")
        free.pv_least_kwp = free.pv_most_kwp = baseline.pv_kwp
        return free.batteries(baseline)[0]

    def binding(self, chosen: Design) -> Iterator[Message]:
        """Yield each limit but the PV's room that keeps the chosen design from being larger."""
        if chosen.offer and not self.units and self._walked:
            is_small = isinstance(chosen.offer, Generic) and chosen.offer.is_continuous
            if chosen.count == self._most_units(chosen.offer) and not is_small:
                yield Message(
                    "advice_battery_at_ceiling",
                    "No battery above {kw:,} kW was tried, which is {times} times the site's own "
                    "peak. A larger one would mostly trade energy, and may earn more.",
                    kw=size_value(chosen.size.power_kw),
                    times=MOST_POWER,
                )
        broken = []
        if chosen.pv_kwp and self._affordable_kwp(chosen) <= chosen.pv_kwp < self.pv_most_kwp:
            broken.append("max_capex")
        if self._walked and chosen in self._walked.tried:
            own_pln = self._walked.tried[chosen]["npv_pln"]
            better = [each for each in self._walked.tried.values() if each["npv_pln"] > own_pln]
            broken += [
                v.constraint_type for f in better for v in self.ranking.violations(f) if v.hard
            ]
        for kind in dict.fromkeys(broken):
            yield Message(
                "advice_limit_binds",
                "This limit keeps the investment smaller than would pay best: {limit}.",
                limit=Message("limit", LIMITS[kind].label),
            )

    def bare(self, tariff: str, pv_kwp: float) -> Design:
        """Return this tariff and this much new PV with no battery, at the cheapest contract."""
        if (tariff, pv_kwp) not in self._bare_designs:
            design = Design(tariff, self.today.contracted_kw, pv_kwp)
            if allowed := self.setup.contract_range_kw:
                cheapest_kw = self.estimator.cheapest_contract_kw(design.changes)
                kws = [*self._kept_kw, min(max(cheapest_kw, allowed[0]), allowed[1])]
                if not self.estimator.rates(design.changes)["has_excess_power_fee"]:
                    kws = [kw for kw in kws if (kw or 0) >= (kws[-1] or 0)]
                design = self._unless_worth_it([replace(design, contracted_kw=kw) for kw in kws])
            self._bare_designs[tariff, pv_kwp] = design
        return self._bare_designs[tariff, pv_kwp]

    def walk(self, baseline: Design, *, hourly: bool = False) -> Walk[Design]:
        cost_pln = self.estimator.bare_cost_pln(baseline.changes)
        before = Baseline("estimate", cost_pln, baseline.changes["new_pv_mw"])

        def estimate(design: Design) -> Figures:
            if design.offer:
                progress.report(Message("trying", "Trying {battery}", battery=design.battery))
            return as_ranked(self.estimator.value(design.changes, before, hourly=hourly))

        return Walk(lambda designs: self.model.map(estimate, designs), self.ranking)

    def _cost_pln(self, design: Design) -> float:
        return self.estimator.bare_cost_pln(design.changes)

    def _unless_worth_it(self, designs: list[Design]) -> Design:
        """Return the first design with no battery that no other beats by a saving that counts."""
        costs_pln = {design: self._cost_pln(design) for design in designs}
        return next(
            d for d, pln in costs_pln.items() if pln < min(costs_pln.values()) + self.least_pln
        )

    def _with_fewest_changes(self, design: Design, baseline: Design, walk: Walk[Design]) -> Design:
        """Return the design with today's contract or the baseline's, unless that costs much."""
        monthly_pln_kw = self.estimator.rates(design.changes)["network_fixed_pln_kw_month"]
        kept = [self._changed(design, tariff=baseline.tariff)]
        for kw in filter(None, (baseline.contracted_kw, self.today.contracted_kw)):
            if 12 * monthly_pln_kw * abs(kw - (design.contracted_kw or 0)) < 10 * self.least_pln:
                kept.insert(0, self._changed(design, contracted_kw=kw))
        walk.ranked([design, *kept])
        enough_pln = walk.tried[design]["annual_savings_pln"] - self.least_pln
        is_feasible = self.ranking.is_feasible
        for each in kept:
            if walk.tried[each]["annual_savings_pln"] > enough_pln and is_feasible(
                walk.tried[each]
            ):
                return each
        return design

    def _nearest_to_paying(self, walk: Walk[Design]) -> Design:
        def nearness(design: Design) -> tuple[bool, float]:
            figures = walk.tried[design]
            is_worth_it = figures["annual_savings_pln"] >= self.least_pln
            return is_worth_it, figures["break_even_capex_per_kwh"] or 0

        return max(walk.ranked(walk.tried), key=nearness)

    def _climb(self, walk: Walk[Design], baseline: Design, plans: int) -> Design:
        """Return the best design with a battery that about this many plans find."""
        is_given = "wear_cost_pln_mwh" in self.setup.given
        wear_pln_mwh = self.setup.parameters["wear_cost_pln_mwh"] if is_given else WEAR_PLN_MWH[2]
        start = replace(baseline, wear_pln_mwh=wear_pln_mwh)
        sizing: list[Move[Design]] = [self._other_counts, self._other_contracts]
        moves = [*sizing, self._other_pv, self._other_tariffs]
        if self.setup.request.controller == "timer":
            start, moves = replace(start, timer="{}"), [self._other_hours, *moves]
        moves += self._tuning

        seeds = [self._changed(start, **self._nearest(kwh)) for kwh in self._capacities_kwh(4)]
        best = walk.climb(walk.ranked(seeds)[0], moves, (0.7,))
        rivals = walk.ranked([best, *self._other_offers(best, math.inf)])
        climbed = rivals[: 3 if self.setup.request.batteries else 1]
        tops = [walk.climb(rival, sizing, (0.3,)) for rival in climbed]
        tops.append(walk.climb(walk.ranked(tops)[0], [*moves, self._other_offers], (0.15,)))

        for more in self._seeds_of_each_offer(start):
            if len(walk.tried) + PLANS_OF_A_CLIMB <= plans:
                tops.append(walk.climb(walk.ranked(more)[0], moves, (0.7, 0.3), sweeps=3))
        best = walk.ranked(tops)[0]
        if plans >= 2 * PLANS_OF_A_CLIMB:
            best = walk.climb(best, [*moves, self._other_offers], (0.3, 0.12, 0.05, 0.02), sweeps=5)
        return best

    @property
    def _tuning(self) -> list[Move[Design]]:
        """Return the move that tunes mpc's cost of wear, unless the user has set that."""
        is_free = self.setup.request.controller == "mpc"
        return [self._other_wear] if is_free and "wear_cost_pln_mwh" not in self.setup.given else []

    def _capacities_kwh(self, count: int) -> list[float]:
        return spaced(self.most_kw / 20, 2 * self.most_kw, count)

    def _seeds_of_each_offer(self, start: Design) -> Iterator[Iterator[Design]]:
        """Yield the sizes of each offer that suits the site, with all of the PV and with half."""
        for offer, share in product(self.offers, (1, 0.5) if start.pv_kwp else (1,)):
            if offer.power_kw <= 2 * self.most_kw or not isinstance(offer, Generic):
                seed = replace(start, pv_kwp=_two_digits(share * start.pv_kwp))
                counts = [self._units(offer, kwh) for kwh in self._capacities_kwh(5)]
                yield map(partial(self._with_units, seed, offer), counts)

    def _with_units(self, design: Design, offer: Offer, count: int) -> Design:
        return self._changed(design, offer=offer, count=count)

    def _smaller(self, best: Design, walk: Walk[Design]) -> list[Design]:
        """Return the smaller batteries that seem nearly as good, the smallest first."""

        def is_near(design: Design) -> bool:
            figures = walk.tried[walk.ranked([design])[0]]
            enough_pln = NEARLY_AS_GOOD * walk.tried[best]["npv_pln"]
            return self.pays(figures) and figures["npv_pln"] >= enough_pln

        too_few, enough = 0, best.count
        while enough - too_few > max(1, enough // 12):
            count = (too_few + 2 * enough) // 3 if too_few == 0 else (too_few + enough) // 2
            if is_near(self._changed(best, count=max(1, count))):
                enough = max(1, count)
            else:
                too_few = max(1, count)
        energy_kwh = best.size.energy_kwh
        near = [d for d in walk.ranked(walk.tried) if 0 < d.size.energy_kwh < energy_kwh]
        by_size = {design.size: design for design in reversed(near) if is_near(design)}
        return sorted(by_size.values(), key=lambda design: design.size.energy_kwh)

    def pays(self, figures: Figures) -> bool:
        return bool(figures["npv_pln"] > 0 and self.ranking.is_feasible(figures))

    def _changed(self, design: Design, **changes: Any) -> Design:
        """Return the design with these changes, kept within the limits.

        It keeps its cut below the cheapest contract without a battery. A smaller battery keeps a
        part of that cut.
        """
        new = replace(design, **changes)
        if new.offer:
            new = replace(new, count=self._within_range(new.offer, new.count))
        pv_kwp = min(new.pv_kwp, self.pv_most_kwp, self._affordable_kwp(new))
        new = replace(new, pv_kwp=max(pv_kwp, self.pv_least_kwp))
        bare = self.bare(new.tariff, new.pv_kwp)
        allowed = self.setup.contract_range_kw
        if not new.offer:
            return bare
        if not allowed or bare.contracted_kw is None:
            return replace(new, bare_kw=bare.contracted_kw)
        cut_kw = min(0.2 * new.size.power_kw, 0.04 * bare.contracted_kw)
        if design.offer and design.bare_kw is not None and new.contracted_kw is not None:
            was, now = design.size, new.size
            share = min(1, now.power_kw / was.power_kw, now.energy_kwh / was.energy_kwh) ** 0.6
            cut_kw = share * (design.bare_kw - new.contracted_kw)
        if not self.estimator.rates({"tariff": new.tariff})["has_excess_power_fee"]:
            cut_kw = min(0, cut_kw)  # nothing makes the controller keep a lower contract
        contracted_kw = min(max(round(bare.contracted_kw - cut_kw), allowed[0]), allowed[1])
        return replace(new, contracted_kw=contracted_kw, bare_kw=bare.contracted_kw)

    def _affordable_kwp(self, design: Design) -> float:
        """Return the kWp that a hard limit on CAPEX leaves, so that the walk can follow it."""
        limits = self.ranking.constraints
        budgets = [
            each.value for each in limits if each.hard and each.constraint_type == "max_capex"
        ]
        p, size = self.setup.parameters | design.changes, design.size
        if not budgets or not self.setup.pv_pln_kwp or p["grant_pct"] == 100:
            return math.inf
        battery_pln = size.energy_kwh * p["capex_per_kwh"] + size.power_kw * p["capex_per_kw"]
        battery_pln += p["capex_fixed_pln"] * bool(size)
        left_pln = min(budgets) / (1 - p["grant_pct"] / 100) - battery_pln
        return max(0, math.floor(10 * left_pln / self.setup.pv_pln_kwp) / 10)

    def _most_units(self, offer: Offer) -> int:
        most = math.ceil(MOST_POWER * self.most_kw / offer.power_kw)
        if isinstance(offer, Generic) and offer.is_continuous:
            return min(most, round(CABINETS[0].energy_kwh / offer.energy_kwh) - 1)
        return most

    def _units(self, offer: Offer, energy_kwh: float) -> int:
        return self._within_range(offer, round(energy_kwh / offer.energy_kwh))

    def _within_range(self, offer: Offer, count: int) -> int:
        """Return the pinned number of units, or else the nearest that is tried.

        A battery that is not sold in units holds at least six minutes of the site's peak.
        """
        is_continuous = isinstance(offer, Generic) and offer.is_continuous
        least = math.ceil(self.load_kw / 10 / offer.energy_kwh) if is_continuous else 1
        return self.units or min(max(1, least, count), self._most_units(offer))

    def _nearest(self, energy_kwh: float) -> dict[str, Any]:
        """Return the first offer that comes within a third of this capacity, or the nearest."""

        def miss(offer: Offer) -> float:
            found_kwh = offer.size(self._units(offer, energy_kwh)).energy_kwh
            return max(0.3, abs(math.log(found_kwh / energy_kwh)))

        offer = min(self.offers, key=miss)
        return {"offer": offer, "count": self._units(offer, energy_kwh)}

    def _other_counts(self, design: Design, step: float) -> Iterator[Design]:
        count = design.count
        larger = self._changed(design, count=max(count + 1, round(count * (1 + step))))
        yield from (larger, self._with_deeper_cut(larger, design))
        yield self._changed(design, count=min(count - 1, round(count / (1 + step))))

    def _with_deeper_cut(self, larger: Design, design: Design) -> Design:
        """Return a larger battery with the lower contract that it can probably hold.

        Size and contract form a ridge, along which a change of either alone seems to lose.
        """
        ratio = larger.size.energy_kwh / design.size.energy_kwh
        cut_kw = (larger.bare_kw or 0) - (larger.contracted_kw or 0)
        if ratio <= 1 or cut_kw <= 0 or larger.bare_kw is None:
            return larger
        return self._changed(larger, contracted_kw=larger.bare_kw - cut_kw * ratio**CUT_BY_SIZE)

    def _other_contracts(self, design: Design, step: float) -> Iterator[Design]:
        if design.contracted_kw is not None:
            change_kw = max(1, step * min(0.25 * design.size.power_kw, 0.08 * design.contracted_kw))
            for kw in (design.contracted_kw - change_kw, design.contracted_kw + change_kw):
                yield self._changed(design, contracted_kw=kw)

    def _other_pv(self, design: Design, step: float) -> Iterator[Design]:
        change_kwp = step * max(design.pv_kwp, min(self.pv_most_kwp, self.load_kw) / 2)
        for kwp in (design.pv_kwp + change_kwp, design.pv_kwp - change_kwp):
            yield self._changed(design, pv_kwp=_two_digits(kwp) if kwp > change_kwp / 4 else 0)

    def _other_tariffs(self, design: Design, step: float) -> Iterator[Design]:
        return (self._changed(design, tariff=name) for name in self.tariffs)

    def _other_wear(self, design: Design, step: float) -> Iterator[Design]:
        place = WEAR_PLN_MWH.index(design.wear_pln_mwh)
        for wear_pln_mwh in WEAR_PLN_MWH[max(0, place - 1) : place + 2]:
            yield replace(design, wear_pln_mwh=wear_pln_mwh)

    def _other_hours(self, design: Design, step: float) -> Iterator[Design]:
        yield replace(design, timer=json.dumps(self.estimator.best_timer(design.changes)))

    def _other_offers(self, design: Design, step: float) -> Iterator[Design]:
        """Yield the offers at about this capacity. A client's own are all tried at least once."""
        energy_kwh = design.size.energy_kwh
        for offer in self.offers:
            other = self._changed(design, offer=offer, count=self._units(offer, energy_kwh))
            reach = 2.5 if isinstance(offer, Generic) and step > 1 else 1 + 2 * step
            if 1 / reach < other.size.energy_kwh / energy_kwh < reach:
                yield self._with_deeper_cut(other, design)


def _best_of_each_size(walk: Walk[Design]) -> list[Design]:
    """Return the best design that was tried with each battery, the best first."""
    best: dict[tuple[Offer | None, int], Design] = {}
    for design in walk.ranked(walk.tried):
        best.setdefault((design.offer, design.count), design)
    return list(best.values())


def _two_digits(value: float) -> float:
    return float(f"{value:.2g}")
