import sys
from dataclasses import replace
from datetime import timedelta, timezone

import numpy as np
import pytest

from app.model.pv import model
from app.model.pv.calibrate import calibrate
from app.model.pv.options import Fit, Method, Period, Plan
from app.model.pv.page import render
from app.model.pv.simulate import simulate
from etl.errors import InputError
from tests.pv.synthetic import plant, sky, weather

WEATHER = weather(sky())
PLAN = Plan(Period.parse("2023-05-01..2023-05-07"), Period.parse("2023-05-08..2023-05-14"))


def measured(on=WEATHER, **truth):
    noise = np.random.default_rng(2).normal(1, 0.003, len(on.rows))
    return simulate(plant(**truth), on).ac_kw * noise


@pytest.mark.parametrize(("fit", "truth"), [(Fit.LOSS, 0.87), (Fit.A, -2.9)])
def test_least_squares_recovers_a_known_value(fit, truth):
    power = measured(**{fit.parameter: truth})
    result = calibrate(plant(), WEATHER, power, replace(PLAN, fit=fit))
    assert result.fitted_value == pytest.approx(truth, rel=0.01)
    assert result.rmse_kw("test", "after") < 0.3 * result.rmse_kw("test", "before")
    assert result.bias_pct("untrained", "after") == pytest.approx(0, abs=0.5)
    assert [warning[:37] for warning in result.warnings] == [
        "The training period is short (7 days)"
    ]


def test_a_long_sound_fit_has_no_warning():
    long = weather(sky(days=100))
    plan = Plan(Period.parse("2023-05-01..2023-07-31"), Period.parse("2023-08-01..2023-08-07"))
    assert calibrate(plant(), long, measured(long, loss_factor=0.9), plan).warnings == []


@pytest.mark.parametrize("method", Method)
def test_only_the_training_days_reach_the_fit(method):
    if method is Method.PINN:
        pytest.importorskip("jax")
    plan = replace(PLAN, method=method, steps=50)
    power = measured(loss_factor=0.9)
    changed = power.where(power.index < "2023-05-08", power / 2)
    first, second = (calibrate(plant(), WEATHER, p, plan) for p in (power, changed))
    assert first.fitted_value == second.fitted_value
    assert first.power["after_kw"].equals(second.power["after_kw"])


def test_a_week_under_snow_is_warned_of():
    power = measured()
    power[:"2023-05-07"] *= 0.5
    power["2023-05-03":"2023-05-03"] = 0
    warnings = " ".join(calibrate(plant(), WEATHER, power, PLAN).warnings)
    assert "worse than no fit over the test period" in warnings
    assert "over the whole file" in warnings
    assert "is not plausible" in warnings
    assert "gave nothing on 1 of the training days, first on 2023-05-03" in warnings


@pytest.mark.parametrize(
    ("spoil", "warning"),
    [
        (lambda p: p.shift(1), "about 60 minutes later in the day"),
        (lambda p: p.where(p.index < "2023-05-15", p * 2), "Was the plant enlarged"),
    ],
)
def test_measurements_of_another_plant_are_warned_of(spoil, warning):
    assert warning in " ".join(calibrate(plant(), WEATHER, spoil(measured()), PLAN).warnings)


def test_blank_measurements_are_left_out():
    power = measured(loss_factor=0.9)
    power["2023-05-03":"2023-05-03"] = np.nan
    result = calibrate(plant(), WEATHER, power, PLAN)
    assert result.fitted_value == pytest.approx(0.9, abs=0.005)
    assert result.summary()["steps_train"] == 144
    assert "has data on 6 of its 7 days" in result.warnings[0]


def test_days_are_those_of_the_plans_zone():
    plan = replace(PLAN, tz=timezone(timedelta(hours=2)))
    assert calibrate(plant(), WEATHER, measured(), plan).summary()["steps_train"] == 166


@pytest.mark.parametrize(
    ("train", "message"),
    [
        ("2022-05-01..2022-05-07", "training period .* no data.*2023-05-01..2023-05-20"),
        ("2023-05-01..2023-05-08", "overlaps"),
        ("2023-05-07..2023-05-01", "ends before it starts"),
        ("2023-05-01", "not a period"),
    ],
)
def test_a_wrong_period_is_refused(train, message):
    with pytest.raises(InputError, match=message):
        calibrate(plant(), WEATHER, measured(), replace(PLAN, train=Period.parse(train)))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda p: p * 1000, 'with "unit"'),
        (lambda p: p / 1000, 'with "unit"'),
        (lambda p: -p, "must be positive"),
        (lambda p: p * np.nan, "No step has both"),
        (lambda p: p.where(p.index >= "2023-05-08", 0), "no power in daylight in the training"),
    ],
)
def test_wrong_measurements_are_refused(spoil, message):
    with pytest.raises(InputError, match=message):
        calibrate(plant(), WEATHER, spoil(measured()), PLAN)


def test_the_network_learns_the_power_and_a_known_value():
    pytest.importorskip("jax")
    plan = replace(PLAN, fit=Fit.A, method=Method.PINN, steps=10_000)
    result = calibrate(plant(), WEATHER, measured(sapm_a=-2.9), plan)
    assert result.fitted_value == pytest.approx(-2.9, abs=0.1)
    assert result.rmse_kw("test", "after") < 0.5 * result.rmse_kw("test", "before")
    assert result.power["after_kw"].min() == 0


def test_the_networks_physics_is_pvlibs():
    pytest.importorskip("jax")
    from app.model.pv.network import pvwatts_share

    clipped = plant(inverter_dc_kw=60, loss_factor=0.9)
    poa, air = np.linspace(0, 1200, 200), np.linspace(30, -10, 200)
    expected_kw = model.ac_kw(clipped, model.Conditions(poa[None], air, np.full(200, 3.0)))
    share = np.asarray(pvwatts_share(clipped, air, poa, 3.0))
    assert share * 100 == pytest.approx(expected_kw, abs=1e-3)


def test_without_jax_the_message_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "jax", None)
    monkeypatch.delitem(sys.modules, "app.model.pv.network", raising=False)
    with pytest.raises(InputError, match=r"pip install 'energia-prep\[pinn\]'"):
        calibrate(plant(), WEATHER, measured(), replace(PLAN, method=Method.PINN))


def test_the_page_plots_three_lines_and_keeps_a_name_as_text():
    open_ended = replace(PLAN, test=Period.parse("2023-05-08..9999-12-31"))
    result = calibrate(plant(), WEATHER, measured(loss_factor=0.9), open_ended)
    page = render(result, "<b>roof</b>.csv")
    for name in ("Measured", "Plain model", "Calibrated model"):
        assert page.count(f'"name":"{name}"') == 3
    assert f"{result.rmse_kw('test', 'after'):.3f}" in page
    assert "&lt;b&gt;roof" in page
    assert "<b>roof" not in page
