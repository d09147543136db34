"""The same battery under other controllers."""

from collections.abc import Mapping
from concurrent.futures import Future

from app.model.evaluator import SCHEDULED, Model, Year, facts

Started = Mapping[str, Future[Year]]


def start(model: Model, *more: str) -> Started:
    """Start billing a year under each simple rule that the model allows, and under `more`."""
    return {
        name: model.start(model.changed({"strategy": name, "wear_cost_pln_mwh": 0}).bill)
        for name in [*more, *facts.rules(model)]
    }


def best_rule(started: Started) -> tuple[str, Year]:
    """Return the simple rule that saves most, and its year."""
    years = {name: started[name].result() for name in sorted(started.keys() - SCHEDULED)}
    return max(years.items(), key=lambda each: each[1].savings_pln)
