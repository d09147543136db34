"""What the solver returns."""

from collections.abc import Callable
from dataclasses import dataclass

from app.optimal.problem import Floats

Report = Callable[[str], None]


def silent(_: str) -> None:
    """A report that nobody reads."""


@dataclass(frozen=True)
class Schedule:
    """A flow for each step on the AC side, positive to charge.

    The objective is what the solver expects the schedule to cost, in the bill's lines that dispatch
    can move and in wear. No dispatch costs less than the bound. `day_ahead` has neither.
    """

    flow_mwh: Floats
    objective_pln: float | None = None
    bound_pln: float | None = None
    hit_time_limit: bool = False
    seconds: float = 0

    @property
    def figures(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "flow_mwh"}
