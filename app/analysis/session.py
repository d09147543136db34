"""A session holds stage 00 once and evaluates parameter changes on it, storing nothing.

Stage 00 lies in a temporary table of the session's own. Further connections get a copy of that
table, so all of them work on the same inputs, whatever is imported meanwhile.
"""

import json
import secrets
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import cached_property
from queue import SimpleQueue
from typing import Any, TypeVar

from psycopg import sql
from psycopg.pq import TransactionStatus
from psycopg.types.json import Jsonb

from app.analysis.series import Series
from app.analysis.simulation import Case, simulation
from app.db import Connection, connect, scalar
from app.errors import OperationError
from app.scenarios import Scenario

Changes = Mapping[str, object]
Item = TypeVar("Item")
Result = TypeVar("Result")

# The changes that can move the bill without a battery.
_SITE_LIMITS = (
    "pcc_import_mw",
    "pcc_export_mw",
    "curtail_at_negative_price",
    "contracted_power_mw",
    "unserved_cost_pln_mwh",
)


@dataclass(frozen=True)
class Screening:
    """Enough to rank a battery. Fade is scaled, and the result is not checked."""

    totals: dict[str, Any]
    economics: dict[str, Any]


@dataclass(frozen=True)
class Evaluation(Screening):
    """What `energia run` gives. `steps` are rows of stage 04, if they were asked for."""

    bill: dict[str, Any]
    cash_flow: list[dict[str, Any]]
    solver: dict[str, Any] | None
    warnings: list[str]
    steps: list[dict[str, Any]] | None


class Session:
    """Made by `of_scenario` or `of_series`. `table` has one row: `steps`, `p` and `rates`."""

    def __init__(self, connection: Connection, table: sql.Identifier, site: str | None) -> None:
        self.connection, self.table, self.site = connection, table, site
        self._twins: list[Session] = []
        self._costs_without_pln: dict[str, float] = {}

    @cached_property
    def parameters(self) -> dict[str, Any]:
        """The session's own, before any change."""
        return dict(self.select("to_jsonb(p)"))

    def select(self, expression: str, values: Mapping[str, Any] | None = None) -> Any:
        """An SQL expression over the session's `steps` and its unsettled `p`."""
        query = sql.SQL("select {} from {}").format(sql.SQL(expression), self.table)
        return scalar(self.connection, query, values)

    def case(self, changes: Changes) -> Case:
        """Changes to parameters that went into stage 00 are refused when the case is read."""
        query = sql.SQL(
            "select steps, util.settled(steps, util.what_if(p, {})) as p from {} offset 0"
        ).format(_json_literal(changes), self.table)
        strategy = str(changes.get("strategy", self.parameters["strategy"]))
        return Case(query, strategy.strip().lower())

    def what_if(self, expression: str, changes: Changes, values: Mapping[str, Any]) -> Any:
        """An SQL expression over a case's `steps` and `p`, without a simulation."""
        query = sql.SQL("select {} from ({}) as c")
        return scalar(
            self.connection, query.format(sql.SQL(expression), self.case(changes).query), values
        )

    def evaluate(self, changes: Changes | None = None, *, steps: bool = False) -> Evaluation:
        figures, _ = self.simulated(
            "util.evaluate(%(site)s, steps, p, result, %(with_steps)s, %(solver)s)",
            changes or {},
            {"site": self.site, "with_steps": steps},
        )
        return Evaluation(**figures)

    def screen(self, changes: Changes) -> Screening:
        values = {"without_pln": self.cost_without_battery_pln(changes)}
        figures, _ = self.simulated("util.screen(p, result, %(without_pln)s)", changes, values)
        return Screening(**figures)

    def simulated(
        self, expression: str, changes: Changes, values: Mapping[str, Any]
    ) -> tuple[Any, tuple[str, ...]]:
        """An SQL expression over a case's `steps`, `p` and `result`; and the solver's warnings."""
        case = self.case(changes)
        how = simulation(self.connection, case)
        query = sql.SQL(
            "select {} from (select steps, p, {} as result from ({}) as c offset 0) as s"
        ).format(sql.SQL(expression), how.expression, case.query)
        return scalar(
            self.connection, query, {"solver": None, **how.values, **values}
        ), how.warnings

    def cost_without_battery_pln(self, changes: Changes) -> float:
        limits = {name: changes[name] for name in _SITE_LIMITS if name in changes}
        if (key := repr(limits)) not in self._costs_without_pln:
            self._costs_without_pln[key] = self.select(
                "util.cost_without_battery_pln(steps, util.what_if(p, %(limits)s))",
                {"limits": Jsonb(limits)},
            )
        return self._costs_without_pln[key]

    def map(self, work: Callable[["Session", Item], Result], items: Iterable[Item]) -> list[Result]:
        """`work` on each item, in order, spread over the session's connections."""
        if not self._twins:
            return [work(self, item) for item in items]
        idle: SimpleQueue[Session] = SimpleQueue()
        for session in (self, *self._twins):
            idle.put(session)

        def on_an_idle_session(item: Item) -> Result:
            session = idle.get()
            try:
                return work(session, item)
            finally:
                idle.put(session)

        # Items start in order, so the first failure in order is a cause and not a consequence.
        with ThreadPoolExecutor(idle.qsize()) as pool:
            return list(pool.map(on_an_idle_session, items))

    @contextmanager
    def spread(self, url: str, connections: int) -> Iterator["Session"]:
        """Within the block, `map` uses this many connections in all."""
        with ExitStack() as stack:
            stack.callback(self._twins.clear)
            for _ in range(connections - 1):
                self._twins.append(stack.enter_context(self._twin(url)))
            yield self

    @contextmanager
    def repriced(self, factor: float) -> Iterator["Session"]:
        """The same site with every price of energy multiplied by `factor`."""
        source = sql.SQL("select r.* from {}, util.repriced(steps, p, %s) as r").format(self.table)
        with _holding(self.connection, self.site, source, [float(factor)]) as session:
            yield session

    @contextmanager
    def _twin(self, url: str) -> Iterator["Session"]:
        with connect(url) as other, _table(other) as table:
            out = sql.SQL("copy {} to stdout (format binary)").format(self.table)
            into = sql.SQL("copy {} from stdin (format binary)").format(table)
            with self.connection.cursor().copy(out) as source, other.cursor().copy(into) as target:
                for block in source:
                    target.write(block)
            twin = Session(other, table, self.site)
            twin._costs_without_pln = self._costs_without_pln
            yield twin
            twin._check_rates()

    def _check_rates(self) -> None:
        """Rates are the one input that the bill reads afresh."""
        if not self.select("rates = to_jsonb(util.rates(p))"):
            raise OperationError("The tariff's rates changed during the analysis: start it again.")


@contextmanager
def of_scenario(
    connection: Connection, scenario: Scenario, changes: Changes | None = None
) -> Iterator[Session]:
    """A stored scenario as it stands now. Any parameter may be among `changes`; none is saved."""
    source = sql.SQL(
        """
        select util.required_base(%(site)s, p), p from (
            select params.with_changes(params.of_scenario(%(site)s, %(name)s), %(changes)s) as p
            offset 0
        ) as given
        """
    )
    values = {"site": scenario.site, "name": scenario.name, "changes": Jsonb(dict(changes or {}))}
    with _holding(connection, scenario.site, source, values) as session:
        yield session


@contextmanager
def of_series(
    connection: Connection, series: Series, changes: Changes | None = None
) -> Iterator[Session]:
    """A site that is not stored, under the default parameters with `changes`."""
    source = sql.SQL(
        """
        select util.array_base(%s, %s, p, %b::float8[], %b::float8[], %b::float8[]), p
        from (select params.with_changes(params.defaults(), %s) as p offset 0) as given
        """
    )
    generation = [0] * len(series.load_mw) if series.generation_mw is None else series.generation_mw
    arrays = [list(map(float, a)) for a in (series.load_mw, generation, series.price_pln_mwh)]
    values = [series.start, series.step_minutes, *arrays, Jsonb(dict(changes or {}))]
    with _holding(connection, None, source, values) as session:
        yield session


@contextmanager
def _holding(
    connection: Connection, site: str | None, source: sql.Composable, values: Any
) -> Iterator[Session]:
    with _table(connection) as table:
        fill = sql.SQL(
            "insert into {} select steps, p, to_jsonb(util.rates(p)) from ({}) as s (steps, p)"
        )
        connection.execute(fill.format(table, source), values)
        session = Session(connection, table, site)
        yield session
        session._check_rates()


@contextmanager
def _table(connection: Connection) -> Iterator[sql.Identifier]:
    table = sql.Identifier("pg_temp", f"session_{secrets.token_hex(8)}")
    create = sql.SQL(
        """
        create table {0} (steps util.base_step[], p params.parameter_set, rates jsonb);
        alter table {0} alter steps set storage external, alter p set storage main
        """
    )
    connection.execute(create.format(table))
    try:
        yield table
    finally:
        # A failed transaction takes the table with it.
        usable = (TransactionStatus.IDLE, TransactionStatus.INTRANS)
        if connection.info.transaction_status in usable:
            connection.execute(sql.SQL("drop table {}").format(table))


def _json_literal(changes: Changes) -> sql.Composable:
    """Without a per cent sign, so that it can stand in a query with or without placeholders."""
    return sql.Literal(Jsonb(dict(changes), _dumps))


def _dumps(value: object) -> str:
    return json.dumps(value).replace("%", "\\u0025")
