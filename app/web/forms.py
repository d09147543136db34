"""A form's fields as a page shows them, and its payload for the function that Grafana calls too."""

import base64
import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from psycopg import sql
from starlette.datastructures import FormData, UploadFile

from app.core.language import said
from app.db import Connection, scalar, translated_errors
from app.model.scenarios import Scenario
from app.panels import Field, Form, translated
from app.panels.queries import Selection, fetch
from app.web import hints
from etl.errors import InputError
from etl.messages import Message
from etl.options import Kind

Typed = Mapping[str, str]  # by the name of a field


class FormError(InputError):
    """Bad input as a page shows it. `field` is the name of the control that it stands at."""

    def __init__(
        self, message: str, field: str | None = None, link: hints.Link | None = None
    ) -> None:
        super().__init__(message, field)
        self.shown, self.link = said(message), link


@dataclass(frozen=True)
class Control:
    """A field in the current language, with what stands in it."""

    field: Field
    value: str
    choices: Mapping[str, str]
    refusal: str = ""

    @property
    def is_of_note(self) -> bool:
        return bool(self.refusal) or self.value != self.field.default


def controls(
    connection: Connection,
    fields: Iterable[Field],
    selection: Selection,
    typed: Typed,
    refusal: FormError | None = None,
) -> list[Control]:
    made = []
    for field in map(translated.field, fields):
        value, choices = typed.get(field.name, field.default), dict(field.choice_labels)
        if field.choices_sql:
            rows = fetch(connection, field.choices_sql, selection).rows
            choices = {choice: said(label[0]) if label else choice for choice, *label in rows}
        if choices and value not in choices:
            choices = {value: value or "–"} | choices
        refused = refusal.shown if refusal and refusal.field == field.name else ""
        made.append(Control(field, value, choices, refused))
    return made


def current_values(connection: Connection, form: Form, selection: Selection) -> dict[str, str]:
    if not form.initial_sql:
        return {}
    result = fetch(connection, form.initial_sql, selection)
    return {name: result.column(name)[0] or "" for name in result.columns if result.rows}


def texts_of(posted: FormData) -> dict[str, str]:
    """PostgreSQL takes no NUL in a text."""
    return {k: v.replace("\0", "") for k, v in posted.items() if isinstance(v, str)}


def files_of(posted: FormData, name: str) -> list[tuple[str, bytes]]:
    files = (each for each in posted.getlist(name) if isinstance(each, UploadFile))
    return [(each.filename.replace("\0", ""), each.file.read()) for each in files if each.filename]


def payload_of(form: Form, posted: FormData) -> dict[str, str]:
    """The fields to send: those that were changed or, in a form without values, filled in."""
    typed, sent = texts_of(posted), dict[str, str]()
    for field in form.fields:
        if field.is_file:
            for name, content in files_of(posted, field.name)[:1]:
                sent |= {"file_name": name, field.name: base64.b64encode(content).decode()}
        elif field.name in typed and typed[field.name] != typed.get(f"was.{field.name}", ""):
            sent[field.name] = typed[field.name]
        if field.is_required and field.name not in sent:
            if field.is_file:
                raise FormError(Message("no_file_chosen", "Choose a file to upload."), field.name)
            raise FormError(Message("blank_field", "Fill in this field."), field.name)
    return sent


def submit(
    connection: Connection, form: Form, sent: Typed, scenario: Scenario, prefix: str = ""
) -> str:
    """Returns the function's reply. `prefix` is what the page puts before the fields' names."""
    where = {"site": scenario.site, "scenario": scenario.name}
    own = {field.name for field in form.fields}  # a field called site stands in for the picker
    payload: dict[str, Any] = {name: value for name, value in where.items() if name not in own}
    for name, value in sent.items():
        *path, key = name.split(".")
        parent = payload
        for step in path:
            parent = parent.setdefault(step, {})
        parent[key] = value
    call = sql.SQL("select {}(%s)").format(sql.Identifier(*form.function.split(".")))
    try:
        with translated_errors(), connection.transaction():
            reply = scalar(
                connection, call, [base64.b64encode(json.dumps(payload).encode()).decode()]
            )
    except InputError as error:
        if field := _field_of(error, form.fields, sent):
            raise FormError(error.message, prefix + field) from error
        raise FormError(
            error.message, link=hints.link(connection, error.field, scenario)
        ) from error
    return str(said(reply))


def _field_of(error: InputError, fields: Sequence[Field], sent: Typed) -> str | None:
    """Return the form's field that is at fault.

    A rule between parameters has each of them as a value; the one that was just changed is meant.
    """
    by_key = {field.name.rpartition(".")[2]: field.name for field in fields}
    if error.field not in by_key:
        return fields[0].name if len(fields) == 1 and error.field not in tuple(Kind) else None
    named = [by_key[key] for key in (error.field, *error.reason.values) if key in by_key]
    return next((name for name in named if name in sent), named[0])
