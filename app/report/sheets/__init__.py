"""One module a sheet of the workbook."""

from collections.abc import Callable
from dataclasses import dataclass

from app.db import Connection
from app.panels.queries import Result


@dataclass(frozen=True)
class Sheet:
    """Its values are not rounded. A sheet without rows is left out."""

    title: str
    position: int
    # A query like a panel's, or a function of a connection and the id of the newest run.
    source: str | Callable[[Connection, int], Result]
