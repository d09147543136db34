import pytest
from pytest import approx

# What a plain linear programme saves. It may charge and discharge at once, and curtail while it
# imports; one meter allows neither.
PLAIN_BOUND_PLN = 294_835


@pytest.mark.realdata
@pytest.mark.parametrize(("curtails", "least_share"), [("false", 0.99), ("true", 0.985)])
def test_optimal_at_spot_prices(energia, real_data, curtails, least_share):
    folder = real_data / "plant-2024"
    run = energia(
        *("run", "--json", "--load", folder / "profil_kons.csv"),
        *("--generation", folder / "profil_prod.csv", "--prices", folder / "ceny_rdn.csv"),
        *("--set", "strategy=optimal", "--set", f"curtail_at_negative_price={curtails}"),
    ).json
    assert least_share <= run["totals"]["spot_saving_pln"] / PLAIN_BOUND_PLN <= 1
    assert run["solver"]["replayed_pln"] == approx(run["solver"]["objective_pln"], abs=0.2)
    assert run["solver"]["gap_pct"] < 0.2
