"""Fit one parameter of a plant to measured power, and judge the fit on days it has not seen."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.optimize import least_squares

from app.model.pv import model
from app.model.pv.checks import check
from app.model.pv.options import Method, Period, Plan
from app.model.pv.plant import Plant
from app.model.pv.result import PARTS, PLAUSIBLE, Calibration, Steps, doubts
from app.model.pv.weather import Weather
from etl.errors import Refusal
from etl.messages import Message

BOUNDS = {"loss_factor": (0.01, 2.0), "sapm_a": (-8.0, 0.0)}
DAYLIGHT_W_M2 = 20


def calibrate(
    plant: Plant, weather: Weather, measured_kw: "pd.Series[float]", plan: Plan
) -> Calibration:
    """`measured_kw` is AC power on the weather's index. Only the training days reach the fit."""
    found = check(plant, weather)
    weather, measured_kw = found.weather, measured_kw.set_axis(found.weather.starts)
    met = model.conditions(plant, weather, found.sun_shift_minutes)
    power = pd.DataFrame({"measured_kw": measured_kw, "before_kw": model.ac_kw(plant, met)})
    usable = power.notna().all(axis=1).to_numpy()
    power, met = power[usable], met.where(usable)
    _check_size(plant, power["measured_kw"])

    days = weather.starts[usable].tz_convert(plan.tz).date
    producing = (met.poa_w_m2.mean(axis=0) > DAYLIGHT_W_M2) & (power["measured_kw"].to_numpy() > 0)
    train = _steps_of(plan.train, "training", days, producing, found.warnings)
    test = _steps_of(plan.test, "test", days, producing, found.warnings)

    parameter = plan.fit.parameter
    training = met.where(train), power["measured_kw"].to_numpy()[train]
    if plan.method is Method.PINN:
        from app.model.pv.network import train as train_network

        network = train_network(plant, *training, parameter, steps=plan.steps, seed=plan.seed)
        fitted = _with(plant, parameter, network.fitted_value)
        power["after_kw"] = network.ac_kw(met)
    else:
        fitted = _with(plant, parameter, _least_squares(plant, *training, parameter))
        power["after_kw"] = model.ac_kw(fitted, met)
    power["plant_kw"] = model.ac_kw(fitted, met)

    parts = {"train": train, "test": test, "untrained": ~train, "all": np.ones_like(train)}
    result = Calibration(
        plan, plant, fitted, power, parts, weather.step_minutes, found.notes, found.warnings
    )
    for part, name in PARTS.items():
        if result.energy_kwh(part, "measured") <= 0:
            raise Refusal(
                "measured_not_positive",
                "The measured energy over {name} is not positive. Check its sign.",
                name=name,
            )
    result.warnings.extend(doubts(result, days[train]))
    return result


def _with(plant: Plant, parameter: str, value: float) -> Plant:
    return plant.model_copy(update={parameter: float(np.clip(value, *BOUNDS[parameter]))})


def _least_squares(
    plant: Plant, met: model.Conditions, measured_kw: model.Floats, parameter: str
) -> float:
    def misfit(value: model.Floats) -> model.Floats:
        modelled_kw = model.ac_kw(_with(plant, parameter, value[0]), met)
        return (modelled_kw - measured_kw) / plant.capacity_kwp

    # From the middle of the plausible range: at a = 0 the cells are too hot to give a gradient.
    start = np.mean(PLAUSIBLE[parameter])
    return float(least_squares(misfit, [start], bounds=BOUNDS[parameter], gtol=1e-12).x[0])


def _check_size(plant: Plant, measured_kw: "pd.Series[float]") -> None:
    if measured_kw.empty:
        raise Refusal("no_common_steps", "No step has both weather and measured power.")
    peak_kw, lowest_kw = measured_kw.max(), measured_kw.min()
    if lowest_kw < -0.1 * plant.capacity_kwp:
        raise Refusal(
            "measured_negative",
            "The measured power is {lowest_kw:g} kW at {time} UTC. Generation must be positive, "
            "and missing values blank.",
            lowest_kw=lowest_kw,
            time=f"{measured_kw.idxmin():%Y-%m-%d %H:%M}",
        )
    if not 0.01 <= peak_kw / plant.capacity_kwp <= 2:
        raise Refusal(
            "measured_too_high",
            "The measured power peaks at {peak_kw:g} kW on a plant of {capacity_kwp:g} kWp. Check "
            "capacity_kwp, and give the column's unit with {option}.",
            "unit",
            peak_kw=peak_kw,
            capacity_kwp=plant.capacity_kwp,
        )


def _steps_of(
    period: Period, name: str, days: NDArray[Any], producing: Steps, warnings: list[str]
) -> Steps:
    steps: Steps = (days >= period.first) & (days <= period.last)
    if not steps.any():
        raise Refusal(
            "period_without_data",
            "The {name} period {period} has no data. Weather and measured power cover "
            "{first}..{last}.",
            name=name,
            period=period,
            first=days[0],
            last=days[-1],
        )
    if not producing[steps].any():
        raise Refusal(
            "period_without_power",
            "The plant gave no power in daylight in the {name} period {period}.",
            name=name,
            period=period,
        )
    asked, present = (period.last - period.first).days + 1, len(set(days[steps]))
    if present < asked:
        values = {"period": str(period), "present": present, "days": asked}
        warnings.append(
            Message(
                "pv_test_period_in_part",
                "The test period {period} has data on {present} of its {days} days.",
                **values,
            )
            if name == "test"
            else Message(
                "pv_training_period_in_part",
                "The training period {period} has data on {present} of its {days} days.",
                **values,
            )
        )
    return steps
