"""The design that each rung tries, by a walk on estimates."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from app.db import Connection
from app.model.workers import Workers
from app.studies.advice.costs import Costs
from app.studies.advice.design import Design
from app.studies.advice.request import CABINETS, SMALL_SIZES, Generic, Offer
from app.studies.ranking import Ranking
from app.studies.sizing.search import ladder
from app.studies.walk import Walk
from etl.messages import Message

WEAR_PLN_MWH = (0, 25, 50, 100, 150, 250, 400)
SMALL_SITE_KW = 200  # below this peak, sizes under the smallest cabinet are tried too
QUICK_STEPS = 3000  # up to this many steps a plan costs little, and the walk is thorough
NEARLY_AS_GOOD = 0.95


class Choices:
    def __init__(
        self,
        costs: Costs,
        workers: Workers[Connection],
        ranking: Ranking,
        report: Callable[[str], None],
    ) -> None:
        self.costs, self.workers, self.ranking, self.report = costs, workers, ranking, report
        self.terms, problem = costs.terms, costs.problem(costs.today)
        self.load_kw = 1000 * float(problem.steps.load_mwh.max()) / problem.dt_h
        # No battery needs more power than the site can draw or has to spare.
        self.most_kw = max(
            1000 * float(np.abs(problem.steps.net_load_mwh).max()) / problem.dt_h,
            min(self.pv_most_kwp, 3 * self.load_kw),
            min(costs.today.contracted_kw or 0, 3 * self.load_kw),
            1,
        )
        small = SMALL_SIZES if self.load_kw < SMALL_SITE_KW else []
        self.offers: list[Offer] = list(self.terms.request.batteries or [*small, *CABINETS])

    @property
    def pv_most_kwp(self) -> float:
        most_kwp = self.terms.request.pv_max_kwp or 0
        if self.terms.parameters["export_contract"] == "net_billing":
            return float(min(most_kwp, self.terms.rates["net_billing_up_to_kw"]))
        return most_kwp

    def walk(self, baseline: Design) -> Walk[Design]:
        def estimate(connection: Connection, design: Design) -> dict[str, Any]:
            if design.offer:
                self.report(Message("trying", "Trying {battery}", battery=design.battery))
            return self.costs.figures(connection, design, baseline)

        return Walk(lambda designs: self.workers.map(estimate, designs), self.ranking)

    def contract(self) -> Design:
        """Today's, unless another saves more than a rounding error."""
        designs = [self.costs.today, *(self.costs.bare(name, 0) for name in self.costs.groups)]
        yearly_pln = self.workers.map(self.costs.yearly_pln, designs)
        yearly_pln[0] -= max(1, 1e-5 * abs(yearly_pln[0]))
        return designs[int(np.argmin(yearly_pln))]

    def pv(self, baseline: Design) -> tuple[Design, bool]:
        """The best new PV, and whether it seems to pay."""
        walk, most_kwp = self.walk(baseline), self.pv_most_kwp
        sizes = ladder(_two_digits(min(most_kwp, max(1, self.load_kw)) / 10), most_kwp, 6)
        start = walk.ranked(self._changed(baseline, pv_kwp=kwp) for kwp in sizes)[0]

        def resized(design: Design, step: float) -> Iterator[Design]:
            for kwp in (design.pv_kwp * (1 + step), design.pv_kwp / (1 + step)):
                yield self._changed(design, pv_kwp=max(sizes[0], _two_digits(kwp)))

        best = walk.climb(start, [self._regrouped, resized], (0.4, 0.15, 0.05))
        return best, self.pays(walk.tried[best])

    def battery(self, baseline: Design) -> tuple[list[Design], Walk[Design]]:
        """Designs with a battery, the best first; or the one nearest to paying."""
        walk, is_quick = self.walk(baseline), self.costs.steps <= QUICK_STEPS
        given = self.terms.is_given("wear_cost_pln_mwh")
        wear_pln_mwh = self.terms.parameters["wear_cost_pln_mwh"] if given else WEAR_PLN_MWH[2]
        start = replace(baseline, wear_pln_mwh=wear_pln_mwh)
        rough = [self._resized, self._recontracted]
        moves = [*rough, self._with_other_pv, self._regrouped, *([] if given else [self._reworn])]
        if is_quick:
            # A short period has a rugged NPV, so each offer and amount of PV gets a climb.
            tops = [
                walk.climb(walk.ranked(seeds)[0], moves, (0.7, 0.3), sweeps=3)
                for seeds in self._all_seeds(start)
            ]
            fine = (0.3, 0.12, 0.05, 0.02)
            best = walk.climb(walk.ranked(tops)[0], [*moves, self._reoffered], fine, sweeps=5)
        else:
            seeds = [self._changed(start, **self._nearest(kwh)) for kwh in self._capacities_kwh(4)]
            best = walk.climb(walk.ranked(seeds)[0], moves, (0.7,))
            rivals = walk.ranked([best, *self._reoffered(best, math.inf)])
            climbed = rivals[: 3 if self.terms.request.batteries else 1]
            tops = [walk.climb(rival, rough, (0.3,)) for rival in climbed]
            best = walk.climb(walk.ranked(tops)[0], [*moves, self._reoffered], (0.15,))

        ranked = [design for design in walk.ranked(walk.tried) if design.offer]
        if walk.tried[best]["npv_pln"] > 0:
            return ranked, walk
        return [max(ranked, key=lambda d: walk.tried[d]["break_even_capex_per_kwh"] or 0)], walk

    def _capacities_kwh(self, count: int) -> list[float]:
        return ladder(self.most_kw / 20, 2 * self.most_kw, count)

    def _all_seeds(self, start: Design) -> Iterator[list[Design]]:
        """The sizes of each offer that suits the site, with the baseline's PV and with half."""
        for offer, share in product(self.offers, (1, 0.5) if start.pv_kwp else (1,)):
            if offer.power_kw <= 2 * self.most_kw or not isinstance(offer, Generic):
                pv_kwp = _two_digits(share * start.pv_kwp)
                counts = [self._units(offer, kwh) for kwh in self._capacities_kwh(5)]
                yield [self._changed(start, offer=offer, count=n, pv_kwp=pv_kwp) for n in counts]

    def smaller(self, best: Design, walk: Walk[Design]) -> list[Design]:
        """The smaller batteries that seem nearly as good, the smallest first."""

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

    def pays(self, figures: Any) -> bool:
        return bool(figures["npv_pln"] > 0 and self.ranking.is_feasible(figures))

    def _changed(self, design: Design, **changes: Any) -> Design:
        """Within the limits. Only a smaller battery moves the contract towards the bare one."""
        new = replace(design, **changes)
        if new.offer:
            new = replace(new, count=min(max(1, new.count), self._most_units(new.offer)))
        new = replace(new, pv_kwp=min(new.pv_kwp, self.pv_most_kwp, self._affordable_kwp(new)))
        bare = self.costs.bare(new.tariff, new.pv_kwp)
        allowed = self.terms.contract_range_kw
        if not new.offer:
            return bare
        if not allowed or bare.contracted_kw is None:
            return replace(new, bare_kw=bare.contracted_kw)
        cut_kw = min(0.2 * new.size.power_kw, 0.04 * bare.contracted_kw)
        if design.offer and design.bare_kw is not None and new.contracted_kw is not None:
            was, now = design.size, new.size
            share = min(1, now.power_kw / was.power_kw, now.energy_kwh / was.energy_kwh)
            cut_kw = share * (design.bare_kw - new.contracted_kw)
        if not self.costs.groups[new.tariff].rates["has_excess_power_fee"]:
            cut_kw = min(0, cut_kw)  # nothing makes the controller keep a lower contract
        contracted_kw = min(max(round(bare.contracted_kw - cut_kw), allowed[0]), allowed[1])
        return replace(new, contracted_kw=contracted_kw, bare_kw=bare.contracted_kw)

    def _affordable_kwp(self, design: Design) -> float:
        """What a hard limit on CAPEX leaves for PV, so that the walk can follow that limit."""
        limits = self.ranking.constraints
        budgets = [
            each.value for each in limits if each.hard and each.constraint_type == "max_capex"
        ]
        p, size = self.terms.parameters | design.changes, design.size
        if not budgets or not self.terms.pv_pln_kwp or p["grant_pct"] == 100:
            return math.inf
        battery_pln = size.energy_kwh * p["capex_per_kwh"] + size.power_kw * p["capex_per_kw"]
        battery_pln += p["capex_fixed_pln"] * bool(size)
        left_pln = min(budgets) / (1 - p["grant_pct"] / 100) - battery_pln
        return max(0, math.floor(10 * left_pln / self.terms.pv_pln_kwp) / 10)

    def _most_units(self, offer: Offer) -> int:
        most = math.ceil(self.most_kw / offer.power_kw)
        if isinstance(offer, Generic) and offer.is_continuous:
            return min(most, round(CABINETS[0].energy_kwh / offer.energy_kwh) - 1)
        return most

    def _units(self, offer: Offer, energy_kwh: float) -> int:
        return min(max(1, round(energy_kwh / offer.energy_kwh)), self._most_units(offer))

    def _nearest(self, energy_kwh: float) -> dict[str, Any]:
        """The first offer that comes within a third of this capacity, or else the nearest."""

        def miss(offer: Offer) -> float:
            found_kwh = offer.size(self._units(offer, energy_kwh)).energy_kwh
            return max(0.3, abs(math.log(found_kwh / energy_kwh)))

        offer = min(self.offers, key=miss)
        return {"offer": offer, "count": self._units(offer, energy_kwh)}

    def _resized(self, design: Design, step: float) -> Iterator[Design]:
        count = design.count
        yield self._changed(design, count=max(count + 1, round(count * (1 + step))))
        yield self._changed(design, count=min(count - 1, round(count / (1 + step))))

    def _recontracted(self, design: Design, step: float) -> Iterator[Design]:
        if design.contracted_kw is not None:
            change_kw = max(1, step * min(0.25 * design.size.power_kw, 0.08 * design.contracted_kw))
            for kw in (design.contracted_kw - change_kw, design.contracted_kw + change_kw):
                yield self._changed(design, contracted_kw=kw)

    def _with_other_pv(self, design: Design, step: float) -> Iterator[Design]:
        change_kwp = step * max(design.pv_kwp, min(self.pv_most_kwp, self.load_kw) / 2)
        for kwp in (design.pv_kwp + change_kwp, design.pv_kwp - change_kwp):
            yield self._changed(design, pv_kwp=_two_digits(kwp) if kwp > change_kwp / 4 else 0)

    def _regrouped(self, design: Design, step: float) -> Iterator[Design]:
        return (self._changed(design, tariff=name) for name in self.costs.groups)

    def _reworn(self, design: Design, step: float) -> Iterator[Design]:
        place = WEAR_PLN_MWH.index(design.wear_pln_mwh)
        for wear_pln_mwh in WEAR_PLN_MWH[max(0, place - 1) : place + 2]:
            yield replace(design, wear_pln_mwh=wear_pln_mwh)

    def _reoffered(self, design: Design, step: float) -> Iterator[Design]:
        """The other offers at about this capacity. A client's own are all tried at least once."""
        energy_kwh = design.size.energy_kwh
        for offer in self.offers:
            other = self._changed(design, offer=offer, count=self._units(offer, energy_kwh))
            reach = 2.5 if isinstance(offer, Generic) and step > 1 else 1 + 2 * step
            if 1 / reach < other.size.energy_kwh / energy_kwh < reach:
                yield other


def _two_digits(value: float) -> float:
    return float(f"{value:.2g}")
