"""A form's fields as a page shows them, and its payload for the function that Grafana calls too."""

import base64
import json
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from starlette.datastructures import FormData, UploadFile

from app.core.language import _, said
from app.db import Connection
from app.model.scenarios import Scenario
from app.panels import Field, Form, translated
from app.panels.queries import Selection, fetch
from etl.errors import InputError

Typed = Mapping[str, str]  # by the name of a field


class Refusal(InputError):
    """Bad input, with the name of the field that it concerns, if one does."""

    def __init__(self, message: str, field: str | None = None) -> None:
        super().__init__(message)
        self.field, self.shown = field, said(message)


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
    refusal: Refusal | None = None,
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
            sentence = _("Choose a file to upload.") if field.is_file else _("Fill in this field.")
            raise Refusal(sentence, field.name)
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
    [reply] = connection.execute(
        "select * from params.submit_form(%s, %s)",
        [
            form.function.removeprefix("params.submit_"),
            base64.b64encode(json.dumps(payload).encode()).decode(),
        ],
    )
    if reply["is_refused"]:
        field = concerned(reply["message"], form.fields, sent)
        raise Refusal(reply["message"], field and prefix + field)
    return str(said(reply["message"]))


def concerned(refusal: str, fields: Sequence[Field], sent: Typed) -> str | None:
    """The field that a refusal names or quotes: the first that was sent, or else the first."""
    unquoted = re.sub(r'got ".*"', "", refusal)
    found = []
    for field in fields:
        key = field.name.rpartition(".")[2]
        named = re.search(rf"\b{re.escape(key)}\b", unquoted, re.IGNORECASE)
        is_quoted = not field.is_file and f'"{sent.get(field.name)}"' in refusal
        if named or is_quoted:
            place = named.start() if named else len(refusal)
            found.append((field.name not in sent, place, field.name))
    if found:
        return min(found)[2]
    return fields[0].name if len(fields) == 1 else None
