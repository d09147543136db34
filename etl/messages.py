"""Sentences that keep their code, template and values, so that they can be translated and tested.

`util.message` in SQL makes the same record. A template names its values as `str.format` does:
`{tariff}`, `{saving_pln:,.0f}`, `{peak_mw:.3f}`. A value may be a list, or another message.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from decimal import Decimal
from typing import Any, Self

from etl.text import printable


class Message(str):
    """The English sentence. It is a `str`, so whatever prints or stores text takes it as it is."""

    code: str
    template: str
    values: dict[str, Any]

    def __new__(cls, code: str, template: str, /, **values: Any) -> Self:
        shown = {name: _shown(value) for name, value in values.items()}
        return cls._made(template.format_map(shown), code, template, values)

    @classmethod
    def _made(cls, text: str, code: str, template: str, values: dict[str, Any]) -> Self:
        message = str.__new__(cls, text)
        message.code, message.template, message.values = code, template, values
        return message

    @classmethod
    def from_record(cls, record: Mapping[str, Any] | str) -> Self:
        """Plain text was stored before warnings had codes, and gets the code `uncoded`."""
        if isinstance(record, cls):
            return record
        if isinstance(record, str):
            return cls("uncoded", "{text}", text=record)
        values = {name: _read(value) for name, value in record["values"].items()}
        return cls._made(record["message"], record["code"], record["template"], values)

    @property
    def record(self) -> dict[str, Any]:
        """The form in which a message is stored as JSON."""
        values = {name: _stored(value) for name, value in self.values.items()}
        text = _stored(self[:])
        return {"code": self.code, "template": self.template, "values": values, "message": text}

    @property
    def plain_values(self) -> dict[str, Any]:
        """The values for a JSON reply, where a nested message is its sentence."""
        return {name: _read(_stored(value)) for name, value in self.values.items()}

    def replacing(self, code: str, new: "Callable[[Message], Any]") -> "Message":
        """Return the message with each nested message of this code replaced by `new` of it."""
        values = {
            name: new(value) if value.code == code else value.replacing(code, new)
            for name, value in self.values.items()
            if isinstance(value, Message)
        }
        return Message(self.code, self.template, **self.values | values) if values else self

    def __reduce__(self) -> tuple[Any, ...]:
        return self._made, (self[:], self.code, self.template, self.values)


def N_(text: str) -> str:
    """Marks a text for the catalogue where it is defined; it is translated where it is shown."""
    return text


def read(records: Iterable[Mapping[str, Any] | str]) -> list[Message]:
    return [Message.from_record(record) for record in records]


def records(messages: Iterable[Mapping[str, Any] | str]) -> list[dict[str, Any]]:
    return [message.record for message in read(messages)]


def reply(warnings: Iterable[Mapping[str, Any] | str]) -> dict[str, Any]:
    """The keys `warnings` and `findings` of a JSON reply, from messages or their records."""
    messages = read(warnings)
    return {
        "warnings": messages,
        "findings": [{"code": message.code, "message": message} for message in messages],
    }


def packed(result: Mapping[str, Any]) -> dict[str, Any]:
    """A result to store as JSON: its sentences stay text, and `messages` has their records."""
    return {**result, "messages": {message: message.record for message in _within(result)}}


def unpacked(stored: Mapping[str, Any]) -> dict[str, Any]:
    """The result as it was before it was packed. One of an earlier release gets `findings`."""
    known = stored.get("messages", {})

    def revived(value: Any) -> Any:
        if isinstance(value, Mapping):
            inner = {name: revived(item) for name, item in value.items() if item is not known}
            return inner | reply(inner["warnings"]) if "warnings" in inner else inner
        if isinstance(value, list):
            return [revived(item) for item in value]
        is_known = isinstance(value, str) and value in known
        return Message.from_record(known[value]) if is_known else value

    return dict(revived(stored))


def joined(first: Message, *others: Message | None) -> Message:
    """Sentences as one message, with the code of the first."""
    for second in filter(None, others):
        first = Message(first.code, "{first} {second}", first=first, second=second)
    return first


def _within(value: Any) -> Iterator[Message]:
    if isinstance(value, Message):
        yield value
    elif isinstance(value, Mapping | list | tuple):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from _within(item)


def _shown(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return ", ".join(str(item) for item in value)
    return "" if value is None else value


def _stored(value: Any) -> Any:
    if isinstance(value, Message):
        return value.record
    if isinstance(value, list | tuple):
        return [_stored(item) for item in value]
    if isinstance(value, str):  # PostgreSQL takes no NUL and no broken Unicode
        return printable(value, keep="\n\t")
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    if value is None or isinstance(value, int | float):
        return value
    if isinstance(value, Decimal):
        return int(value) if value == int(value) else float(value)
    return value.item() if hasattr(value, "item") else str(value)


def _read(value: Any) -> Any:
    if isinstance(value, list):
        return [_read(item) for item in value]
    return Message.from_record(value) if isinstance(value, dict) else value
