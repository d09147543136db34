"""An investment's NPV, split between its PV and its battery. So good PV hides no bad battery."""

from collections.abc import Sequence

from app.model.evaluator import Figures, Model, Year, facts
from app.studies.risk.declaration import NpvByMeasure, Percentile

_NO_BATTERY = {"emax": 0, "reserve_mw": 0, "dsr_pln_kw_year": 0}


def buys_generation(model: Model, year: Year) -> bool:
    """Return whether the year's baseline lacks any of the model's generation."""
    before = year.baseline
    return bool(before and (before.installed_capex_pln or model.parameters["new_pv_mw"]))


def valued(model: Model, year: Year, capex_factor: float = 1) -> Figures:
    """Return the figures of `Model.value`, with npv_by_measure_pln."""
    whole, pv_pln = model.value(year, capex_factor), 0.0
    if not model.parameters["emax"]:
        pv_pln = whole["npv_pln"]
    elif buys_generation(model, year):
        pv_pln = model.changed(_NO_BATTERY).value(year.without_battery(), capex_factor)["npv_pln"]
    return {**whole, "npv_by_measure_pln": _split(whole["npv_pln"], pv_pln)}


def percentiles(
    model: Model, years: Sequence[Year], seed: int, draws: int
) -> tuple[Figures, list[Percentile]]:
    """Return the figures of util.npv_percentiles, and each percentile with its measures."""
    whole = facts.npv_percentiles(model, years, seed, draws)
    pv: Figures = {} if model.parameters["emax"] else whole
    if model.parameters["emax"] and buys_generation(model, years[0]):
        alone = [year.without_battery() for year in years]
        pv = facts.npv_percentiles(model.changed(_NO_BATTERY), alone, seed, draws)
    keys = {name: f"npv_{name}_pln" for name in ("p10", "p50", "p90")}
    return whole, [
        {"name": n, "npv_pln": whole[key], "npv_by_measure_pln": _split(whole[key], pv.get(key, 0))}
        for n, key in keys.items()
    ]


def _split(whole_pln: float, pv_pln: float) -> NpvByMeasure:
    return {"pv": pv_pln, "battery": whole_pln - pv_pln}
