"""A full disk, which PostgreSQL and libraries often report as something else."""

import shutil
from contextlib import suppress
from pathlib import Path

from app.core.settings import Settings

NEARLY_FULL_MB = 48  # one more file of the write-ahead log takes 16, and initdb 40


def with_disk(error: object, home: Path | None = None) -> str:
    """An error's text, which also says so if the embedded database's disk is nearly full."""
    settings = Settings()
    if home is None and settings.database_url:
        return str(error)
    folder = home or settings.home.expanduser()
    with suppress(OSError):
        existing = next(path for path in (folder, *folder.parents) if path.exists())
        free_mb = shutil.disk_usage(existing).free / 2**20
        if free_mb < NEARLY_FULL_MB:
            return (
                f"{str(error).rstrip('.')}. The disk of {folder} is full ({free_mb:.0f} MB free). "
                "Free some space and try again; what was stored before is kept."
            )
    return str(error)
