"""The batteries that the walk ends near, replayed and billed in SQL with nothing stored."""

from typing import Any

from app.db import Connection
from app.model.estimates import added_figures
from app.model.session import of_scenario
from app.studies.advice.design import Design
from app.studies.advice.ladder import Rung
from app.studies.advice.terms import Terms

_SHOWN = (
    *("capex_pln", "annual_savings_pln", "npv_pln", "irr_pct", "payback_years", "cycles_per_year"),
    "break_even_capex_per_kwh",
)
_YEARS = """util.years(
    (steps[1]).ts_utc, (steps[cardinality(steps)]).ts_utc + (steps[1]).dt_h * interval '1 hour'
)"""


def count(steps: int, *, is_constrained: bool) -> int:
    """How many to bill before choosing. Only a limit makes a small error of an estimate matter."""
    return 8 if steps <= 3000 else 4 if is_constrained else 1


def billed(
    connection: Connection,
    terms: Terms,
    design: Design,
    baseline: Rung,
    variant: dict[str, Any] | None = None,
) -> dict[str, Any]:
    """The figures that the design would have as the rung after `baseline`."""
    changes = terms.changes | design.changes | (variant or {})
    with of_scenario(connection, terms.scenario, changes) as session:
        new = session.screen({})
        year = {
            "capacity_share": 1,
            "savings_pln": new.economics["annual_savings_pln"],
            "discharge_mwh": new.economics["annual_discharge_mwh"],
        }
        without_pln = session.reference_pln({}) / session.select(_YEARS)
        figures = added_figures(
            connection,
            session.parameters,
            [year, *session.degraded_years({}, new.economics)],
            design.pv_kwp - baseline.design.pv_kwp,
            baseline.figures["annual_cost_pln"] - without_pln,
            new.economics["other_income"],
        )
    return figures | {
        "self_consumption_pct": new.totals["self_consumption_pct"] or 0,
        "other_income": new.economics["other_income"],
    }


def row(design: Design, figures: dict[str, Any], is_feasible: bool) -> dict[str, Any]:
    return (
        design.described | {name: figures[name] for name in _SHOWN} | {"is_feasible": is_feasible}
    )
