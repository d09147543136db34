"""A battery size and its figures, all of which come from SQL."""

from dataclasses import dataclass, field
from typing import Any

from app.analysis.session import Changes, Session
from app.analysis.wording import size_text

_YEAR = "%(annual_savings_pln)s, %(annual_discharge_mwh)s"

# A solved schedule is checked at once: that costs far less than solving it again for a finalist.
_SCREEN = """
    util.candidate(p, result, %(without_pln)s) || jsonb_build_object('warnings', case
        when util.is_scheduled(p)
            then util.evaluate(%(site)s, steps, p, result, false, %(solver)s) -> 'warnings'
    end)
"""


def rounded(value: float) -> float:
    """To three significant digits, which is as fine as batteries are sold."""
    return float(f"{value:.3g}")


@dataclass(frozen=True, order=True)
class Size:
    power_kw: float
    energy_kwh: float

    @classmethod
    def lasting(cls, power_kw: float, duration_h: float) -> "Size":
        return cls(power_kw, round(power_kw * duration_h, 9))

    def __bool__(self) -> bool:
        return self.energy_kwh > 0

    def __str__(self) -> str:
        if not self:
            return "no battery"
        return f"{size_text(self.power_kw)} kW / {size_text(self.energy_kwh)} kWh"

    @property
    def duration_h(self) -> float | None:
        return round(self.energy_kwh / self.power_kw, 4) if self else None

    @property
    def changes(self) -> dict[str, object]:
        """The parameters that give a scenario this battery."""
        if not self:
            return {"emax": 0}
        rate = float(f"{self.power_kw / self.energy_kwh:.12g}")
        return {"emax": round(self.energy_kwh / 1000, 12), "c_rate_ch": rate, "c_rate_dis": rate}


NO_BATTERY = Size(0, 0)


@dataclass
class Candidate:
    """`is_final` once its NPV is what a run would give, which takes simulating its fade."""

    size: Size
    changes: Changes
    figures: dict[str, Any]
    is_final: bool
    is_checked: bool = False
    is_refinement: bool = False
    warnings: list[str] = field(default_factory=list)

    @property
    def npv_pln(self) -> float:
        return float(self.figures["npv_pln"])

    @property
    def cycles(self) -> float:
        return float(self.figures["cycles_per_year"])

    @property
    def at_best(self) -> dict[str, Any]:
        """Its figures with the highest NPV that simulating fade could bring."""
        if self.is_final:
            return self.figures
        return self.figures | {"npv_pln": max(self.npv_pln, self.figures["unfaded_npv_pln"])}


def screened(session: Session, size: Size, changes: Changes) -> Candidate:
    """One simulation and one bill. `changes` are those besides the size."""
    changes = {**changes, **size.changes} if size else size.changes
    figures, _ = session.simulated(
        _SCREEN,
        as_simulated(size, changes),
        {"without_pln": session.cost_without_battery_pln(changes), "site": session.site},
    )
    warnings = figures.pop("warnings")
    is_solved = warnings is not None
    is_final = is_solved or figures["fade_method"] == "none"
    return Candidate(size, changes, figures, is_final, is_solved, warnings=warnings or [])


def as_simulated(size: Size, changes: Changes) -> Changes:
    """No battery needs no solver."""
    return changes if size else {**changes, "strategy": "greedy"}


def faded_years(session: Session, changes: Changes, figures: dict[str, Any]) -> str:
    """Simulate the faded battery. The result is util.battery_year[] as text, for `economics`."""
    values = figures | {"without_pln": session.cost_without_battery_pln(changes)}
    query = "util.faded_years(steps, p, %(without_pln)s, %(annual_discharge_mwh)s)::text"
    return str(session.what_if(query, changes, values))


def economics(
    session: Session, changes: Changes, figures: dict[str, Any], faded: str
) -> dict[str, Any]:
    """The investment case of a year that is already simulated."""
    query = f"util.candidate_economics(p, {_YEAR}, %(faded)s::util.battery_year[])"
    return dict(session.what_if(query, changes, figures | {"faded": faded}))


def finalise(session: Session, candidate: Candidate) -> None:
    faded = faded_years(session, candidate.changes, candidate.figures)
    candidate.figures |= economics(session, candidate.changes, candidate.figures, faded)
    candidate.is_final = True
