"""Reading many views of the newest run while a worker may publish a newer one."""

from collections.abc import Callable
from typing import TypeVar

from app.db import Connection, scalar
from app.model.runs import latest_run_id
from app.model.scenarios import Scenario
from app.panels.queries import Selection, whole_run
from etl.errors import OperationError

T = TypeVar("T")

# A scenario that was only advised on, and never run, is shown by the rung that is recommended.
_ADVISED = """
    select recommended_scenario from output.latest_advice as a
    where site = %s and scenario = %s
        and not exists (select from output.run where site = a.site and scenario = a.scenario)
"""


def read(connection: Connection, scenario: Scenario, work: Callable[[int, Selection], T]) -> T:
    """Do the work again if the run changed under it, so that no file mixes two runs."""
    scenario = Scenario(scenario.site, scalar(connection, _ADVISED, scenario.key) or scenario.name)
    for _ in range(5):
        run_id = latest_run_id(connection, scenario)
        result = work(run_id, whole_run(connection, scenario, run_id))
        if latest_run_id(connection, scenario) == run_id:
            return result
    raise OperationError(f"New runs of {scenario} keep arriving; try again in a moment.")
