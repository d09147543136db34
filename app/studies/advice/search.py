"""The designs that the rungs try, found by a walk on estimates."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from app.core import progress
from app.model.evaluator import Baseline, Figures
from app.model.evaluator.estimates import Estimator
from app.studies.advice.design import Design
from app.studies.advice.ladder import as_ranked
from app.studies.advice.request import CABINETS, SMALL_SIZES, Generic, Offer
from app.studies.advice.setup import Setup
from app.studies.ranking import Ranking
from app.studies.walk import Move, Walk, spaced
from etl.messages import Message

WEAR_PLN_MWH = (0, 25, 50, 100, 150, 250, 400)
SMALL_SITE_KW = 200  # below this peak, sizes under the smallest cabinet are tried too
NEARLY_AS_GOOD = 0.95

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
        self._bare_designs: dict[tuple[str, float], Design] = {}
        problem, *_ = self.model.map(self.estimator.problem, ({"tariff": t} for t in self.tariffs))
        self.steps, self.dt_h = len(problem.steps), problem.dt_h
        self.load_kw = 1000 * float(problem.steps.load_mwh.max()) / problem.dt_h
        # No battery needs more power than the site can draw or has to spare.
        self.most_kw = max(
            1000 * float(np.abs(problem.steps.net_load_mwh).max()) / problem.dt_h,
            min(self.pv_most_kwp, 3 * self.load_kw),
            min(self.today.contracted_kw or 0, 3 * self.load_kw),
            1,
        )
        small = SMALL_SIZES if self.load_kw < SMALL_SITE_KW else []
        self.offers: list[Offer] = list(setup.request.batteries or [*small, *CABINETS])

    @property
    def pv_most_kwp(self) -> float:
        most_kwp = self.setup.request.pv_max_kwp or 0
        if self.setup.parameters["export_contract"] == "net_billing":
            return float(min(most_kwp, self.setup.contract.rates["net_billing_up_to_kw"]))
        return most_kwp

    def contract(self) -> Design:
        """Return today's contract, unless another saves more than a rounding error."""
        designs = [self.today, *(self.bare(tariff, 0) for tariff in self.tariffs)]
        yearly_pln = self.model.map(self.estimator.bare_cost_pln, (d.changes for d in designs))
        yearly_pln[0] -= max(1, 1e-5 * abs(yearly_pln[0]))
        return designs[int(np.argmin(yearly_pln))]

    def pv(self, baseline: Design) -> tuple[Design, bool]:
        """Return the best new PV, and whether it seems to pay."""
        walk, most_kwp = self.walk(baseline), self.pv_most_kwp
        sizes = spaced(_two_digits(min(most_kwp, max(1, self.load_kw)) / 10), most_kwp, 6)
        start = walk.ranked(self._changed(baseline, pv_kwp=kwp) for kwp in sizes)[0]

        def resized(design: Design, step: float) -> Iterator[Design]:
            for kwp in (design.pv_kwp * (1 + step), design.pv_kwp / (1 + step)):
                yield self._changed(design, pv_kwp=max(sizes[0], _two_digits(kwp)))

        best = walk.climb(start, [self._other_tariffs, resized], (0.4, 0.15, 0.05))
        return best, self.pays(walk.tried[best])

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
            best = walk.climb(best, [self._other_contracts, self._other_counts], (0.4, 0.15))

        if walk.tried[best]["npv_pln"] <= 0:
            walk.ranked([_nearest_to_paying(rough)])
            return [_nearest_to_paying(walk)]
        count = min(8, max(1, BILLED_STEPS // self.steps))
        # Only a limit makes a small error of an estimate matter.
        finalists = _best_of_each_size(walk)[: max(count, 4 if self.ranking.constraints else 1)]
        smaller = self._smaller(best, walk)[:count] if self.pays(walk.tried[best]) else []
        return list(dict.fromkeys(finalists + smaller))

    def bare(self, tariff: str, pv_kwp: float) -> Design:
        """Return this tariff and this much new PV with no battery, at the cheapest contract."""
        if (tariff, pv_kwp) not in self._bare_designs:
            design = Design(tariff, self.today.contracted_kw, pv_kwp)
            if allowed := self.setup.contract_range_kw:
                cheapest_kw = self.estimator.cheapest_contract_kw(design.changes)
                contracted_kw = min(max(cheapest_kw, allowed[0]), allowed[1])
                design = replace(design, contracted_kw=contracted_kw)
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

    def _climb(self, walk: Walk[Design], baseline: Design, plans: int) -> Design:
        """Return the best design with a battery that about this many plans find."""
        is_given = self.setup.is_given("wear_cost_pln_mwh")
        wear_pln_mwh = self.setup.parameters["wear_cost_pln_mwh"] if is_given else WEAR_PLN_MWH[2]
        start = replace(baseline, wear_pln_mwh=wear_pln_mwh)
        sizing: list[Move[Design]] = [self._other_counts, self._other_contracts]
        moves = [*sizing, self._other_pv, self._other_tariffs]
        moves += [] if is_given else [self._other_wear]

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
            new = replace(new, count=min(max(1, new.count), self._most_units(new.offer)))
        new = replace(new, pv_kwp=min(new.pv_kwp, self.pv_most_kwp, self._affordable_kwp(new)))
        bare = self.bare(new.tariff, new.pv_kwp)
        allowed = self.setup.contract_range_kw
        if not new.offer:
            return bare
        if not allowed or bare.contracted_kw is None:
            return replace(new, bare_kw=bare.contracted_kw)
        cut_kw = min(0.2 * new.size.power_kw, 0.04 * bare.contracted_kw)
        if design.offer and design.bare_kw is not None and new.contracted_kw is not None:
            was, now = design.size, new.size
            share = min(1, now.power_kw / was.power_kw, now.energy_kwh / was.energy_kwh)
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
        most = math.ceil(self.most_kw / offer.power_kw)
        if isinstance(offer, Generic) and offer.is_continuous:
            return min(most, round(CABINETS[0].energy_kwh / offer.energy_kwh) - 1)
        return most

    def _units(self, offer: Offer, energy_kwh: float) -> int:
        return min(max(1, round(energy_kwh / offer.energy_kwh)), self._most_units(offer))

    def _nearest(self, energy_kwh: float) -> dict[str, Any]:
        """Return the first offer that comes within a third of this capacity, or the nearest."""

        def miss(offer: Offer) -> float:
            found_kwh = offer.size(self._units(offer, energy_kwh)).energy_kwh
            return max(0.3, abs(math.log(found_kwh / energy_kwh)))

        offer = min(self.offers, key=miss)
        return {"offer": offer, "count": self._units(offer, energy_kwh)}

    def _other_counts(self, design: Design, step: float) -> Iterator[Design]:
        count = design.count
        yield self._changed(design, count=max(count + 1, round(count * (1 + step))))
        yield self._changed(design, count=min(count - 1, round(count / (1 + step))))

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

    def _other_offers(self, design: Design, step: float) -> Iterator[Design]:
        """Yield the offers at about this capacity. A client's own are all tried at least once."""
        energy_kwh = design.size.energy_kwh
        for offer in self.offers:
            other = self._changed(design, offer=offer, count=self._units(offer, energy_kwh))
            reach = 2.5 if isinstance(offer, Generic) and step > 1 else 1 + 2 * step
            if 1 / reach < other.size.energy_kwh / energy_kwh < reach:
                yield other


def _best_of_each_size(walk: Walk[Design]) -> list[Design]:
    """Return the best design that was tried with each battery, the best first."""
    best: dict[tuple[Offer | None, int], Design] = {}
    for design in walk.ranked(walk.tried):
        best.setdefault((design.offer, design.count), design)
    return list(best.values())


def _nearest_to_paying(walk: Walk[Design]) -> Design:
    return max(
        walk.ranked(walk.tried), key=lambda d: walk.tried[d]["break_even_capex_per_kwh"] or 0
    )


def _two_digits(value: float) -> float:
    return float(f"{value:.2g}")
