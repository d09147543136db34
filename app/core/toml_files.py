"""TOML files that users write by hand."""

import codecs
import tomllib
from pathlib import Path
from typing import Any

from etl.errors import Refusal


def read_toml(path: Path, advice: str) -> dict[str, Any]:
    """Takes UTF-16 too, which is what `>` writes in Windows PowerShell."""
    try:
        data = path.read_bytes()
        is_utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        return tomllib.loads(data.decode("utf-16" if is_utf16 else "utf-8-sig"))
    except OSError as error:
        raise Refusal(
            "unreadable_toml", "Cannot read {path}: {cause}.", path=path, cause=error.strerror
        ) from error
    except (UnicodeDecodeError, tomllib.TOMLDecodeError) as error:
        raise Refusal(
            "not_toml",
            "{file} is not TOML in UTF-8 ({cause}). {advice}",
            file=path.name,
            cause=str(error),
            advice=advice,
        ) from error
