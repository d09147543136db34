"""Objectives and constraints: which of two answers is the better."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from app.model.figures import Figures
from app.studies.request import LIMITS, Constraint, Objective
from etl.messages import Message

# A payback that never comes is scored as this long.
NEVER_YEARS = 1000

OBJECTIVES = {
    "npv": ("npv_pln", Message("objective", "NPV")),
    "payback": ("payback_years", Message("objective", "payback")),
    "self_consumption": ("self_consumption_pct", Message("objective", "self-consumption")),
    "peak_reduction": ("peak_reduction_kw", Message("objective", "peak reduction")),
    "efc_utilization": ("cycles_per_year", Message("objective", "cycles a year")),
}


@dataclass(frozen=True)
class Violation:
    """`relative` is the excess as a share of the limit, or 1 where the limit is zero."""

    constraint_type: str
    hard: bool
    relative: float
    text: Message


def violation(figures: Figures, constraint: Constraint) -> Violation | None:
    kind, limit = constraint.constraint_type, constraint.value
    rule = LIMITS[kind]
    value, decimals = figures[rule.figure], rule.decimals
    if value is None:
        if not figures["capex_pln"]:
            return None  # nothing is bought, so nothing has to pay back
        text = Message("never_pays_back", "Never pays back; max {limit:,.1f} years", limit=limit)
        return Violation(kind, constraint.hard, max(1, NEVER_YEARS / (limit or 1) - 1), text)
    excess = value - limit if kind.startswith("max") else limit - value
    if excess <= 1e-9 * max(1, abs(limit)):
        return None
    while f"{value:.{decimals}f}" == f"{limit:.{decimals}f}":
        decimals += 1
    shown = [Decimal(f"{each:z.{decimals}f}") for each in (value, limit)]
    text = rule.broken(*shown)
    relative = min(excess / abs(limit), 1e9) if limit else 1
    return Violation(kind, constraint.hard, relative, text)


@dataclass(frozen=True)
class Ranking:
    objective: Objective
    constraints: Sequence[Constraint] = ()
    penalty_weight: float = 0.3

    def violations(self, figures: Figures) -> list[Violation]:
        return [found for each in self.constraints if (found := violation(figures, each))]

    def is_feasible(self, figures: Figures) -> bool:
        return not any(found.hard for found in self.violations(figures))

    def score(self, figures: Figures) -> float:
        """Higher is better."""
        score = figures[OBJECTIVES[self.objective][0]]
        if self.objective == "payback":
            score = -(NEVER_YEARS if score is None else min(score, NEVER_YEARS))
        soft = sum(found.relative for found in self.violations(figures) if not found.hard)
        return float(score - abs(score) * soft * self.penalty_weight)

    def key(self, figures: Figures) -> tuple[float, ...]:
        """Return a key that sorts the best last.

        Of equal scores the higher NPV wins, then the smaller battery.
        """
        hard = sum(found.relative for found in self.violations(figures) if found.hard)
        npv_pln = figures["npv_pln"]
        # The shortest payback is no reason to buy a battery that loses money.
        pays = (npv_pln > 0) - (npv_pln < 0) if self.objective == "payback" else 0
        return -hard, pays, round(self.score(figures), 6), npv_pln, -figures["energy_kwh"]
