"""What the planner returns."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from app.planner.problem import Floats

Report = Callable[[str], None]
Codes = NDArray[np.int16]

PRICE, CLASS, PEAK, SURPLUS = 1, 2, 3, 4  # what drove a step; util.offered_reasons names them


def silent(_: str) -> None:
    """Ignore a report of progress."""


@dataclass(frozen=True)
class Schedule:
    """A flow for each step on the AC side, positive to charge.

    The objective is what the planner expects the schedule to cost, in the bill's lines that
    dispatch can move and in wear. No dispatch costs less than the bound. Only `optimal` has those
    two, and only `mpc` has reasons.
    """

    flow_mwh: Floats
    objective_pln: float | None = None
    bound_pln: float | None = None
    hit_time_limit: bool = False
    seconds: float = 0
    reasons: Codes | None = None

    @property
    def figures(self) -> dict[str, object]:
        names = ("objective_pln", "bound_pln", "hit_time_limit", "seconds")
        return {name: getattr(self, name) for name in names}
