"""A linear programme, built from arrays and solved by HiGHS again and again as it changes."""

import time
from functools import cached_property
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike

from app.optimal.problem import Floats, Integers
from etl.errors import InputError


class OutOfTimeError(Exception):
    """The deadline passed before the programme was solved."""


def out_of_proportion(status: str = "no schedule") -> InputError:
    """Standing still is always a solution, so HiGHS fails only where its precision runs out."""
    return InputError(
        f"The solver lost its precision ({status}). That happens when the battery's size, the load "
        "and the prices are far out of proportion: check their units, or use a rule strategy."
    )


class Programme:
    """Add columns, rows and terms; from the first solve on, change only bounds."""

    def __init__(self, deadline: float) -> None:
        self.deadline = deadline  # on the clock of time.monotonic
        self.objective = np.inf
        self.values: Floats = np.empty(0)
        self._columns: list[Floats] = []
        self._rows: list[Floats] = []
        self._terms: list[Floats] = []
        self._column_count = self._row_count = 0

    def columns(
        self, count: int, cost: ArrayLike = 0, lower: ArrayLike = 0, upper: ArrayLike = np.inf
    ) -> Integers:
        self._columns.append(_table(count, cost, lower, upper))
        self._column_count += count
        return np.arange(self._column_count - count, self._column_count)

    def rows(self, count: int, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf) -> Integers:
        self._rows.append(_table(count, lower, upper))
        self._row_count += count
        return np.arange(self._row_count - count, self._row_count)

    def terms(self, rows: ArrayLike, columns: ArrayLike, factors: ArrayLike) -> None:
        """The three are broadcast against one another. A row takes a column only once."""
        self._terms.append(_table(np.broadcast(rows, columns).size, rows, columns, factors))

    def bound(self, columns: Integers, lower: ArrayLike, upper: ArrayLike) -> None:
        count = len(columns)
        self._highs.changeColsBounds(count, columns.astype(np.int32), *_table(count, lower, upper))

    def duals(self) -> Floats:
        return np.array(self._highs.getSolution().row_dual)

    def solve(self) -> None:
        """For a programme that always has a solution."""
        if not self.try_to_solve():
            raise out_of_proportion()

    def try_to_solve(self) -> bool:
        """False when the programme is infeasible."""
        highs, statuses = self._highs, highspy.HighsModelStatus
        for is_retry in (False, True):
            if (left_s := self.deadline - time.monotonic()) <= 0:
                raise OutOfTimeError
            highs.setOptionValue("time_limit", highs.getRunTime() + left_s)
            highs.run()
            status = highs.getModelStatus()
            if status == statuses.kOptimal:
                self.objective = highs.getObjectiveValue()
                self.values = np.array(highs.getSolution().col_value)
                return True
            # HiGHS stays at "unknown" where it cannot confirm that a class is just out of reach.
            if status in (statuses.kInfeasible, statuses.kUnboundedOrInfeasible) or (
                is_retry and status == statuses.kUnknown
            ):
                self.objective = np.inf
                return False
            if status == statuses.kTimeLimit:
                raise OutOfTimeError
            highs.clearSolver()  # a warm start can stall where a cold one does not
        raise out_of_proportion(highs.modelStatusToString(status))

    @cached_property
    def _highs(self) -> Any:
        terms = np.hstack(self._terms)
        terms = terms[:, np.abs(terms[2]) > 1e-12]
        rows, columns, factors = terms[:, np.argsort(terms[1], kind="stable")]
        starts = np.searchsorted(columns, np.arange(self._column_count))
        highs = highspy.Highs()
        for name, value in _OPTIONS.items():
            highs.setOptionValue(name, value)
        highs.passModel(
            self._column_count,
            self._row_count,
            len(factors),
            highspy.MatrixFormat.kColwise,
            highspy.ObjSense.kMinimize,
            0.0,
            *np.hstack(self._columns),
            *np.hstack(self._rows),
            starts.astype(np.int32),
            rows.astype(np.int32),
            np.ascontiguousarray(factors),
            np.zeros(self._column_count, np.int32),
        )
        return highs


# The programmes are small, well scaled and solved many times over: preparing them does not pay.
_OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": 1,  # Devex
    "small_matrix_value": 1e-12,
}


def _table(count: int, *lines: ArrayLike) -> Floats:
    table = np.empty((len(lines), count))
    for position, line in enumerate(lines):
        table[position] = line
    return table
