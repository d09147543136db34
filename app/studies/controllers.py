"""The same battery under other controllers."""

from collections.abc import Mapping
from concurrent.futures import Future
from dataclasses import dataclass
from functools import partial
from typing import Any

from app.model.evaluator import SCHEDULED, Model, Year, facts
from app.studies import timer


@dataclass(frozen=True)
class Controlled:
    """The parameters that set one controller, the model under it, and its year."""

    changes: dict[str, Any]
    model: Model
    year: Year

    @property
    def savings_pln(self) -> float:
        return self.year.savings_pln


Started = Mapping[str, Future[Controlled]]


def start(model: Model, *more: str) -> Started:
    """Start billing a year under each simple rule that the model allows, and under `more`.

    The timer gets the hours that suit this battery. That takes longer, so it starts early.
    """
    names = dict.fromkeys([*more, "timer", *facts.rules(model)])
    return {name: model.start(partial(_controlled, model, name)) for name in names}


def best_rule(started: Started) -> tuple[str, Year]:
    """Return the simple rule that saves most, and its year."""
    years = {name: started[name].result().year for name in sorted(started.keys() - SCHEDULED)}
    return max(years.items(), key=lambda each: each[1].savings_pln)


def _controlled(model: Model, strategy: str) -> Controlled:
    changes = timer.choose(model).changes if strategy == "timer" else {"strategy": strategy}
    model = model.changed(changes | {"wear_cost_pln_mwh": 0})
    return Controlled(changes, model, model.bill())
