"""The errors that get a message and no traceback."""

import copy
from collections.abc import Iterable, Sequence
from typing import Any, Self

from etl.messages import Message, joined
from etl.text import printable


class InputError(Exception):
    """Bad input. The message names the cause, and `field` the option or parameter at fault.

    The command line shows it with exit status 2 and the API as a 4xx, without a traceback.
    The message names no flag and no page: each front end adds its own hint, by code or by field.
    `reason` is the message without the subjects that `about` has put before it.
    """

    def __init__(self, message: str, field: str | None = None) -> None:
        super().__init__(message)
        self.message = self.reason = Message.from_record(message)
        self.field = field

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
        error.args = (error.message,)
        return error


class Refusal(InputError):
    """An `InputError` written in one call: code, template, field if there is one, and values."""

    def __init__(self, code: str, template: str, field: str | None = None, /, **values: Any):
        super().__init__(Message(code, template, **values), field)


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

    `message` gives the cause without naming a flag, so a form can show it beside the `candidates`.
    These are values of the `option`, as text; there are none where the answer is a number or a
    date. `advice` is the sentence that the command line adds.
    """

    def __init__(
        self, message: Message, option: str, candidates: Iterable[object] = (), advice: str = ""
    ) -> None:
        super().__init__(message, option)
        self.option, self.advice = option, advice
        self.candidates = list(dict.fromkeys(map(str, candidates)))
        self.file: str | None = None

    def __str__(self) -> str:
        sentence = f"{self.message} {self.advice}".strip()
        return f"{self.file}: {sentence}" if self.file else sentence

    @property
    def record(self) -> dict[str, Any]:
        """The form in which a doubt is stored or sent as JSON."""
        return {
            "file": self.file,
            "option": self.option,
            "candidates": self.candidates,
            "message": self.message.record,
        }


class OperationError(Exception):
    """The database is out of reach, an upgrade was refused or a result failed its checks."""
