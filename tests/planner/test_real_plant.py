import pytest

from app.db import connect
from app.model import scenarios
from app.model.scenarios import Scenario
from app.planner.solver import solve
from tests.optimal.test_properties import posed
from tests.planner.test_against_the_bill import billed_pln

B23 = {"tariff": "pge_b23", "contracted_power_mw": 1.5}
CASES = [
    {"strategy": "optimal", "allow_battery_export": False},
    {"strategy": "optimal", "allow_battery_export": True, "allow_night_export": False},
    {"strategy": "mpc", "allow_night_export": True},
]


@pytest.mark.realdata
@pytest.mark.parametrize(
    ("load", "least_pln"),
    [
        ("profil_kons.csv", (469_300, 527_000, 475_000)),
        ("profil_kons_15min.csv", (525_300, 585_000, 525_000)),
    ],
)
def test_savings_by_the_bill(energia, database_url, real_data, record_property, load, least_pln):
    files = {"load": load, "generation": "profil_prod.csv", "prices": "ceny_rdn.csv"}
    for kind, name in files.items():
        assert energia("import", kind, real_data / "plant-2024" / name).status == 0
    with connect(database_url) as db:
        scenarios.save(db, Scenario(), B23)
        without_pln = billed_pln(db, emax=0)
        for case, least in zip(CASES, least_pln, strict=True):
            scenarios.save(db, Scenario(), case)
            found = solve(posed(db))
            with_pln = billed_pln(db, found.flow_mwh)
            record_property("saving_pln", without_pln - with_pln)
            assert without_pln - with_pln >= least
            if found.bound_pln is not None:
                assert 0 <= with_pln - found.bound_pln <= 0.01 * least
