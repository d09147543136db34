"""The public interface as lines of text. `python -m tests.product.interface` adds new ones to
interface.txt. It never removes a line: programs written against a release must keep working.
"""

import importlib
from pathlib import Path

import typer.main

from app import cli
from app.api import create_app
from app.db import connect

SNAPSHOT = Path(__file__).with_suffix(".txt")

# What the manual tells users to import or to run with `python -m`, and what migrations import.
_PYTHON = {
    "app.api.dependencies": ["Body", "Database", "DatabaseUrl", "KnownScenario", "KnownSite"],
    "app.db.install": ["run_sql_beside"],
    "app.language.__main__": [],
    "app.panels": ["THIS", "Dashboard", "Field", "Form", "Kind", "Panel"],
    "app.panels.__main__": [],
    "app.planner.__main__": [],
    "app.service.jobs": ["Job", "Outcome"],
    "app.service.probe": [],
}

_DATABASE = """
    select format('column %s.%s %s', attrelid::regclass, attname, format_type(atttypid, null))
    from pg_attribute join pg_class on pg_class.oid = attrelid
    where relnamespace::regnamespace::text in ('input', 'params', 'output')
        and relkind in ('r', 'v') and attnum > 0 and not attisdropped
        and attrelid::regclass::text not in (select 'params.' || form from params.form)
    union all
    select format('parameter %s.%s %s = %s', form, name, kind, default_value) from params.catalogue
    union all
    select format('choice %s=%s', name, unnest(choices)) from params.catalogue
    union all
    select format('function %s.%s(%s)', pronamespace::regnamespace, proname,
        pg_get_function_identity_arguments(oid))
    from pg_proc
    where pronamespace::regnamespace::text in ('input', 'params', 'output') and prokind = 'f'
        and (
            proname ~ '^submit_'
            or strpos(%(docs)s, format('%s.%s(', pronamespace::regnamespace, proname)) > 0
        )
""".replace("%s", "%%s")


def current(connection):
    pages = (Path(__file__).parents[2] / "docs").glob("*.md")
    docs = " ".join(page.read_text(encoding="utf-8") for page in pages)
    return {
        *_commands(typer.main.get_command(cli.build()), "energia"),
        *_python_names(),
        *_routes(create_app("unused").openapi()),
        *(row["format"] for row in connection.execute(_DATABASE, {"docs": docs})),
    }


def recorded():
    return set(SNAPSHOT.read_text(encoding="utf-8").splitlines())


def record(lines):
    SNAPSHOT.write_text("\n".join(sorted(recorded() | lines)) + "\n", encoding="utf-8")


def _python_names():
    for name, members in _PYTHON.items():
        module = importlib.import_module(name)
        yield f"python {name}"
        yield from (f"python {name}.{member}" for member in members if hasattr(module, member))


def _commands(command, path):
    yield f"command {path}"
    for parameter in command.params:
        yield from (f"command {path} {name}" for name in parameter.opts)
    for name, child in getattr(command, "commands", {}).items():
        yield from _commands(child, f"{path} {name}")


def _routes(openapi):
    for path, methods in openapi["paths"].items():
        for method, operation in methods.items():
            route = f"route {method.upper()} {path}"
            yield route
            yield from (f"{route} {p['in']}:{p['name']}" for p in operation.get("parameters", []))
            bodies = [("request", operation.get("requestBody", {}))]
            bodies += [("reply", r) for code, r in operation["responses"].items() if code < "300"]
            for side, body in bodies:
                for content in body.get("content", {}).values():
                    fields = _fields(content.get("schema", {}), openapi["components"]["schemas"])
                    yield from (f"{route} {side}:{field}" for field in fields)


def _fields(schema, schemas):
    if "$ref" in schema:
        schema = schemas[schema["$ref"].rpartition("/")[2]]
    for option in [*schema.get("anyOf", []), *filter(None, [schema.get("items")])]:
        yield from _fields(option, schemas)
    for name, inner in schema.get("properties", {}).items():
        yield name
        yield from (f"{name}.{field}" for field in _fields(inner, schemas))


if __name__ == "__main__":
    with connect() as database:
        record(current(database))
