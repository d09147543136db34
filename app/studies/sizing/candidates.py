"""A battery that is tried, and its figures, all of which come from SQL."""

from dataclasses import dataclass, field
from typing import Any

from app.model.session import Changes, Session
from app.model.simulation import Years
from app.model.sizes import Size
from etl.messages import Message


@dataclass
class Candidate:
    """`degraded` is set once its years are simulated. Its NPV is then what a run would give."""

    size: Size
    changes: Changes
    figures: dict[str, Any]
    degraded: Years | None = None
    is_refinement: bool = False
    warnings: list[Message] = field(default_factory=list)

    @property
    def is_final(self) -> bool:
        return self.degraded is not None

    @property
    def npv_pln(self) -> float:
        return float(self.figures["npv_pln"])

    @property
    def cycles(self) -> float:
        return float(self.figures["cycles_per_year"])

    @property
    def at_best(self) -> dict[str, Any]:
        """Its figures with the highest NPV that simulating degradation could bring."""
        if self.is_final:
            return self.figures
        return self.figures | {"npv_pln": max(self.npv_pln, self.figures["unfaded_npv_pln"])}


def screened(session: Session, size: Size, changes: Changes) -> Candidate:
    """One simulation and one bill. `changes` are those besides the size."""
    changes = {**changes, **size.changes} if size else size.changes
    screening = session.screen(as_simulated(size, changes))
    totals = screening.totals
    peak_kw = 1000 * totals["peak_import_mw"]
    figures = screening.economics | {
        "self_consumption_pct": totals["self_consumption_pct"],
        "self_sufficiency_pct": totals["self_sufficiency_pct"],
        "peak_import_kw": peak_kw,
        "peak_reduction_kw": round(1000 * totals["peak_import_without_battery_mw"] - peak_kw, 6),
    }
    return Candidate(size, changes, figures, [] if figures["fade_method"] == "none" else None)


def as_simulated(size: Size, changes: Changes) -> Changes:
    """No battery needs no planner."""
    return changes if size else {**changes, "strategy": "greedy"}


def finalise(session: Session, candidate: Candidate) -> None:
    candidate.degraded = session.degraded_years(candidate.changes, candidate.figures)
    candidate.figures |= session.economics(candidate.changes, candidate.figures, candidate.degraded)
