"""Sites, scenarios and their parameters. The rules are the database's; these only call it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from psycopg.types.json import Jsonb

from app.db import Connection, scalar, translated_errors
from etl.errors import InputError, Refusal
from etl.messages import N_


@dataclass(frozen=True)
class Scenario:
    site: str = "default"
    name: str = "default"

    def __str__(self) -> str:
        return N_(f'site "{self.site}", scenario "{self.name}"')

    @property
    def key(self) -> list[str]:
        """As the arguments of a query."""
        return [self.site, self.name]


def parse_assignments(assignments: Iterable[str]) -> dict[str, str]:
    """NAME=VALUE pairs. The values stay text: the database reads and checks them."""
    changes = {}
    for assignment in assignments:
        name, equals, value = assignment.partition("=")
        if not equals:
            raise Refusal(
                "bad_assignment",
                '"{assignment}" is not NAME=VALUE, such as emax=4.',
                assignment=assignment,
            )
        changes[name.strip()] = value
    return changes


def require(connection: Connection, scenario: Scenario) -> None:
    connection.execute("select params.require_scenario(%s, %s)", scenario.key)


def require_own(connection: Connection, scenario: Scenario) -> None:
    """Refuse a scenario that an advice keeps as one of its rungs."""
    connection.execute("select util.scenario_to_advise(%s, %s, false)", scenario.key)


def ensure(connection: Connection, scenario: Scenario) -> bool:
    """Create the site and the scenario if need be; say whether that was so."""
    return bool(scalar(connection, "select params.ensure_scenario(%s, %s)", scenario.key))


def save(connection: Connection, scenario: Scenario, changes: Mapping[str, object]) -> bool:
    """Change some parameters and keep the others; say whether anything differed."""
    arguments = [*scenario.key, Jsonb(dict(changes))]
    return bool(scalar(connection, "select params.save(%s, %s, %s)", arguments))


def give(connection: Connection, scenario: Scenario, changes: Mapping[str, object]) -> bool:
    """Save a user's own values. Each then counts as given, even if it is the default."""
    differed = save(connection, scenario, changes)
    query = "insert into params.given select %s, %s, unnest(%s::text[]) on conflict do nothing"
    connection.execute(query, [*scenario.key, list(changes)])
    return differed


def given(connection: Connection, scenario: Scenario) -> set[str]:
    """Return the names of the parameters that were saved by `give`."""
    query = "select array(select name from params.given where site = %s and scenario = %s)"
    return set(scalar(connection, query, scenario.key))


def reset(connection: Connection, scenario: Scenario, names: Iterable[str] | None = None) -> None:
    """Give these parameters, or all, their defaults. They no longer count as given."""
    values = defaults(connection)
    names = list(values if names is None else values.keys() & names)
    save(connection, scenario, {name: values[name] for name in names})
    query = "delete from params.given where site = %s and scenario = %s and name = any(%s)"
    connection.execute(query, [*scenario.key, names])


def refusals(connection: Connection, changes: Mapping[str, object]) -> dict[str, InputError]:
    """Return, by its name, why each unknown parameter or impossible value would be refused."""
    found = {}
    for name, value in changes.items():
        try:
            with translated_errors(), connection.transaction():
                connection.execute("select params.parse(%s)", [Jsonb({name: value})])
        except InputError as error:
            found[name] = error
    return found


def defaults(connection: Connection) -> dict[str, Any]:
    return dict(scalar(connection, "select params.default_values()"))


def parameters(connection: Connection, scenario: Scenario) -> list[dict[str, Any]]:
    """Each parameter's current value beside its entry in the catalogue."""
    require(connection, scenario)
    return connection.execute(
        """
        select name, v.value, v.value_text, v.is_default, c.default_value, c.unit, c.form,
            c.form_title, c.label, c.allowed, c.meaning
        from params.current_value as v join params.catalogue as c using (name)
        where v.site = %s and v.scenario = %s
        order by c.form_position, c.position
        """,
        scenario.key,
    ).fetchall()


def history(connection: Connection, scenario: Scenario) -> list[dict[str, Any]]:
    require(connection, scenario)
    return connection.execute(
        """
        select saved_at, saved_by, name, old_value, new_value from params.history
        where site = %s and scenario = %s order by saved_at, id, name
        """,
        scenario.key,
    ).fetchall()


def listing(connection: Connection, site: str | None = None) -> list[dict[str, Any]]:
    """The scenarios of one site or of all, with what sets each apart and its newest run."""
    if site is not None:
        require(connection, Scenario(site))
    return connection.execute(
        """
        select site, scenario, run.run_id, run.finished_at,
            params.changed_from_defaults(to_jsonb(params.of_scenario(site, scenario))) as changed
        from params.scenario left join output.latest_run as run using (site, scenario)
        where site = coalesce(%s, site) order by site, scenario
        """,
        [site],
    ).fetchall()


def copy(connection: Connection, source: Scenario, target: str) -> None:
    connection.execute("select params.copy_scenario(%s, %s, %s)", [*source.key, target])


def delete(connection: Connection, scenario: Scenario) -> None:
    connection.execute("select params.delete_scenario(%s, %s)", scenario.key)


def delete_site(connection: Connection, site: str) -> None:
    connection.execute("select params.delete_site(%s)", [site])


def changes_text(changes: Mapping[str, object]) -> str:
    """Parameters as they are typed: `emax=4 bonus_hrs_dis=18,19`."""
    return " ".join(f"{name}={_typed(value)}" for name, value in changes.items())


def _typed(value: object) -> str:
    if isinstance(value, list):
        return ",".join(map(str, value))
    return str(value).lower() if value is None or isinstance(value, bool) else str(value)
