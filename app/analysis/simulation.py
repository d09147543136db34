"""How a session's steps and parameters become stages 01 to 04."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

from psycopg import sql
from psycopg.types.json import Jsonb

from app.db import Connection

SCHEDULED = ("optimal", "day_ahead")
_CUT_SHORT = "The solver reached solver_time_limit_s, so this schedule may be far from the best."
_report: ContextVar[Callable[[str], None]] = ContextVar("report", default=lambda _: None)


@dataclass(frozen=True)
class Case:
    """A what-if. `query` gives one row, with `steps` (stage 00) and `p` (settled parameters)."""

    query: sql.Composable
    strategy: str


@dataclass(frozen=True)
class Simulation:
    """An expression over a case's `steps` and `p` that gives util.summary_step[].

    `values` fills its named placeholders, and `warnings` are added to the result's.
    """

    expression: sql.Composable
    values: Mapping[str, Any] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()


def simulation(connection: Connection, case: Case) -> Simulation:
    """The one place where a strategy that needs a schedule gets it.

    Its values then include `solver`, the figures that util.solver_figures takes.
    """
    if case.strategy not in SCHEDULED:
        return Simulation(sql.SQL("util.simulate(steps, p)"))
    from app.optimal import problem, solver

    schedule = solver.solve(problem.read(connection, case.query), _report.get())
    return Simulation(
        sql.SQL("util.replay(steps, p, %(flow_mwh)b)"),
        {"flow_mwh": schedule.flow_mwh.tolist(), "solver": Jsonb(schedule.figures)},
        (_CUT_SHORT,) if schedule.hit_time_limit else (),
    )


@contextmanager
def reporting(report: Callable[[str], None]) -> Iterator[None]:
    """Within the block, the solver's progress in this thread goes to `report`."""
    token = _report.set(report)
    try:
        yield
    finally:
        _report.reset(token)
