"""A calibration's result: its errors, and the reasons to doubt it."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from app.model.pv.options import Method, Plan
from app.model.pv.plant import Plant, to_toml
from etl import messages
from etl.messages import Message

# Sandia's mountings give a from -3.58 (open rack) to -2.81 (insulated back).
PLAUSIBLE = {"loss_factor": (0.75, 1.15), "sapm_a": (-4.0, -2.5)}
SHORT_TRAINING_DAYS = 90
TOLERATED_LAG_MINUTES = 30
PARTS = {
    "train": Message("pv_part_train", "the training period"),
    "test": Message("pv_part_test", "the test period"),
    "untrained": Message("pv_part_untrained", "all untrained data"),
    "all": Message("pv_part_all", "the whole file"),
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
            **messages.reply(self.warnings),
        }


def doubts(result: Calibration, training_days: NDArray[Any]) -> list[Message]:
    found = []
    daily = result.power[result.parts["train"]].groupby(training_days).sum()
    if len(daily) < SHORT_TRAINING_DAYS:
        found.append(
            Message(
                "pv_short_training",
                "The training period is short ({days} days), so the fit takes on that season's "
                "shade, snow and dirt. Train on {least} days or more, a year if you can.",
                days=len(daily),
                least=SHORT_TRAINING_DAYS,
            )
        )
    idle = daily.index[(daily["measured_kw"] <= 0) & (daily["before_kw"] > 0)]
    if len(idle):
        found.append(
            Message(
                "pv_idle_days",
                "The plant gave nothing on {days} of the training days, first on {first_day}. The "
                "fit counts an outage or snow as a lasting loss: blank those cells to leave them "
                "out.",
                days=len(idle),
                first_day=idle[0],
            )
        )
    found += _worse_than_no_fit(result)
    parameter = result.plan.fit.parameter
    low, high = PLAUSIBLE[parameter]
    if not low <= result.fitted_value <= high:
        found.append(
            Message(
                "pv_implausible_fit",
                "{parameter} = {value:.3f} is not plausible for a sound plant ({low:g} to "
                "{high:g}): it stands in for something else, such as shade, snow, an outage or a "
                "wrong capacity.",
                parameter=parameter,
                value=result.fitted_value,
                low=low,
                high=high,
            )
        )
    return found + _another_plant(result)


def _worse_than_no_fit(result: Calibration) -> list[Message]:
    found = []
    for which, label in list(result.models.items())[1:]:
        worse = [
            Message(
                "pv_worse_part",
                "over {part} (RMSE {after_kw:.2f} kW against {before_kw:.2f})",
                part=name,
                after_kw=after,
                before_kw=before,
            )
            for part, name in PARTS.items()
            if (after := result.rmse_kw(part, which))
            > 1.001 * (before := result.rmse_kw(part, "before")) + 1e-6
        ]
        if worse:
            found.append(
                Message(
                    "pv_network_worse",
                    "The network is worse than no fit {parts}. Do not use it for a year's yield.",
                    parts=worse,
                )
                if label == "Network"
                else Message(
                    "pv_fit_worse",
                    "The calibrated model is worse than no fit {parts}. Do not use it for a "
                    "year's yield.",
                    parts=worse,
                )
            )
    return found


def _another_plant(result: Calibration) -> list[Message]:
    """Signs that the measurements are not of the plant described, which no fit can mend."""
    found = []
    measured_kw, plain_kw = result.power["measured_kw"], result.power["before_kw"]
    above = measured_kw[measured_kw > 1.1 * result.before.capacity_kwp]
    if len(above):
        found.append(
            Message(
                "pv_above_capacity",
                "The measured power reaches {peak_kw:.1f} kW on {day}, well above "
                "{capacity_kwp:g} kWp. Was the plant enlarged, or is it a spike?",
                peak_kw=float(above.max()),
                day=f"{above.idxmax():%Y-%m-%d}",
                capacity_kwp=result.before.capacity_kwp,
            )
        )
    lag_minutes = (_midday_minutes(measured_kw) - _midday_minutes(plain_kw) + 720) % 1440 - 720
    if lag_minutes >= TOLERATED_LAG_MINUTES:
        found.append(
            Message(
                "pv_measured_late",
                "The measured power comes about {minutes:.0f} minutes later in the day than the "
                "model's. Check azimuth_deg, shade, and that the meter and the weather keep the "
                "same clock.",
                minutes=lag_minutes,
            )
        )
    elif lag_minutes <= -TOLERATED_LAG_MINUTES:
        found.append(
            Message(
                "pv_measured_early",
                "The measured power comes about {minutes:.0f} minutes earlier in the day than the "
                "model's. Check azimuth_deg, shade, and that the meter and the weather keep the "
                "same clock.",
                minutes=-lag_minutes,
            )
        )
    return found


def _midday_minutes(power_kw: "pd.Series[float]") -> float:
    """The time of day around which the energy is centred: a mean on the clock's circle."""
    starts = pd.DatetimeIndex(power_kw.index)
    turns = np.asarray(starts.hour * 60 + starts.minute) / 1440
    centre = np.sum(power_kw.to_numpy() * np.exp(2j * np.pi * turns))
    return float(np.angle(centre)) / (2 * np.pi) * 1440
