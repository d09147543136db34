"""A battery that is tried, and its figures, all of which come from SQL."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from app.model.evaluator import Changes, Model, Year
from app.model.sizes import Size
from app.studies.ranking import Ranking
from app.studies.sizing.declaration import SizingRequest
from etl.messages import Message


@dataclass
class Candidate:
    """It is final once its degradation is simulated. Its NPV is then what a run would give."""

    size: Size
    changes: Changes
    model: Model
    year: Year
    figures: dict[str, Any]
    is_final: bool
    is_refinement: bool = False
    warnings: list[Message] = field(default_factory=list)

    @property
    def npv_pln(self) -> float:
        return float(self.figures["npv_pln"])

    @property
    def cycles(self) -> float:
        return float(self.figures["cycles_per_year"])

    @property
    def at_best(self) -> dict[str, Any]:
        """Return its figures with the highest NPV that simulating degradation could bring."""
        if self.is_final:
            return self.figures
        return self.figures | {"npv_pln": max(self.npv_pln, self.figures["unfaded_npv_pln"])}


def screened(site: Model, size: Size, changes: Changes) -> Candidate:
    """Return a candidate from one simulation and its bill. `changes` are those besides the size."""
    changes = {**changes, **size.changes} if size else size.changes
    model = site.changed(as_simulated(size, changes))
    year = model.bill(with_totals=True)
    totals = year.totals or {}
    peak_kw = 1000 * totals["peak_import_mw"]
    figures = {
        **model.value(year),
        "cheapest_contract_kw": year.cheapest_contract_kw,
        "self_consumption_pct": totals["self_consumption_pct"],
        "self_sufficiency_pct": totals["self_sufficiency_pct"],
        "peak_import_kw": peak_kw,
        "peak_reduction_kw": round(1000 * totals["peak_import_without_battery_mw"] - peak_kw, 6),
    }
    return Candidate(size, changes, model, year, figures, figures["fade_method"] == "none")


def as_simulated(size: Size, changes: Changes) -> Changes:
    """Return the changes to simulate. Without a battery, there is nothing to plan."""
    return changes if size else {**changes, "strategy": "greedy"}


def finalise(candidate: Candidate) -> None:
    candidate.year = candidate.model.aged(candidate.year)
    candidate.figures |= candidate.model.value(candidate.year)
    candidate.is_final = True


def best_of(candidates: Sequence[Candidate], ranking: Ranking) -> Candidate:
    return max(candidates, key=lambda candidate: ranking.key(candidate.figures))


def pareto_front(batteries: Sequence[Candidate]) -> list[Candidate]:
    """Return those that no other beats in both NPV and cycles, from the highest NPV down."""
    front: list[Candidate] = []
    for candidate in sorted(batteries, key=lambda c: (c.npv_pln, c.cycles), reverse=True):
        if not front or candidate.cycles > front[-1].cycles + 1e-6:
            front.append(candidate)
    return front


def picks(batteries: Sequence[Candidate], request: SizingRequest) -> dict[str, Candidate | None]:
    front = pareto_front(batteries)
    low, high = request.min_cycles_per_year, request.max_cycles_per_year
    within = [candidate for candidate in batteries if low <= candidate.cycles <= high]
    return {
        "npv_max": front[0] if front else None,
        "cycles_max": front[-1] if front else None,
        "balanced": max(within, key=lambda candidate: candidate.npv_pln, default=None),
    }
