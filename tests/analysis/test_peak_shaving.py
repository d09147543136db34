import math

import pytest

from app.model import evaluator
from app.model.series import SiteArrays
from app.studies.sizing.declaration import PeakShavingRequest, SizingRequest
from app.studies.sizing.peak_shaving import size_for_peak
from app.studies.sizing.study import size
from tests.support import MONDAY, refused, utc

ETA = math.sqrt(0.9)
BATTERY = {"eta_ch": ETA, "eta_dis": ETA, "bess_lambda_month": 0}
ONE_BLOCK = [500] * 10 + [1150, 1100] + [500] * 12
CLOSE_BLOCKS = [500] * 10 + [1150, 1100, 990, 1150, 1100] + [500] * 9


def site(db, load_kw, **parameters):
    series = SiteArrays([kw / 1000 for kw in load_kw], None, [800] * len(load_kw), utc(MONDAY))
    return evaluator.of_arrays(db, series, BATTERY | parameters)


def shaved(db, load_kw, method, parameters=None, **request):
    with site(db, load_kw, **parameters or {}) as model:
        asked = {"method": method, "peak_limit_kw": 1000} | request
        return size_for_peak(model, PeakShavingRequest(**asked))


def test_the_heuristic_on_250_kwh_and_150_kw(db):
    result = shaved(db, ONE_BLOCK, "heuristic")
    assert (result["energy_kwh"], result["power_kw"]) == (416.7, 180)
    assert result["holds_limit"] and result["totals"]["peak_import_mw"] == pytest.approx(1)


def test_the_c_rate_raises_the_capacity(db):
    assert shaved(db, ONE_BLOCK, "heuristic", max_c_rate=0.25)["energy_kwh"] == 720
    assert shaved(db, ONE_BLOCK, "lp_relaxed", max_c_rate=0.25)["energy_kwh"] == 600


def test_close_blocks_defeat_the_heuristic_but_not_the_programme(db):
    rough = shaved(db, CLOSE_BLOCKS, "heuristic")
    assert not rough["holds_limit"] and "too close together" in rough["warnings"][0]
    exact = shaved(db, CLOSE_BLOCKS, "lp_relaxed")
    assert exact["holds_limit"] and exact["power_kw"] == 150
    assert exact["energy_kwh"] == pytest.approx((500 / ETA - 10 * ETA) / 0.8, abs=0.1)


def test_the_least_size_holds_under_every_loss_and_a_smaller_one_does_not(db):
    losses = {"bess_lambda_month": 0.5, "cooling_pct": 3, "aux_mw": 0.005, "soc_min": 0.2}
    result = shaved(db, CLOSE_BLOCKS, "lp_relaxed", losses)
    with site(db, CLOSE_BLOCKS, **losses) as model:
        smaller = {"emax": 0.998 * result["changes"]["emax"], "c_rate_ch": 1, "c_rate_dis": 1}
        assert (
            model.changed(result["changes"] | smaller).evaluate()["totals"]["peak_import_mw"]
            > 1.0001
        )
    assert result["holds_limit"]


def test_the_charge_is_cyclic_so_blocks_at_both_ends_are_one(db):
    result = shaved(db, [1100] + [500] * 22 + [1100], "lp_relaxed")
    assert result["energy_kwh"] == pytest.approx(200 / ETA / 0.8, abs=0.1)


def test_whole_modules(db):
    result = shaved(db, CLOSE_BLOCKS, "mip_full", module_kwh=215, module_kw=100)
    assert (result["energy_kwh"], result["power_kw"], result["holds_limit"]) == (860, 200, True)


def test_a_limit_never_reached_needs_nothing_and_one_below_the_mean_is_refused(db):
    assert shaved(db, ONE_BLOCK, "mip_full", peak_limit_kw=2000)["energy_kwh"] == 0
    with refused(db, "No battery can hold"):
        shaved(db, ONE_BLOCK, "lp_relaxed", peak_limit_kw=520)


@pytest.mark.parametrize(
    ("contract_mw", "said"),
    [
        (1, "180 kW / 416.7 kWh is best for peak reduction, but it does not pay"),
        (2, "none is needed"),
    ],
)
def test_as_a_method_of_sizing(db, contract_mw, said):
    with site(db, ONE_BLOCK, contracted_power_mw=contract_mw) as model:
        assert said in size(model, SizingRequest(method="heuristic"))["recommendation"]
