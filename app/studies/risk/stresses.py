"""The stresses of a risk analysis."""

from app.model.evaluator import Model, facts
from etl.messages import Message

CHANGE = 0.2  # of the load, of CAPEX and of a fixed price

LABELS = {
    "load_down": Message("stress", "Load 20% lower"),
    "load_up": Message("stress", "Load 20% higher"),
    "spreads_halved": Message("stress", "Daily price spreads halved"),
    "no_capacity_discount": Message("stress", "No discount on the capacity fee"),
    "simple_controller": Message("stress", "A simple controller only"),
    "capex_up": Message("stress", "CAPEX 20% higher"),
    "no_other_income": Message("stress", "No other income"),
    "energy_price_down": Message("stress", "Energy prices 20% lower"),
}


def stressed(model: Model) -> dict[str, Model]:
    """Return the model under each stress that needs a simulation and has something to change."""
    p = model.parameters
    cases = {"load_down": _with_load(model, 1 - CHANGE), "load_up": _with_load(model, 1 + CHANGE)}
    if p["contract"] == "spot" or (
        p["export_contract"] != "fixed" and facts.data(model).has_export_prices
    ):
        cases["spreads_halved"] = model.repriced(spread_factor=0.5)
    if p["contract"] != "spot":
        cases["energy_price_down"] = model.repriced(price_factor=1 - CHANGE)
    if facts.contract(model).has_capacity_discount:
        cases["no_capacity_discount"] = model.changed({"capacity_discount": False})
    return cases


def _with_load(model: Model, factor: float) -> Model:
    change_pct = (100 + model.parameters["zmiany_konsumpcji"]) * factor - 100
    return model.changed({"zmiany_konsumpcji": round(change_pct, 9)})
