"""What a scenario's last study simulated. A change of prices, tax or loan then needs no more."""

from collections.abc import Iterator
from contextlib import contextmanager

from psycopg.types.json import Jsonb

from app.db import scalar
from app.model.evaluator.model import Model
from app.model.scenarios import Scenario

_READ = """
    select results from util.study_memory where site = %s and scenario = %s and made_for = %s
"""
_WRITE = """
    insert into util.study_memory values (%s, %s, %s, %s) on conflict (site, scenario)
    do update set made_for = excluded.made_for, results = excluded.results
"""


@contextmanager
def remembering(model: Model, scenario: Scenario) -> Iterator[None]:
    """Give the model what is stored for the same data, and store what it knows after the block."""
    connection, key = model.connections.caller, [*scenario.key, model.ask("util.memory_key(p)")]
    for name, result in scalar(connection, _READ, key) or []:
        model.results.put(name, result)
    yield
    connection.execute(_WRITE, [*key, Jsonb(model.results.items())])
