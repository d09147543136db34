"""A session holds stage 00 once and evaluates parameter changes on it, storing nothing.

Stage 00 lies in a temporary table of the session's own. Further connections get a copy of that
table, so all of them work on the same inputs, whatever is imported meanwhile.
"""

import json
import secrets
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

from psycopg import sql
from psycopg.pq import TransactionStatus
from psycopg.types.json import Jsonb

from app.db import Connection, connect, scalar
from app.model.runs.stored import with_verdicts
from app.model.scenarios import Scenario
from app.model.series import SiteArrays
from app.model.simulation import Case, Years, planned_years, simulated
from app.model.workers import Workers
from etl import messages
from etl.errors import OperationError
from etl.messages import Message

Changes = Mapping[str, object]
Item = TypeVar("Item")
Result = TypeVar("Result")

# The changes that can move the cost which a battery is compared with.
_SITE_LIMITS = (
    "pcc_import_mw",
    "pcc_export_mw",
    "curtail_at_negative_price",
    "contracted_power_mw",
    "contracted_power_with_battery_mw",
    "unserved_cost_pln_mwh",
)
_EVALUATE = """util.evaluate(
    %(site)s, steps, p, result, %(solver)s, util.battery_years(%(degraded)s), %(reference_pln)s,
    %(with_steps)s
)"""


@dataclass(frozen=True)
class Screening:
    """Enough to rank a battery. Degradation is scaled, and the result is not checked."""

    totals: dict[str, Any]
    economics: dict[str, Any]


@dataclass(frozen=True)
class Evaluation(Screening):
    """What `energia run` gives. `steps` are rows of stage 04, if they were asked for."""

    bill: dict[str, Any]
    cash_flow: list[dict[str, Any]]
    solver: dict[str, Any] | None
    warnings: list[Message]
    steps: list[dict[str, Any]] | None


class Session:
    """Made by `of_scenario` or `of_series`. `table` has one row: `steps`, `p` and `rates`."""

    def __init__(self, connection: Connection, table: sql.Identifier, site: str | None) -> None:
        self.connection, self.table, self.site = connection, table, site
        self._twins: list[Session] = []
        self._references_pln: dict[str, float] = {}

    @cached_property
    def parameters(self) -> dict[str, Any]:
        """The session's own, before any change."""
        return dict(self.select("to_jsonb(p)"))

    def select(self, expression: str, values: Mapping[str, Any] | None = None) -> Any:
        """An SQL expression over the session's `steps` and its `p` as it was given."""
        query = sql.SQL("select {} from {}").format(sql.SQL(expression), self.table)
        return scalar(self.connection, query, values)

    def case(self, changes: Changes) -> Case:
        """Changes to parameters that went into stage 00 are refused when the case is read."""
        query = sql.SQL(
            "select steps, util.resolved(steps, util.what_if(p, {})) as p from {} offset 0"
        ).format(_json_literal(changes), self.table)
        strategy = str(changes.get("strategy", self.parameters["strategy"]))
        return Case(query, strategy.strip().lower())

    def what_if(self, expression: str, changes: Changes, values: Mapping[str, Any]) -> Any:
        """An SQL expression over a case's `steps` and `p`, without a simulation."""
        query = sql.SQL("select {} from ({}) as c")
        return scalar(
            self.connection, query.format(sql.SQL(expression), self.case(changes).query), values
        )

    def evaluate(
        self, changes: Changes | None = None, *, steps: bool = False, degraded: Years | None = None
    ) -> Evaluation:
        """`degraded` saves simulating those years again."""
        changes = changes or {}
        if degraded is None and self.case(changes).is_scheduled:
            degraded = self.degraded_years(changes, {})
        years = None if degraded is None else Jsonb(degraded)
        figures = self._evaluated(changes, degraded=years, with_steps=steps)
        figures["warnings"] = messages.read(figures["warnings"])
        with_verdicts(figures["economics"])
        return Evaluation(**figures)

    def screen(self, changes: Changes) -> Screening:
        return Screening(**self._evaluated(changes, reference_pln=self.reference_pln(changes)))

    def _evaluated(self, changes: Changes, **given: object) -> dict[str, Any]:
        values = {"site": self.site, "degraded": None, "reference_pln": None, "with_steps": False}
        return dict(self.simulated(_EVALUATE, changes, values | given))

    def simulated(self, expression: str, changes: Changes, values: Mapping[str, Any]) -> Any:
        """An SQL expression over a case's `steps`, `p` and `result`."""
        return simulated(self.connection, self.case(changes), expression, values)

    def degraded_years(self, changes: Changes, economics: Mapping[str, Any]) -> Years:
        """The battery's year with less capacity. A rule needs its `economics` when new."""
        case, reference_pln = self.case(changes), self.reference_pln(changes)
        if case.is_scheduled:
            return planned_years(self.connection, case, reference_pln)
        query = (
            "to_jsonb(util.degraded_years(steps, p, %(reference_pln)s, %(annual_discharge_mwh)s))"
        )
        return list(self.what_if(query, changes, {**economics, "reference_pln": reference_pln}))

    def economics(
        self, changes: Changes, year: Mapping[str, Any], degraded: Years
    ) -> dict[str, Any]:
        """The investment case of a year that is already simulated."""
        query = """util.ranked_economics(
            p, %(annual_savings_pln)s, %(annual_discharge_mwh)s, util.battery_years(%(degraded)s),
            %(earning)s
        )"""
        values = {**year, "degraded": Jsonb(degraded), "earning": Jsonb(year.get("other_income"))}
        return dict(self.what_if(query, changes, values))

    def reference_pln(self, changes: Changes) -> float:
        """The cost of the period from which a battery's saving is counted."""
        limits = {name: changes[name] for name in _SITE_LIMITS if name in changes}
        limits["emax"] = int(changes.get("emax", self.parameters["emax"]) != 0)
        if (key := repr(limits)) not in self._references_pln:
            bare = limits | {"strategy": "greedy", "reserve_mw": 0}
            self._references_pln[key] = self.what_if("util.reference_cost_pln(steps, p)", bare, {})
        return self._references_pln[key]

    def map(self, work: Callable[["Session", Item], Result], items: Iterable[Item]) -> list[Result]:
        """`work` on each item, in order, spread over the session's connections."""
        return Workers([self, *self._twins]).map(work, items)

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
            twin._references_pln = self._references_pln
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
    connection: Connection, series: SiteArrays, changes: Changes | None = None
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
