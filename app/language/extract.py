"""Finding every text that a user may read, for the catalogue."""

import ast
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import jinja2
from jinja2.ext import extract_from_ast

from app.core.fields import FIELDS
from app.db import Connection
from app.db.sources import ROOT, sql_files
from app.panels import all_dashboards
from app.report.sheets import SHEETS

# The calls whose argument at this position is a label, a template or an f-string.
_CALLS = {"_": 0, "N_": 0, "Message": 1, "Outcome": 0, "Doubt": 3, "report": 0, "progress": 0}
_ERRORS = re.compile(r"[A-Z]\w*Error")
# Only programs and operators meet the errors raised here, so they stay in English.
_TECHNICAL = ("app/api/", "app/db/", "app/core/language/", "app/model/pv/")
_BUILT_IN_ERRORS = {"ValueError", "TypeError", "KeyError", "RuntimeError", "AssertionError"}

_SQL_TOKEN = re.compile(r"""--[^\n]*|"[^"]*"|'(?:[^']|'')*'(?:\s*\n\s*'(?:[^']|'')*')*""")
_NOT_SHOWN = re.compile(
    r"(raise (exception|notice|warning)|execute( format\()?|interval|time zone|[~=]|like"
    r"|comment on [^;]* is)\s*$"
)
_CODE = re.compile(
    r"%\d*\$?[IL]|^(select|create|insert|grant|revoke|usage|execute) |\(select "
    r"|YY|^FM|^Mon$|^Europe/"
)


def texts(connection: Connection) -> dict[str, list[str]]:
    """Each English text, with the places where it stands."""
    places = defaultdict(set)
    for place, text in (*_in_files(), *_in_definitions(connection)):
        # A template without words still has numbers to be written in the language's way.
        if re.search(r"[A-Za-z]{2}" if "{" in text else r"[a-z]{2}|\b[A-Z][a-z]\b", text):
            places[text].add(place)
    return {text: sorted(where) for text, where in places.items()}


def in_python(source: str, *, with_errors: bool = True) -> Iterator[str]:
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Call):
            name = getattr(node.func, "id", None) or getattr(node.func, "attr", "")
            is_error = with_errors and _ERRORS.fullmatch(name) and name not in _BUILT_IN_ERRORS
            position = 0 if is_error else _CALLS.get(name)
            if with_errors and name in ("Refusal", "BrokenRule"):
                position = 1
            if position is not None and position < len(node.args):
                yield from _templates(node.args[position])


def in_sql(source: str) -> Iterator[str]:
    """The literals that read as prose, and the single words of a comment `-- shown: a, b`."""
    for found in _SQL_TOKEN.finditer(source):
        token, before = found[0], source[max(0, found.start() - 200) : found.start()]
        if token.startswith("-- shown:"):
            yield from map(str.strip, token.partition(":")[2].split(","))
        elif token.startswith("'") and not _NOT_SHOWN.search(before):
            text = re.sub(r"'\s*\n\s*'", "", token)[1:-1].replace("''", "'")
            if re.search(r"util\.(message|refuse)\(\s*'\w+',\s*$", before):
                yield text
            elif _is_prose(text):
                is_template = re.search(r"format\(\s*$", before)
                yield (_numbered(text) if is_template else text).strip()


def in_template(source: str) -> Iterator[str]:
    for _line, _function, text in extract_from_ast(jinja2.Environment().parse(source), ["_"]):
        if isinstance(first := text[0] if isinstance(text, tuple) else text, str):
            yield first


def _in_files() -> Iterator[tuple[str, str]]:
    top = Path(__file__).parents[2]
    for path in sorted(path for package in ("app", "etl") for path in (top / package).rglob("*")):
        place = path.relative_to(top).as_posix()
        if path.suffix == ".py":
            found = in_python(path.read_text("utf-8"), with_errors=not place.startswith(_TECHNICAL))
            yield from ((place, text) for text in found)
        elif path.suffix == ".html":
            yield from ((place, text) for text in in_template(path.read_text("utf-8")))
    for path in sql_files():
        if path.parent.name == "95_descriptions":  # comments in the database stay in English
            continue
        place = path.relative_to(ROOT).as_posix()
        yield from ((place, text) for text in in_sql(path.read_text("utf-8")))


def _in_definitions(connection: Connection) -> Iterator[tuple[str, str]]:
    yield from (("app/core/fields.csv", each.heading) for each in FIELDS.values())
    for dashboard in all_dashboards(connection):
        found = [dashboard.title, dashboard.description]
        for panel in dashboard.views:
            found += [*panel.texts, *in_sql(panel.sql)]
        for form in dashboard.forms:
            found += form.texts
        yield from ((f"app/panels/dashboards/{dashboard.name}.py", text) for text in found)
    for title, source in SHEETS.items():
        found = [title, *in_sql(source if isinstance(source, str) else "")]
        yield from (("workbook", text) for text in found)
    stored = connection.execute(
        """
        select unnest(array[label, meaning, unit, form_title]) as text from params.catalogue
        union select description from params.strategy
        """
    )
    yield from (("parameters", row["text"]) for row in stored if row["text"])


def _templates(node: ast.expr) -> Iterator[str]:
    match node:
        case ast.Constant(str(text)):
            yield text
        case ast.IfExp():
            yield from (*_templates(node.body), *_templates(node.orelse))
        case ast.JoinedStr():
            yield _of_f_string(node)


def _of_f_string(node: ast.JoinedStr) -> str:
    """A value is named after its variable, or else by its place."""
    template, names = "", list[str]()
    for part in node.values:
        if isinstance(part, ast.FormattedValue):
            name = getattr(part.value, "id", None) or getattr(part.value, "attr", "")
            names.append(name if name and name not in names else str(len(names) + 1))
            template += f"{{{names[-1]}}}"
        elif isinstance(part, ast.Constant):
            template += str(part.value)
    return template


def _is_prose(text: str) -> bool:
    has_words = re.search(r"^ ?[A-Z][a-z]+\b|[A-Za-z%],? [A-Za-z%(]", text)
    return bool(has_words) and not _CODE.search(text) and not text.startswith(("{", "$"))


def _numbered(template: str) -> str:
    """The %s of SQL's format() as {1}, {2} and so on."""
    count = iter(range(1, 100))
    return re.sub(
        r"%%|%(?:(\d+)\$)?s",
        lambda found: "%" if found[0] == "%%" else f"{{{found[1] or next(count)}}}",
        template,
    )
