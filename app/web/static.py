"""Scripts and styles. An address changes with the content, so a browser fetches each once."""

import hashlib
from functools import cache
from pathlib import Path

from fastapi import HTTPException, Response
from plotly.offline import get_plotlyjs

_HERE = Path(__file__).parent
_FILES = [*(_HERE / "assets").iterdir(), _HERE.parent / "report" / "charts.js"]
_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}


def serve(name: str) -> Response:
    if name not in _contents():
        raise HTTPException(404, "There is no such file.")
    headers = {"Cache-Control": "private, max-age=31536000, immutable"}
    return Response(_contents()[name], media_type=_TYPES[Path(name).suffix], headers=headers)


@cache
def address(name: str) -> str:
    return f"/app/static/{name}?v={hashlib.sha256(_contents()[name]).hexdigest()[:12]}"


@cache
def _contents() -> dict[str, bytes]:
    own = {path.name: path.read_bytes() for path in _FILES if path.suffix in _TYPES}
    return own | {"plotly.js": get_plotlyjs().encode()}
