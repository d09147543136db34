"""How a session's steps and parameters become stages 01 to 04."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from psycopg import sql

from app.db import Connection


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
    """The one place where a strategy that needs a schedule gets it."""
    return Simulation(sql.SQL("util.simulate(steps, p)"))
