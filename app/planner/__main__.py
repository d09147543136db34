"""`python -m app.planner` compiles the planner ahead of its first use."""

from dataclasses import replace

import numpy as np

from app.planner.cache import cache_folder, mark_complete
from app.planner.pricing import price
from app.planner.problem import Battery, DispatchProblem, Fees, StepArrays
from app.planner.solver import solve


def compile_all() -> None:
    """Plan an hour above the contracted power, which reaches all the compiled code."""
    one, zero, no = np.ones(1), np.zeros(1, np.int64), np.zeros(1, bool)
    steps = StepArrays(
        2 * one, one, one, one, one, one, one, one, one, zero, zero, no, zero, zero, no, zero
    )
    battery = Battery(1, 1, 1, 1, 1, 0, 1, 0, aux_mw=0, charges_from_grid=True)
    fees = Fees(1, 1, False, 0, 0, 0.5, 1, 0, class_limits=[], class_factors=[1])
    problem = DispatchProblem("optimal", "perfect", np.inf, 1, 1, battery, fees, steps)
    price(problem)  # in the order in which an advice needs them
    for strategy in ("mpc", "optimal"):
        solve(replace(problem, strategy=strategy))
    mark_complete()


if __name__ == "__main__":
    compile_all()
    print(f"The planner is compiled, in {cache_folder() or 'memory only: no folder is writable'}.")
