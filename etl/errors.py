"""The errors that get a message and no traceback."""

from collections.abc import Iterable
from typing import Any

from etl.messages import Message


class InputError(Exception):
    """Bad input. The message names the cause and, where there is one, the way to settle it.

    The command line shows it with exit status 2 and the API as a 4xx, without a traceback.
    """


class Doubt(InputError):
    """A question that a file leaves open and one field of `ReadOptions` answers.

    `message` gives the cause without naming a flag, so a form can show it beside the `candidates`.
    These are values of the `option`, as text; there are none where the answer is a number or a
    date. `advice` is the sentence that the command line adds.
    """

    def __init__(
        self, message: Message, option: str, candidates: Iterable[object] = (), advice: str = ""
    ) -> None:
        self.message, self.option, self.advice = message, option, advice
        self.candidates = list(dict.fromkeys(map(str, candidates)))
        self.file: str | None = None
        super().__init__(message, option, self.candidates, advice)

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
