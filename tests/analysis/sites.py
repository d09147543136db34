"""Small sites whose right answers can be worked out by hand."""

from app.model import evaluator, runs, scenarios
from app.model.scenarios import Scenario
from app.model.series import SiteArrays
from app.studies.sizing.declaration import SizingRequest
from app.studies.sizing.study import size
from tests.support import MONDAY, put_site, utc

LOAD = [1.0] * 18 + [1.6, 1.8, 1.5, 1.0, 1.0, 1.0]
PV = [0] * 8 + [1, 2, 2.5, 2.5, 2, 1] + [0] * 10
PRICES = [200] * 6 + [500] * 4 + [100] * 5 + [500] * 3 + [1500] * 3 + [400] * 3
TARIFF = {"tariff": "pge_b23", "contracted_power_mw": 1.4}

# Days with less and less sun, and nothing for export: each further kWh is used less often.
SUNNY_TO_DULL = [mw * sun for sun in (1, 0.8, 0.65, 0.5) for mw in PV]
STORING = {
    "contract": "fixed",
    "pcc_export_mw": 0,
    "procent_arbitrazu": 0,
    "capex_per_kwh": 1000,
}


def put_days(db, **parameters):
    put_site(db, LOAD * 2, PV * 2, PRICES * 2, **parameters)


def put_storing_site(db, **parameters):
    put_site(db, LOAD * 4, SUNNY_TO_DULL, PRICES * 4, **STORING | parameters)


def storing_site(db, **parameters):
    series = SiteArrays(LOAD * 4, SUNNY_TO_DULL, PRICES * 4, utc(MONDAY))
    return evaluator.of_arrays(db, series, STORING | parameters)


def sized(db, parameters=None, **request):
    """A coarse grid, unless the request says otherwise."""
    with storing_site(db, **parameters or {}) as model:
        return size(model, SizingRequest(**{"power_steps": 4, "refine": False} | request))


def stored_run(db, **changes):
    scenarios.save(db, Scenario(), changes)
    return runs.summary(db, runs.run_scenario(db, Scenario()))


def screened(model):
    return model.value(model.bill())
