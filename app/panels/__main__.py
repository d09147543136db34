"""`python -m app.panels` writes Grafana's dashboards anew, from a database of its own."""

import tempfile
from pathlib import Path

from app.core import language
from app.db import connect, embedded
from app.panels.grafana import files, folder


def main() -> None:
    with tempfile.TemporaryDirectory() as temporary:
        home = Path(temporary).resolve()
        try:
            with connect(embedded.start(home)) as connection:
                for each in language.LANGUAGES:
                    with language.using(each):
                        _write(folder(), files(connection))
        finally:
            embedded.leave(home)


def _write(target: Path, texts: dict[str, str]) -> None:
    target.mkdir(exist_ok=True)
    for path in target.glob("*.json"):
        path.unlink()
    for name, text in texts.items():
        (target / name).write_bytes(text.encode())
    print(f"Wrote {len(texts)} dashboards to {target}.")


if __name__ == "__main__":
    main()
