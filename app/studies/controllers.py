"""The same battery under other controllers."""

from collections.abc import Mapping
from typing import Any

from app.db import Connection, scalar
from app.model.scenarios import Scenario
from app.model.session import Changes, of_scenario
from app.model.simulation import SCHEDULED
from app.model.workers import Workers

Tried = Mapping[str, Mapping[str, Any]]

_NEED_A_LIMIT = ("peak_shaving", "stacked")
_HAS_LIMIT = "(p).tariff <> 'none' or util.peak_limit_mw(p) is not null"


def tried(workers: Workers[Connection], scenario: Scenario, changes: Changes, *more: str) -> Tried:
    """The screened economics under each simple rule that the scenario allows, and under `more`."""

    def screened(connection: Connection, part: int) -> Tried:
        names = scalar(connection, "select array_agg(strategy) from params.strategy")
        with of_scenario(connection, scenario, changes) as session:
            left_out = SCHEDULED + (() if session.select(_HAS_LIMIT) else _NEED_A_LIMIT)
            strategies = [*more, *(name for name in names if name not in left_out)]
            return {
                name: session.screen({"strategy": name, "wear_cost_pln_mwh": 0}).economics
                for name in strategies[part :: workers.count]
            }

    parts = workers.map(screened, range(workers.count))
    return {name: economics for part in parts for name, economics in part.items()}


def best_rule(economics: Tried) -> str:
    """The simple rule that saves most."""
    rules = sorted(economics.keys() - SCHEDULED)
    return max(rules, key=lambda name: economics[name]["annual_savings_pln"])
