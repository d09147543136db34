"""What the steps of the reader tell the user."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from etl.errors import Doubt
from etl.messages import Message
from etl.options import Kind


@dataclass
class Remarks:
    """Notes say how the file was read; warnings, what to check. Each is kept once.

    `winter_offset` is set for a file found to ignore summer time, and `wall_clock` for one taken
    to follow it: the files of one import must agree.
    """

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    lines_left_out: set[int] = field(default_factory=set)
    eur_pln: float | None = None
    winter_offset: str | None = None
    wall_clock: bool = False

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)

    def leave_out(self, lines: Iterable[int], note: Message) -> None:
        """A note that counts rows which are not used."""
        self.lines_left_out.update(lines)
        self.note(note)

    def doubt(self, message: Message, option: str, *candidates: object) -> None:
        """A warning that an option settles."""
        if message not in self.warnings:
            self.warn(message)
            self.doubts.append(Doubt(message, option, candidates))


def kind_name(kind: Kind) -> Message:
    return {
        Kind.LOAD: Message("kind_load", "load"),
        Kind.GENERATION: Message("kind_generation", "generation"),
        Kind.PRICES: Message("kind_prices", "prices"),
    }[kind]


def quote(text: object) -> str:
    """A user's text for a message: short, on one line and without control characters."""
    shown = "".join(c if c.isprintable() else " " for c in str(text)[:121])
    return f"'{shown}'" if len(shown) <= 120 else f"'{shown[:117]}…'"


def listing(texts: Iterable[object]) -> str:
    quoted = [quote(text) for text in texts]
    return ", ".join(quoted[:12]) + (f", … (+{len(quoted) - 12})" if len(quoted) > 12 else "")
