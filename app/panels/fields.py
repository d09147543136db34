"""Columns of a panel's query, with the headings and the rounding of the catalogue of fields."""

from app.core.fields import CODES, FIELDS


def columns(*names: str) -> str:
    """Return a select list in which each field is rounded and has its heading."""
    return ", ".join(map(column, names))


def unless_zero(*names: str) -> str:
    """Return the same list with a null for each zero, so that what is not bought stays empty."""
    return ", ".join(f'nullif({value(name)}, 0) as "{FIELDS[name].heading}"' for name in names)


def column(name: str, source: str | None = None) -> str:
    """Return one item of a select list. `source` is an SQL expression to show as that field."""
    return f'{value(name, source)} as "{FIELDS[name].heading}"'


def value(name: str, source: str | None = None) -> str:
    """Return an SQL expression for a field as it is shown: rounded, or a code put in words."""
    field, source = FIELDS[name], source or name
    if name in CODES:
        words = (f"when '{code}' then {_literal(label)}" for code, label in CODES[name].items())
        return f"case {source} {' '.join(words)} else {source} end"
    if field.decimals is None:
        return source
    number = f"{source if source.isidentifier() else f'({source})'}::numeric"
    if field.is_size:
        return f"trim_scale(round({number}, case when abs({source}) < 100 then 1 else 0 end))"
    return f"round({number}, {field.decimals})"


def as_rows(*names: str, **sources: str) -> str:
    """Return a lateral subquery `f (position, heading, value)` with a row for each field.

    A keyword gives an SQL expression that replaces the value of the field of that name.
    """
    rows = (
        f"({position}, {_literal(FIELDS[name].heading)}, {sources.get(name) or value(name)})"
        for position, name in enumerate(names, 1)
    )
    return f"lateral (values {', '.join(rows)}) as f (position, heading, value)"


def _literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"
