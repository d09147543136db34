"""Output files that are whole or absent."""

import glob
import os
import secrets
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from etl.errors import Refusal

if sys.platform != "win32":
    import fcntl


def check_outputs(outputs: dict[str, Path | None], inputs: Iterable[Path]) -> None:
    """Refuse, before the work, a file that must not be written. The keys are their suffixes."""
    read_paths = {path.resolve() for path in inputs}
    written = [path.resolve() for path in outputs.values() if path]
    for suffix, path in outputs.items():
        if not path:
            continue
        if path.suffix.lower() in {".csv", ".xlsx", ".html"} - {suffix}:
            raise Refusal(
                "misleading_name",
                "{path} would hold {kind}, whatever its name. --steps writes csv, --xlsx a "
                "workbook and --report html.",
                path=path,
                kind=suffix[1:],
            )
        if path.resolve() in read_paths:
            raise Refusal(
                "output_is_input", "{path} is one of the input files; write to another.", path=path
            )
        if written.count(path.resolve()) > 1:
            raise Refusal(
                "output_twice",
                "{path} is given twice; each output needs a file of its own.",
                path=path,
            )
        if not path.resolve().parent.is_dir():
            raise Refusal(
                "no_such_folder", "{path} cannot be written: there is no such folder.", path=path
            )


@contextmanager
def replacing(path: Path, *, private: bool = False) -> Iterator[Path]:
    """Yield a temporary path to write; it takes `path`'s place when the block ends well.

    A private file is its owner's alone. On Linux the temporary file has no name until it is whole,
    so a killed process leaves no half of it. The next writing of `path` removes what is left.
    """
    try:
        if path.is_dir():
            raise Refusal(
                "output_is_folder", "{path} cannot be written: it is a folder.", path=path
            )
        if path.exists() and not path.is_file():  # a pipe or a device, which must not be replaced
            yield path
            return
        target = Path(os.path.realpath(path))
        stem = f".{target.name[:50]}."
        for left in target.parent.glob(f"{glob.escape(stem)}{'[0-9a-f]' * 8}.part"):
            _remove_if_abandoned(left)
        part = target.with_name(f"{stem}{secrets.token_hex(4)}.part")
        try:
            with _writing(target, part, 0o600 if private else 0o666) as temporary:
                yield temporary
        finally:
            with suppress(OSError):
                part.unlink()
    except BrokenPipeError:
        raise
    except OSError as error:
        raise Refusal(
            "unwritable", "{path} cannot be written: {cause}.", path=path, cause=error.strerror
        ) from error


@contextmanager
def _writing(target: Path, part: Path, mode: int) -> Iterator[Path]:
    """Yield a path to write. Afterwards its content is on the disk as `target`."""
    nameless = _open_nameless(part.parent, mode)
    descriptor = nameless or os.open(part, os.O_CREAT | os.O_EXCL | os.O_WRONLY, mode)
    try:
        with suppress(OSError):  # a file system without locks
            _lock(descriptor)
        temporary = Path(f"/proc/self/fd/{descriptor}") if nameless else part
        yield temporary
        os.fsync(descriptor)
        if nameless:
            # Given a descriptor, Python calls linkat, which alone follows the link in /proc.
            with suppress(FileExistsError):  # only a rename can replace a file
                os.link(temporary, target, src_dir_fd=descriptor)
                return
            os.link(temporary, part, src_dir_fd=descriptor)
    finally:
        os.close(descriptor)
    part.replace(target)


def _open_nameless(folder: Path, mode: int) -> int | None:
    if sys.platform == "linux" and Path("/proc/self/fd").is_dir():
        with suppress(OSError):  # not every file system has such files
            return os.open(folder, os.O_TMPFILE | os.O_WRONLY, mode)
    return None


def _lock(descriptor: int) -> None:
    """Mark a file as being written. Windows needs no mark: an open file cannot be deleted."""
    if sys.platform != "win32":
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _remove_if_abandoned(part: Path) -> None:
    with suppress(OSError):
        with part.open("r+b") as stream:
            _lock(stream.fileno())
        part.unlink()
