"""A snapshot under one set of parameters: its plan, its bill and its value."""

import hashlib
import json
import threading
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from concurrent.futures import Future
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any, Self, TypeVar

from psycopg import sql
from psycopg.types.json import Jsonb

from app.core import progress
from app.db import Connection, scalar
from app.model.evaluator.connections import Connections
from app.model.figures import Evaluation, Figures, Year, with_verdicts
from etl import messages

if TYPE_CHECKING:
    from app.planner.problem import DispatchProblem
    from app.planner.schedule import Schedule

Changes = Mapping[str, object]
Item = TypeVar("Item")
Result = TypeVar("Result")

SCHEDULED = ("optimal", "day_ahead", "mpc")
WITHOUT_ARBI = (*SCHEDULED, "timer")  # these steer the whole battery, as util.resolved has it
# The shares of its capacity at which an aged battery is planned. They are fixed, so that a schedule
# does not depend on the investment's parameters. The years in between are interpolated.
AGED_SHARES = (0.85, 0.7)

YEAR = "jsonb_populate_record(null::util.year_figures, %(year)s)"
_P = "jsonb_populate_record(null::params.parameter_set, %(parameters)s)"
_GIVEN = f"util.repriced({_P}, %(price_factor)s)"
_NEW_STAGE_TABLE = """
    create table {0} (key text, steps util.base_step[]);
    alter table {0} alter steps set storage external
"""
# These parameters describe the battery alone. They do not move the cost that it is compared with.
OF_BATTERY = (
    *("emax", "c_rate_ch", "c_rate_dis", "eta_ch", "eta_dis", "wear_cost_pln_mwh", "cycle_life"),
    *("capex_per_kwh", "capex_per_kw", "capex_fixed_pln"),
)
OF_TIMER = (
    *("timer_charge_hours", "timer_discharge_hours"),
    *("timer_spread_evenly", "timer_charge_on_free_days"),
)
_OF_CONTROLLER = ("strategy", "procent_arbitrazu", "forecast", *OF_TIMER)
_WITHOUT_BATTERY = ("reference_pln", "without_battery_pln")


class Memo:
    """The last few results of slow work. Threads share it."""

    def __init__(self, size: int) -> None:
        self._size, self._lock = size, threading.Lock()
        self._known: dict[Hashable, Any] = {}

    def get(self, key: Hashable, work: Callable[[], Result]) -> Result:
        found: Result | None = self.peek(key)
        return self.put(key, work() if found is None else found)

    def peek(self, key: Hashable) -> Any:
        return self._known.get(key)

    def put(self, key: Hashable, result: Result) -> Result:
        with self._lock:
            self._known.pop(key, None)
            self._known[key] = result
            if len(self._known) > self._size:
                del self._known[next(iter(self._known))]
        return result

    def items(self) -> list[tuple[Hashable, Any]]:
        """Return the keys and the results, the least recently used first."""
        with self._lock:
            return list(self._known.items())


@dataclass(frozen=True)
class _Shared:
    """What a model shares with those that are made from it."""

    connections: Connections
    base_parameters: list[str]
    money_parameters: list[str]
    results: Memo = field(default_factory=lambda: Memo(400))
    problems: Memo = field(default_factory=lambda: Memo(3))
    plans: Memo = field(default_factory=lambda: Memo(48))
    references: dict[Hashable, dict[str, float]] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Model:
    """It never changes: `changed` and `repriced` give new ones on the same snapshot.

    `price_factor` multiplies every price of energy, and `spread_factor` the distance of each market
    price from the mean of its day.
    """

    _shared: _Shared
    parameters: dict[str, Any]
    price_factor: float = 1
    spread_factor: float = 1

    @classmethod
    def of(cls, connections: Connections) -> Self:
        with connections.reading() as connection:
            names = scalar(connection, "select util.base_parameters()")
            money = scalar(connection, "select util.money_parameters()")
            copied = scalar(connection, "select header -> 'parameters' from util.snapshot_header")
        return cls(_Shared(connections, names, money), connections.snapshot.parameters or copied)

    @property
    def connections(self) -> Connections:
        return self._shared.connections

    @property
    def results(self) -> Memo:
        """Return the results of `remembered`, which can outlive the model; see `memory`."""
        return self._shared.results

    @property
    def is_scheduled(self) -> bool:
        return self.parameters["strategy"] in SCHEDULED

    def changed(self, changes: Changes) -> Self:
        """Return the model with other parameters. They are checked as if they were saved."""
        if not changes:
            return self
        query = f"to_jsonb(params.with_changes({_P}, %(changes)s))"
        return replace(self, parameters=self.ask(query, changes=Jsonb(dict(changes))))

    def repriced(self, *, price_factor: float = 1, spread_factor: float = 1) -> Self:
        return replace(self, price_factor=price_factor, spread_factor=spread_factor)

    def start(self, work: Callable[[], Result]) -> Future[Result]:
        return self.connections.start(work)

    def map(self, work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
        """Return the work's result for each item, in order. The threads share the items."""
        started = [self.start(partial(work, item)) for item in items]
        return [each.result() for each in started]

    def result_key(self, *question: object) -> str:
        """Return the key of a question to this model, whatever its prices, tax and loan are."""
        simulated = self.parameters | dict.fromkeys(self._shared.money_parameters)
        return self._key(simulated | {"": question})

    def remembered(self, question: Sequence[object], work: Callable[[], Result]) -> Result:
        """Return the work's result, unless it is known. The question and the result are JSON."""
        return self.results.get(self.result_key(*question), work)

    def bill(
        self,
        *,
        with_totals: bool = False,
        with_baseline: bool = False,
        baseline_contract: Changes | None = None,
        is_checked: bool = False,
    ) -> Year:
        """Return the new battery's year, from one simulation and its bill.

        `with_baseline` adds the baseline of the generation that the scenario pays for. With
        `baseline_contract` it is the site with nothing new, under that tariff and contracted
        power. `is_checked` holds the simulation to its invariants.
        """
        site = self.parameters | dict.fromkeys(OF_BATTERY + _OF_CONTROLLER)
        key = (self._key(site), self.parameters["emax"] > 0)
        asked = {
            "with_baseline": with_baseline or baseline_contract is not None,
            "with_totals": with_totals,
            "is_checked": is_checked,
        }

        def billed() -> dict[str, Any]:
            known = self._shared.references.get(key, {})
            found = self.simulate(
                "util.billed(steps, p, result, %(reference_pln)s, %(with_baseline)s, "
                "%(contract)s, %(with_totals)s, %(is_checked)s)",
                reference_pln=known.get("reference_pln"),
                contract=baseline_contract and Jsonb(baseline_contract),
                **asked,
            )
            return {**found, **known}

        found = self.remembered(["bill", asked, baseline_contract], billed)
        self._shared.references[key] = {name: found[name] for name in _WITHOUT_BATTERY}
        return Year.of(found)

    def aged(self, year: Year) -> Year:
        """Return a year from `bill` with the aged battery simulated, as a run has it."""

        def simulated() -> Any:
            if self.is_scheduled:
                parts = self.map(partial(self._aged_year, year.reference_pln), AGED_SHARES)
                return [each for part in parts for each in part]
            query = "to_jsonb(util.degraded_years(steps, p, %(pln)s::float8, %(mwh)s::float8))"
            return self.select(query, pln=year.reference_pln, mwh=year.discharge_mwh)

        if not self.parameters["emax"]:
            return year
        return replace(year, degraded=self.remembered(["aged"], simulated))

    def value(self, year: Year, capex_factor: float = 1) -> Figures:
        """Return the figures of util.valued: what the year is worth against its baseline."""
        query = f"util.valued(p, {YEAR}, %(capex_factor)s::float8)"
        return dict(self.ask(query, year=Jsonb(asdict(year)), capex_factor=capex_factor))

    def evaluate(self, aged: Year | None = None, *, steps: bool = False) -> Evaluation:
        """Return all that a run would store, checked in the same way.

        `aged` is a result of the method of that name. It saves simulating the aged battery again.
        """
        solver = None
        if self.is_scheduled:
            solver = Jsonb(self.plan(with_bound=True).figures)
            aged = aged or self.aged(self.bill())
        found: Evaluation = self.simulate(
            "util.evaluate(%(site)s, steps, p, result, %(solver)s, "
            "util.battery_years(%(degraded)s), %(with_steps)s)",
            with_bound=True,
            solver=solver,
            degraded=aged and Jsonb(aged.degraded),
            with_steps=steps,
        )
        found["warnings"] = messages.read(found["warnings"])
        with_verdicts(found["economics"])
        return found

    def problem(self) -> "DispatchProblem":
        """Return all that the planner reads."""
        from app.planner.problem import of_row

        def read() -> "DispatchProblem":
            return of_row(self.row("(select * from util.dispatch_problem(steps, p))"))

        return self._shared.problems.get(self._key(self.parameters), read)

    def plan(self, capacity_share: float = 1, *, with_bound: bool = False) -> "Schedule":
        """Return the schedule of the battery with a share of its capacity, and the same power."""
        with_bound = with_bound and self.parameters["strategy"] == "optimal"

        def solve() -> "Schedule":
            from app.planner import compiled, solver

            problem = self.problem()
            if capacity_share != 1:
                capacity_mwh = capacity_share * problem.battery.capacity_mwh
                problem = problem.with_battery(capacity_mwh=capacity_mwh)
            with compiled.announcing(progress.report):
                return solver.solve(problem, with_bound=with_bound)

        key = (self._key(self.parameters), capacity_share, with_bound)
        return self._shared.plans.get(key, solve)

    def ask(self, expression: str, **values: Any) -> Any:
        """Return an SQL expression over the parameters `p` and `%(site)s`."""
        query = sql.SQL(f"select {expression} from {_GIVEN} as p")
        with self.connections.reading() as connection:
            return scalar(connection, query, self._values | values)

    def select(self, expression: str, **values: Any) -> Any:
        """Return an SQL expression over `steps` (stage 00), `given` and `p`.

        `given` are the parameters as they are, and `p` has those that were left open resolved.
        """
        return self.row(f"(select {expression} as value)", **values)["value"]

    def simulate(self, expression: str, *, with_bound: bool = False, **values: Any) -> Any:
        """Return an SQL expression over `steps`, `p` and `result`, which is stage 04."""
        flow_mwh = self.plan(with_bound=with_bound).flow_mwh.tolist() if self.is_scheduled else None
        result = "(select util.replay(steps, p, %(flow_mwh)b::float8[]) as result offset 0)"
        query = f"(select {expression} as value from {result} as simulated)"
        return self.row(query, flow_mwh=flow_mwh, **values)["value"]

    def row(self, subquery: str, **values: Any) -> dict[str, Any]:
        """Return the first row of a subquery over the names that `select` has."""
        query = sql.SQL(
            f"""
            select found.* from (
                select steps, given, util.resolved(steps, given) as p from (
                    select steps || '{{{{}}}}'::util.base_step[] as steps, {_GIVEN} as given
                    from {{}} where key = %(stage_key)s offset 0
                ) as unpacked offset 0
            ) as staged, lateral {{}} as found
            """
        ).format(self.connections.stage_table, sql.SQL(subquery))
        with self.connections.reading() as connection:
            self._make_stage(connection)
            return connection.execute(query, self._values | values, binary=True).fetchall()[0]

    def _make_stage(self, connection: Connection) -> None:
        """Compute stage 00, unless this connection has it already."""
        table, snapshot = self.connections.stage_table, self.connections.snapshot
        if not scalar(connection, "select to_regclass(%s)", [table.as_string(connection)]):
            connection.execute(sql.SQL(_NEW_STAGE_TABLE).format(table))
        is_there = sql.SQL("select true from {} where key = %s").format(table)
        if scalar(connection, is_there, [self._stage_key]):
            return
        steps = snapshot.steps
        if self.spread_factor != 1:
            steps = f"util.with_spreads(%(site)s, {steps}, p, %(spread_factor)s)"
        if self.price_factor != 1:
            steps = f"util.repriced({steps}, p, %(price_factor)s)"
        insert = f"insert into {{}} select %(stage_key)s, {steps} from {_P} as p"
        connection.execute(sql.SQL(insert).format(table), self._values | dict(snapshot.values))

    def _aged_year(self, reference_pln: float | None, share: float) -> list[dict[str, float]]:
        return list(
            self.select(
                "to_jsonb(util.degraded_years("
                "steps, p, %(shares)s::float8[], %(flow_mwh)b::float8[], %(reference_pln)s))",
                shares=[share],
                flow_mwh=self.plan(share).flow_mwh.tolist(),
                reference_pln=reference_pln,
            )
        )

    @property
    def _values(self) -> dict[str, Any]:
        return {
            "site": self.connections.snapshot.site,
            "parameters": Jsonb(self.parameters),
            "price_factor": float(self.price_factor),
            "spread_factor": float(self.spread_factor),
            "stage_key": self._stage_key,
        }

    @property
    def _stage_key(self) -> str:
        return self._key({name: self.parameters[name] for name in self._shared.base_parameters})

    def _key(self, parameters: Mapping[str, Any]) -> str:
        text = json.dumps([parameters, self.price_factor, self.spread_factor], sort_keys=True)
        return hashlib.sha256(text.encode()).hexdigest()
