"""The errors that get a message and no traceback."""

import copy
from collections.abc import Iterable, Sequence
from typing import Any, Self, cast

from etl.messages import Message, joined
from etl.text import printable


def option(name: str) -> Message:
    """Return an option's name as a value of a message. The command line shows its flag instead."""
    return Message("option", '"{name}"', name=name)


class InputError(Exception):
    """Bad input. The message names the cause, and `field` the option or parameter at fault.

    The command line shows it with exit status 2 and the API as a 4xx, without a traceback.
    The message names no page and no flag: each front end adds its own hint, by code or by field,
    and spells each `option` in its own way. `reason` is the message without its subjects.
    """

    def __init__(self, message: str, field: str | None = None) -> None:
        super().__init__(message)
        self.message = self.reason = Message.from_record(message)
        self.field = field

    def __str__(self) -> str:
        return self.message  # so that str(error) can be translated too

    def __reduce__(self) -> tuple[Any, ...]:
        return Exception.__new__, (type(self), *self.args), vars(self)

    @property
    def code(self) -> str:
        return self.message.code

    @property
    def causes(self) -> list["InputError"]:
        return [self]

    @property
    def reply(self) -> list[dict[str, Any]]:
        """The list `errors` of a JSON reply, with one entry for each cause."""
        return [
            {
                "code": each.code,
                "field": each.field,
                "message": printable(each.message, keep="\n\t"),
                "values": each.reason.plain_values,
            }
            for each in self.causes
        ]

    def about(self, subject: str) -> Self:
        """Return the same error with its subject, such as a file's name, before the message."""
        error = copy.copy(self)
        error.message = Message(
            self.code, "{source}: {warning}", source=subject, warning=self.message
        )
        return error


class Refusal(InputError):
    """An `InputError` written in one call: code, template, field if there is one, and values.

    In the template, `{option}` stands for the field.
    """

    def __init__(self, code: str, template: str, field: str | None = None, /, **values: Any):
        if field and "{option}" in template:
            values["option"] = option(field)
        super().__init__(Message(code, template, **values), field)


class BrokenRule(Refusal, ValueError):
    """The refusal of a pydantic validator. Pydantic collects only a `ValueError`."""


class InputErrors(InputError):
    """Several refusals that are reported at once."""

    def __init__(self, causes: Sequence[InputError]) -> None:
        self._causes = [each for cause in causes for each in cause.causes]
        super().__init__(joined(*(each.message for each in self._causes)), self._causes[0].field)

    @property
    def causes(self) -> list[InputError]:
        return self._causes

    def about(self, subject: str) -> Self:
        error = super().about(subject)
        error._causes = [cause.about(subject) for cause in self._causes]
        return error


class Doubt(InputError):
    """A question that a file leaves open and one field of `ReadOptions` answers.

    A form shows the `reason` beside the `candidates`. These are values of the option, as text;
    there are none where the answer is a number or a date. Elsewhere the `advice` follows the
    reason. It is a template with `{option}` and any further `values`.
    """

    def __init__(
        self,
        reason: Message,
        field: str,
        candidates: Iterable[object] = (),
        advice: str = "",
        **values: Any,
    ) -> None:
        super().__init__(reason, field)
        self.option, self.candidates = field, list(dict.fromkeys(map(str, candidates)))
        self.file: str | None = None
        if advice:
            self.message = joined(reason, Message("advice", advice, option=option(field), **values))

    @property
    def reply(self) -> list[dict[str, Any]]:
        [cause] = super().reply
        return [cause | {"values": cause["values"] | {"candidates": self.candidates}}]

    def about(self, subject: str) -> Self:
        doubt = super().about(subject)
        doubt.file = self.file or subject
        return doubt


class OperationError(Exception):
    """The database is out of reach, an upgrade was refused or a result failed its checks."""

    def __str__(self) -> str:
        return cast(str, self.args[0])  # a Message stays one
