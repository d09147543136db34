"""How a session's steps and parameters become stages 01 to 04."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

from psycopg import sql
from psycopg.types.json import Jsonb

from app.db import Connection, scalar

Years = list[dict[str, float]]  # each as util.battery_year

SCHEDULED = ("optimal", "day_ahead", "mpc")
_report: ContextVar[Callable[[str], None]] = ContextVar("report", default=lambda _: None)


@dataclass(frozen=True)
class Case:
    """A what-if. `query` gives one row, with `steps` (stage 00) and `p` (resolved parameters)."""

    query: sql.Composable
    strategy: str

    @property
    def is_scheduled(self) -> bool:
        return self.strategy in SCHEDULED


def simulated(
    connection: Connection, case: Case, expression: str, values: Mapping[str, Any]
) -> Any:
    """An SQL expression over a case's `steps`, `p` and `result`.

    This is the one place where a strategy that needs a schedule gets it. The expression may name
    `%(solver)s`, the figures that util.solver_figures takes.
    """
    planned: dict[str, Any] = {"flow_mwh": None, "solver": None}
    if case.is_scheduled:
        from app.model import problems as problem
        from app.planner import solver

        posed = problem.read(connection, case.query)
        schedule = solver.solve(
            posed, _report.get(), with_bound=values.get("reference_pln") is None
        )
        planned = {"flow_mwh": schedule.flow_mwh.tolist(), "solver": Jsonb(schedule.figures)}
    query = sql.SQL(
        "select {} from (select steps, p, util.replay(steps, p, %(flow_mwh)b::float8[]) as result"
        " from ({}) as c offset 0) as s"
    ).format(sql.SQL(expression), case.query)
    return scalar(connection, query, planned | dict(values))


def planned_years(connection: Connection, case: Case, reference_pln: float) -> Years:
    """The degraded years of a case whose strategy needs a schedule."""
    from app.model import problems as problem
    from app.planner import degradation

    plans = degradation.degraded_plans(problem.read(connection, case.query), _report.get())
    query = sql.SQL(
        "select to_jsonb(util.degraded_years("
        "steps, p, %(shares)s::float8[], %(flow_mwh)b::float8[], %(reference_pln)s)) from ({}) as c"
    ).format(case.query)
    return list(scalar(connection, query, {**plans, "reference_pln": reference_pln}))


@contextmanager
def reporting(report: Callable[[str], None]) -> Iterator[None]:
    """Within the block, the solver's progress in this thread goes to `report`."""
    token = _report.set(report)
    try:
        yield
    finally:
        _report.reset(token)
