import pytest


@pytest.mark.realdata
@pytest.mark.parametrize(
    ("load", "least_pln"),
    [
        ("profil_kons.csv", (469_300, 527_000, 475_000)),
        ("profil_kons_15min.csv", (525_300, 585_000, 525_000)),
    ],
)
def test_savings_under_a_tariff(energia, real_data, load, least_pln):
    folder = real_data / "plant-2024"
    files = ["--load", folder / load, "--generation", folder / "profil_prod.csv"]
    files += ["--prices", folder / "ceny_rdn.csv"]
    cases = [
        ["strategy=optimal", "allow_battery_export=false"],
        ["allow_battery_export=true", "allow_night_export=false"],
        ["strategy=mpc"],
    ]
    for case, least in zip(cases, least_pln, strict=True):
        settings = [
            f"--set={each}" for each in ("tariff=pge_b23", "contracted_power_mw=1.5", *case)
        ]
        run = energia("run", "--json", *files, *settings).json
        assert run["economics"]["annual_savings_pln"] >= least
        assert (run["solver"]["gap_pct"] or 0) < 1
        print(case, run["economics"]["annual_savings_pln"], run["solver"])
        files = []
