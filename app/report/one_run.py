"""Reading many views of the newest run while a worker may publish a newer one."""

from collections.abc import Callable
from typing import TypeVar

from app.db import Connection, scalar
from app.model.runs import latest_run_id
from app.model.scenarios import Scenario
from app.panels.queries import Selection, whole_run
from etl.errors import OperationError
from etl.messages import Message

T = TypeVar("T")

# A scenario that was only advised on, and never run, is shown by the rung that is recommended.
_ADVISED = """
    select recommended_scenario from output.latest_advice as a
    where site = %s and scenario = %s
        and not exists (select from output.run where site = a.site and scenario = a.scenario)
"""


def out_of_date(connection: Connection, scenario: Scenario) -> Message | None:
    """Return the notice that the scenario's newest run is out of date, or None if it is not."""
    query = "select util.out_of_date_notice(util.run_out_of_date(%s, %s))"
    record = scalar(connection, query, scenario.key)
    return Message.from_record(record) if record else None


def read(connection: Connection, scenario: Scenario, work: Callable[[int, Selection], T]) -> T:
    """Return what `work` makes of the newest run. It is repeated if a newer run has arrived."""
    scenario = Scenario(scenario.site, scalar(connection, _ADVISED, scenario.key) or scenario.name)
    for _ in range(5):
        run_id = latest_run_id(connection, scenario)
        result = work(run_id, whole_run(connection, scenario, run_id))
        if latest_run_id(connection, scenario) == run_id:
            return result
    raise OperationError(
        Message(
            "runs_keep_arriving",
            "New runs of {scenario} keep arriving; try again in a moment.",
            scenario=scenario,
        )
    )
