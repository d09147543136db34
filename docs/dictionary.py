"""Writes dictionary.md from the database's comments: `python -m docs.dictionary`."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from app.db import Connection, connect

PAGE = Path(__file__).with_suffix(".md")

_INTRODUCTION = """\
# Data dictionary

This page lists every public table and view, and then [describes each column](#columns) once.
It is made by `python -m docs.dictionary` from the comments in the database, which pgAdmin and
`\\d+` in psql show too. They are written in `app/core/fields.csv` and `sql/95_descriptions`.
[Database](database.md) says how
to query.
"""

_COLUMNS = """\
## Columns

Energy and money are sums over what the row covers: a step, a month, a year or the period.
A name with several meanings has several rows. The row that names no table or view holds in all
the others.

| Column | Description |
|---|---|"""

_RELATIONS = """
    select
        c.relnamespace::regnamespace::text as schema,
        c.relname::text as name,
        c.relkind = 'v' as is_view,
        obj_description(c.oid, 'pg_class') as description,
        json_object_agg(a.attname, col_description(c.oid, a.attnum) order by a.attnum) as columns
    from pg_class as c
    inner join pg_attribute as a on c.oid = a.attrelid and a.attnum > 0 and not a.attisdropped
    where c.relnamespace::regnamespace::text in ('input', 'params', 'output')
        and c.relkind in ('r', 'p', 'v', 'm')
    group by c.oid, c.relnamespace, c.relname, c.relkind
    order by c.relname
"""

_WORTH_A_REFERENCE = 7  # fewer shared columns are easier to read than to look up


@dataclass(frozen=True)
class Relation:
    schema: str
    name: str
    is_view: bool
    description: str | None
    columns: dict[str, str | None]  # name: description

    def __str__(self) -> str:
        return f"{self.schema}.{self.name}"


def relations(connection: Connection) -> list[Relation]:
    return [Relation(**row) for row in connection.execute(_RELATIONS)]


def page(connection: Connection) -> str:
    everything = relations(connection)
    forms = set()
    for row in connection.execute("select form, name from params.parameter"):
        form = next(each for each in everything if str(each) == f"params.{row['form']}")
        del form.columns[row["name"]]  # parameters.md describes it
        forms.add(str(form))

    lines = [_INTRODUCTION]
    for schema in ("input", "params", "output"):
        lines += [f"## Schema `{schema}`\n", "| Name | One row is | Columns |", "|---|---|---|"]
        for each in (each for each in everything if each.schema == schema):
            what = (each.description or "").removeprefix("One row is ")
            columns = _column_list(each, everything)
            if str(each) in forms:
                columns += " and the form's [parameters](parameters.md)"
            kind = "view" if each.is_view else "table"
            lines.append(f"| `{each.name}` ({kind}) | {what[:1].upper()}{what[1:]} | {columns} |")
        lines.append("")
    return "\n".join([*lines, _COLUMNS, *_column_rows(everything), ""])


def _column_list(relation: Relation, everything: list[Relation]) -> str:
    """Its columns, less those of the largest narrower relation whose columns it has too."""
    narrower = [
        other
        for other in everything
        if len(other.columns) >= _WORTH_A_REFERENCE
        and other.columns.items() <= relation.columns.items()
        and (len(other.columns), other.is_view) < (len(relation.columns), relation.is_view)
    ]
    if not narrower:
        return _names(relation.columns)
    base = max(narrower, key=lambda other: (len(other.columns), not other.is_view))
    rest = _names(name for name in relation.columns if name not in base.columns)
    return f"Those of `{base}`" + (f", and {rest}" if rest else "")


def _column_rows(everything: list[Relation]) -> Iterator[str]:
    meanings: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for relation in everything:
        for name, description in relation.columns.items():
            meanings[name][description or ""].append(str(relation))
    for name, places in sorted(meanings.items()):
        for description, where in sorted(places.items(), key=lambda each: -len(each[1])):
            is_usual = len(places) == 1 or len(where) > max(
                4, *(len(others) for others in places.values() if others is not where)
            )
            prefix = "" if is_usual else f"In {_names(where)}: "
            yield f"| `{name}` | {prefix}{description} |"


def _names(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


if __name__ == "__main__":
    with connect() as database:
        PAGE.write_text(page(database), encoding="utf-8")
