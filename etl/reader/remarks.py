"""What the steps of the reader tell the user."""

from collections.abc import Iterable
from dataclasses import dataclass, field


@dataclass
class Remarks:
    """Notes say how the file was read; warnings, what to check. Each is kept once.

    `winter_offset` is set for a file found to ignore summer time, and `wall_clock` for one taken
    to follow it: the files of one import must agree.
    """

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    winter_offset: str | None = None
    wall_clock: bool = False

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)


def quote(text: object) -> str:
    """A user's text for a message: short, on one line and without control characters."""
    shown = "".join(c if c.isprintable() else " " for c in str(text)[:121])
    return f"'{shown}'" if len(shown) <= 120 else f"'{shown[:117]}…'"


def listing(texts: Iterable[object]) -> str:
    quoted = [quote(text) for text in texts]
    return ", ".join(quoted[:12]) + (f" and {len(quoted) - 12} more" if len(quoted) > 12 else "")
