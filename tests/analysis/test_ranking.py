import pytest

from app.model.sizes import Size
from app.studies.ranking import Ranking
from app.studies.request import Constraint
from app.studies.sizing.candidates import Candidate, pareto_front, picks
from app.studies.sizing.declaration import SizingRequest
from app.studies.walk import spaced

FIGURES = {
    "energy_kwh": 500,
    "capex_pln": 850_000,
    "npv_pln": 100_000,
    "payback_years": 8,
    "cycles_per_year": 300,
    "self_consumption_pct": 79.96,
}


def ranking(kind, value, hard=True):
    return Ranking("npv", [Constraint(constraint_type=kind, value=value, hard=hard)])


@pytest.mark.parametrize(
    ("kind", "value", "text"),
    [
        ("max_capex", 500_000, "CAPEX 850,000 PLN > max 500,000 PLN"),
        ("max_payback", 7, "Payback 8.0 years > max 7.0 years"),
        ("min_npv", 200_000, "NPV 100,000 PLN < min 200,000 PLN"),
        ("max_efc", 250, "Cycles 300 a year > max 250 a year"),
        ("min_self_consumption", 80, "Self-consumption 79.96% < min 80.00%"),
        ("max_capex", 850_000, None),
    ],
)
def test_violations_are_put_in_words(kind, value, text):
    assert [v.text for v in ranking(kind, value).violations(FIGURES)] == [text] * bool(text)


def test_never_paying_back_breaks_a_payback_limit_but_no_battery_does_not():
    never = FIGURES | {"payback_years": None}
    assert not ranking("max_payback", 10).is_feasible(never)
    assert ranking("max_payback", 10).is_feasible(never | {"energy_kwh": 0, "capex_pln": 0})


@pytest.mark.parametrize(("npv", "score"), [(100_000, 79_000), (-100_000, -121_000)])
def test_a_soft_constraint_lowers_the_score_by_its_relative_violation(npv, score):
    soft = ranking("max_capex", 500_000, hard=False)
    assert soft.score(FIGURES | {"npv_pln": npv}) == pytest.approx(score)


def test_a_hard_violation_ranks_below_any_loss():
    key = ranking("max_capex", 500_000).key
    assert key(FIGURES) < key(FIGURES | {"capex_pln": 1, "npv_pln": -1e9})


def test_the_front_and_its_picks():
    points = [(50, 150), (40, 250), (30, 240), (10, 450), (5, 450), (20, 390)]
    tried = [
        Candidate(Size(i + 1, 1), {}, None, None, {"npv_pln": npv, "cycles_per_year": cycles}, True)
        for i, (npv, cycles) in enumerate(points)
    ]
    assert [c.npv_pln for c in pareto_front(tried)] == [50, 40, 20, 10]
    chosen = {name: c.npv_pln for name, c in picks(tried, SizingRequest()).items()}
    assert chosen == {"npv_max": 50, "cycles_max": 10, "balanced": 40}
    assert picks(tried[:1], SizingRequest())["balanced"] is None


def test_powers_are_even_over_a_narrow_range_and_in_ratio_over_a_wide_one():
    assert spaced(100, 1500, 15) == list(range(100, 1501, 100))
    assert spaced(1, 1000, 4) == [1, 10, 100, 1000]
