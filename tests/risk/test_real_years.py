import pytest

pytestmark = pytest.mark.realdata

SAVINGS_PLN = {2019: 40216, 2020: 43662, 2021: 111514, 2022: 394153, 2023: 163894, 2024: 290510}


def test_the_plant_at_the_prices_of_six_years(energia, real_data):
    plant = real_data / "plant-2024"
    files = [("load", plant / "profil_kons.csv"), ("generation", plant / "profil_prod.csv")]
    files += [("prices", path) for path in sorted(real_data.glob("markets/tge_fixing_*.csv"))]
    files += [("prices", real_data / "prices/instrat_2023.csv"), ("prices", plant / "ceny_rdn.csv")]
    for kind, path in files:
        assert energia("import", kind, path).status == 0
    result = energia("risk", "--set", "strategy=optimal", "--quick", "--json").json
    savings_pln = {row["year"]: row["annual_savings_pln"] for row in result["years"]}
    assert savings_pln == pytest.approx(SAVINGS_PLN, rel=0.01)
    npvs_pln = sorted(row["npv_pln"] for row in result["years"])
    assert npvs_pln[0] < result["npv_p90_pln"] < result["npv_p10_pln"] < npvs_pln[-1]
