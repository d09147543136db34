import pytest

pytestmark = pytest.mark.realdata


@pytest.mark.parametrize("strategy", ["greedy", "stacked", "optimal"])
def test_a_week_of_the_plant_is_sized_and_the_run_agrees(energia, real_data, strategy):
    plant = real_data / "plant-2024"
    for kind, name in [
        ("load", "profil_kons"),
        ("generation", "profil_prod"),
        ("prices", "ceny_rdn"),
    ]:
        assert energia("import", kind, plant / f"{name}.csv").status == 0
    changes = "tariff=pge_b23 contracted_power_mw=1.5 capex_per_kwh=400 period_start=2024-06-03 "
    changes += f"period_end=2024-06-09 strategy={strategy}"
    assert energia("params", "set", *changes.split()).status == 0
    result = energia("size", "--power-steps", 4, "--no-refine", "--apply", "--json").json
    assert result["method"] == ("lp" if strategy == "optimal" else "grid")
    npv_pln = energia("run", "--json").json["economics"]["npv_pln"]
    assert npv_pln == result["recommended"]["npv_pln"] > 0
