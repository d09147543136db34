"""A study that is being filled in: what was typed and the files. Its job makes the site."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

from psycopg.types.json import Jsonb

from app.db import Connection
from etl.options import Kind

# A job that is done counts only while the site that it made exists. A later site of the same name
# belongs to someone else.
_JOB = """
    select status, util.message_in(result, message) as message
    from output.recalc_queue as job
    where job_id = %s and (status <> 'done' or exists (
        select from input.site where site = %s and created_at <= job.finished_at
    ))
"""
_FORGET_STALE = """
    delete from util.study as draft
    where changed_at < now() - interval '1 day' and not exists (
        select from output.recalc_queue
        where job_id = draft.job_id and status in ('queued', 'running')
    )
"""


@dataclass
class Draft:
    """In `typed`, the answer "load.unit" is the reading option `unit` for the files of the load."""

    connection: Connection
    name: str
    typed: dict[str, str] = field(default_factory=dict)
    site: str | None = None
    job_id: int | None = None

    @classmethod
    def load(cls, connection: Connection, name: str) -> Self:
        query = "select typed, site, job_id from util.study where study = %s"
        return cls(connection, name, **connection.execute(query, [name]).fetchone() or {})

    def lock(self) -> None:
        """Store it if it is new, wait for any other request on it, and forget the stale drafts."""
        [row] = self.connection.execute(
            "insert into util.study (study) values (%s)"
            " on conflict (study) do update set changed_at = now() returning typed, site, job_id",
            [self.name],
        )
        self.typed, self.site, self.job_id = row.values()
        self.connection.execute(_FORGET_STALE)

    def keep(self, typed: Mapping[str, str]) -> None:
        self.typed |= typed
        self.connection.execute(
            "update util.study set typed = %s where study = %s", [Jsonb(self.typed), self.name]
        )

    def under(self, prefix: str) -> dict[str, str]:
        """Return what was filled in under "prefix.name", by name."""
        return {
            name.removeprefix(f"{prefix}."): value
            for name, value in self.typed.items()
            if name.startswith(f"{prefix}.") and value.strip()
        }

    def add_file(self, kind: Kind, name: str, content: bytes) -> None:
        if kind is Kind.LOAD and self.typed.get("load_is") == "consumption":
            del self.typed["load_is"]  # It may have been preselected, for other files.
        self.remove_file(kind.value, name[:255])
        self.connection.execute(
            "insert into util.study_file values (%s, %s, %s, %b)",
            [self.name, kind.value, name[:255], content],
        )

    def remove_file(self, kind: str, name: str) -> None:
        """Delete a file, and the answers for its kind, which may not fit the other files."""
        self.connection.execute(
            "delete from util.study_file where (study, kind, name) = (%s, %s, %s)",
            [self.name, kind, name],
        )
        self.keep({f"{kind}.{option}": "" for option in self.under(kind)})

    def started(self, site: str | None, job_id: int | None) -> None:
        self.site, self.job_id = site, job_id
        self.connection.execute(
            "update util.study set site = %s, job_id = %s where study = %s",
            [site, job_id, self.name],
        )

    def job(self) -> dict[str, Any] | None:
        """Return the status and message of the draft's job, or None while it can be edited."""
        return self.connection.execute(_JOB, [self.job_id, self.site]).fetchone()
