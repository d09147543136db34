"""The one model under every study: a site as it was at one moment, and what changes would do to it.

with evaluator.of_scenario(connection, scenario, url=url) as model:
    larger = model.changed({"emax": 4})
    npv_pln = larger.value(larger.aged(larger.bill()))["npv_pln"]
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager

from app.db import Connection
from app.model.evaluator import snapshots
from app.model.evaluator.connections import Connections
from app.model.evaluator.model import OF_TIMER, SCHEDULED, WITHOUT_ARBI, Changes, Model
from app.model.figures import Baseline, Evaluation, Figures, Year
from app.model.scenarios import Scenario
from app.model.series import SiteArrays
from etl.errors import OperationError
from etl.messages import N_

__all__ = [
    "OF_TIMER",
    "SCHEDULED",
    "WITHOUT_ARBI",
    "Baseline",
    "Changes",
    "Evaluation",
    "Figures",
    "Model",
    "Year",
    "live",
    "of_arrays",
    "of_scenario",
]

THREADS = min(4, os.cpu_count() or 1)


@contextmanager
def of_scenario(
    connection: Connection,
    scenario: Scenario,
    changes: Changes | None = None,
    url: str | None = None,
    threads: int | None = None,
) -> Iterator[Model]:
    """Yield the model of a stored scenario with `changes`, which are not saved.

    It has what the caller's transaction has written so far, and nothing that is saved later. With
    the database's `url`, it works on several connections at once.
    """
    with connection.transaction():
        snapshot = snapshots.take(connection, scenario, changes or {})
        with _opened(connection, snapshot, url, threads) as model:
            yield model


@contextmanager
def of_arrays(
    connection: Connection,
    series: SiteArrays,
    changes: Changes | None = None,
    url: str | None = None,
    threads: int | None = None,
) -> Iterator[Model]:
    """Yield the model of a site that is not stored, under the default parameters with `changes`."""
    with connection.transaction():
        snapshot = snapshots.of_arrays(connection, series, changes or {})
        with _opened(connection, snapshot, url, threads) as model:
            yield model


@contextmanager
def live(connection: Connection, scenario: Scenario) -> Iterator[Model]:
    """Yield a model that reads the stored tables themselves, for one run or a quick check."""
    with connection.transaction():
        snapshot = snapshots.uncopied(connection, scenario)
        with Connections(connection, snapshot) as connections:
            yield Model.of(connections)


@contextmanager
def _opened(
    connection: Connection, snapshot: snapshots.Snapshot, url: str | None, threads: int | None
) -> Iterator[Model]:
    with Connections(connection, snapshot, url, threads or THREADS) as connections:
        model = Model.of(connections)
        rates = model.ask("util.rates_in_reach(p)")
        yield model
        if model.ask("util.rates_in_reach(p)") != rates:
            raise OperationError(
                N_("The tariff's rates changed during the analysis: start it again.")
            )
