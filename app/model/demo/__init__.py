"""A synthetic site, for trying energia without any files."""

from app.model.demo.synthetic import sample_files
from app.model.intake import Intake
from app.model.scenarios import Scenario
from etl.options import Kind, ReadOptions
from etl.reader import read_bytes

DEMO = Scenario("demo")
PRICE_SERIES = "demo_synthetic"  # a series of its own: market prices are never touched
# The sizes and the offer (850 PLN/kWh in all) are made up, like the data; the tariff is real.
PARAMETERS: dict[str, object] = {
    "moc_pv_pp": 1.5,
    "moc_pv_wz": 0.5,
    "moc_wiatr": 0.5,
    "tariff": "pge_b23",
    "contracted_power_mw": 1.2,
    "emax": 1,
    "procent_arbitrazu": 80,
    "base_min_profit_pln_mwh": 150,
    "capex_per_kwh": 700,
}


def demo_intake() -> Intake:
    readings = {}
    for kind, (name, text) in sample_files().items():
        options = ReadOptions(as_series=PRICE_SERIES if kind is Kind.PRICES else None)
        readings[kind] = [read_bytes(kind, f"synthetic {name}", text.encode(), options)]
    return Intake(DEMO, readings, PARAMETERS, afresh=True)
