"""A calibration's result: its errors, and the reasons to doubt it."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from app.pv.options import Method, Plan
from app.pv.plant import Plant, to_toml

# Sandia's mountings give a from -3.58 (open rack) to -2.81 (insulated back).
PLAUSIBLE = {"loss_factor": (0.75, 1.15), "sapm_a": (-4.0, -2.5)}
SHORT_TRAINING_DAYS = 90
TOLERATED_LAG_MINUTES = 30
PARTS = {
    "train": "the training period",
    "test": "the test period",
    "untrained": "all untrained data",
    "all": "the whole file",
}

Steps = NDArray[np.bool_]


@dataclass(frozen=True)
class Calibration:
    """`power` has `measured_kw`, `before_kw` and `after_kw` in the steps that can be compared.

    `after_kw` comes from the method's own model, which for `pinn` is the network; `plant_kw` is
    always PVWatts with the fitted value. `parts` picks the steps of each of PARTS.
    """

    plan: Plan
    before: Plant
    after: Plant
    power: pd.DataFrame
    parts: dict[str, Steps]
    step_minutes: int
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def fitted_value(self) -> float:
        return float(getattr(self.after, self.plan.fit.parameter))

    @property
    def models(self) -> dict[str, str]:
        """The label of each modelled column of `power`, by its name without the unit."""
        if self.plan.method is Method.PINN:
            return {"before": "Plain model", "after": "Network", "plant": "Calibrated model"}
        return {"before": "Plain model", "after": "Calibrated model"}

    def rmse_kw(self, part: str, which: str) -> float:
        rows = self.power[self.parts[part]]
        return float(np.sqrt(((rows[f"{which}_kw"] - rows["measured_kw"]) ** 2).mean()))

    def energy_kwh(self, part: str, which: str) -> float:
        return float(self.power[f"{which}_kw"][self.parts[part]].sum() * self.step_minutes / 60)

    def bias_pct(self, part: str, which: str) -> float:
        """By how much the modelled energy exceeds the measured."""
        return 100 * (self.energy_kwh(part, which) / self.energy_kwh(part, "measured") - 1)

    @property
    def headline(self) -> str:
        parameter = self.plan.fit.parameter
        return (
            f"{parameter} = {self.fitted_value:.3f} (was {getattr(self.before, parameter):g}), "
            f"fitted by {self.plan.method} on {self.plan.train} and tested on {self.plan.test}."
        )

    def errors(self) -> list[list[str]]:
        """A row for each of PARTS: its name, then each model's RMSE and error in energy."""

        def cell(part: str, which: str) -> str:
            return f"{self.rmse_kw(part, which):.3f} ({self.bias_pct(part, which):+.1f}%)"

        return [[name, *(cell(part, m) for m in self.models)] for part, name in PARTS.items()]

    def to_toml(self) -> str:
        """The fitted plant. Its warnings go with it, as comments."""
        return to_toml(self.after, [self.headline, *(f"Warning: {w}" for w in self.warnings)])

    def summary(self) -> dict[str, Any]:
        parameter = self.plan.fit.parameter
        cells = [(part, which) for part in PARTS for which in self.models]
        return {
            "method": self.plan.method.value,
            "fit": self.plan.fit.value,
            "parameter": parameter,
            "initial_value": getattr(self.before, parameter),
            "fitted_value": self.fitted_value,
            "train": str(self.plan.train),
            "test": str(self.plan.test),
            **{f"steps_{part}": int(steps.sum()) for part, steps in self.parts.items()},
            **{f"rmse_{part}_{which}_kw": self.rmse_kw(part, which) for part, which in cells},
            **{f"bias_{part}_{which}_pct": self.bias_pct(part, which) for part, which in cells},
            "notes": self.notes,
            "warnings": self.warnings,
        }


def doubts(result: Calibration, training_days: NDArray[Any]) -> list[str]:
    found = []
    daily = result.power[result.parts["train"]].groupby(training_days).sum()
    if len(daily) < SHORT_TRAINING_DAYS:
        found.append(
            f"The training period is short ({len(daily)} days), so the fit takes on that season's "
            f"shade, snow and dirt. Train on {SHORT_TRAINING_DAYS} days or more, a year if you can."
        )
    idle = daily.index[(daily["measured_kw"] <= 0) & (daily["before_kw"] > 0)]
    if len(idle):
        found.append(
            f"The plant gave nothing on {len(idle)} of the training days, first on {idle[0]}. The "
            "fit counts an outage or snow as a lasting loss: blank those cells to leave them out."
        )
    for which, label in list(result.models.items())[1:]:
        worse = [
            f"{name} (RMSE {after:.2f} kW against {before:.2f})"
            for part, name in PARTS.items()
            if (after := result.rmse_kw(part, which))
            > 1.001 * (before := result.rmse_kw(part, "before")) + 1e-6
        ]
        if worse:
            found.append(
                f"The {label.lower()} is worse than no fit over {' and over '.join(worse)}. "
                "Do not use it for a year's yield."
            )
    parameter = result.plan.fit.parameter
    low, high = PLAUSIBLE[parameter]
    if not low <= result.fitted_value <= high:
        found.append(
            f"{parameter} = {result.fitted_value:.3f} is not plausible for a sound plant "
            f"({low:g} to {high:g}): it stands in for something else, such as shade, snow, an "
            "outage or a wrong capacity."
        )
    return found + _another_plant(result)


def _another_plant(result: Calibration) -> list[str]:
    """Signs that the measurements are not of the plant described, which no fit can mend."""
    found = []
    measured_kw, plain_kw = result.power["measured_kw"], result.power["before_kw"]
    above = measured_kw[measured_kw > 1.1 * result.before.capacity_kwp]
    if len(above):
        found.append(
            f"The measured power reaches {above.max():.1f} kW on {above.idxmax():%Y-%m-%d}, well "
            f"above {result.before.capacity_kwp:g} kWp. Was the plant enlarged, or is it a spike?"
        )
    lag_minutes = (_midday_minutes(measured_kw) - _midday_minutes(plain_kw) + 720) % 1440 - 720
    if abs(lag_minutes) >= TOLERATED_LAG_MINUTES:
        found.append(
            f"The measured power comes about {abs(lag_minutes):.0f} minutes "
            f"{'later' if lag_minutes > 0 else 'earlier'} in the day than the model's. Check "
            "azimuth_deg, shade, and that the meter and the weather keep the same clock."
        )
    return found


def _midday_minutes(power_kw: "pd.Series[float]") -> float:
    """The time of day around which the energy is centred: a mean on the clock's circle."""
    starts = pd.DatetimeIndex(power_kw.index)
    turns = np.asarray(starts.hour * 60 + starts.minute) / 1440
    centre = np.sum(power_kw.to_numpy() * np.exp(2j * np.pi * turns))
    return float(np.angle(centre)) / (2 * np.pi) * 1440
