"""A folder whose profiles are imported when they change. A subfolder's name is its site."""

import hashlib
import logging
from contextlib import suppress
from pathlib import Path

from app import db
from app.model import scenarios
from app.model.scenarios import Scenario
from etl.errors import InputError, Refusal
from etl.options import Kind
from etl.reader import limits

FILES = {"profil_kons.csv": Kind.LOAD, "profil_prod.csv": Kind.GENERATION}

# Of several processes that see the same content, one gets a row back.
_IS_NEW = """
    insert into util.watched_file as known (path, sha256) values (%s, %s)
    on conflict (path) do update set sha256 = excluded.sha256
    where known.sha256 <> excluded.sha256
    returning true
"""

log = logging.getLogger("energia.scheduler")


class WatchedFolder:
    def __init__(self, folder: Path) -> None:
        if not folder.is_dir():
            raise Refusal(
                "bad_watch_dir", "ENERGIA_WATCH_DIR: {folder} is not a folder.", folder=folder
            )
        self.folder = folder
        self._seen: dict[Path, tuple[int, int]] = {}
        self._handled: dict[Path, tuple[int, int]] = {}

    def scan(self, url: str) -> None:
        """Queue each changed file that has rested since the last scan: others are being written."""
        earlier, self._seen = self._seen, self._stamps()
        for path, stamp in self._seen.items():
            if stamp == earlier.get(path) and stamp != self._handled.get(path):
                try:
                    limits.check_bytes(stamp[0])
                    self._queue(url, path)
                except (InputError, OSError) as error:
                    log.warning("%s was not imported: %s", path, error)
                self._handled[path] = stamp

    def _stamps(self) -> dict[Path, tuple[int, int]]:
        stamps = {}
        for name in FILES:
            for path in (self.folder / name, *self.folder.glob(f"[!.]*/{name}")):
                with suppress(OSError):
                    facts = path.stat()
                    stamps[path] = facts.st_size, facts.st_ctime_ns + facts.st_mtime_ns
        return stamps

    def _queue(self, url: str, path: Path) -> None:
        content, name = path.read_bytes(), path.relative_to(self.folder).as_posix()
        scenario = Scenario() if path.parent == self.folder else Scenario(path.parent.name)
        with db.connect(url) as connection:
            if db.scalar(connection, _IS_NEW, [name, hashlib.sha256(content).hexdigest()]):
                scenarios.ensure(connection, scenario)
                connection.execute(
                    "select output.enqueue_upload(%s, %s, %s, %s, %s)",
                    [*scenario.key, FILES[path.name].value, path.name, content],
                )
                log.info("Queued %s for %s.", name, scenario)
