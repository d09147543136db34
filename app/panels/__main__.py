"""`python -m app.panels` writes grafana/dashboards/ anew, from a database of its own."""

import tempfile
from pathlib import Path

from app.db import connect, embedded
from app.panels.grafana import FOLDER, files


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        home = Path(folder).resolve()
        try:
            with connect(embedded.start(home)) as connection:
                texts = files(connection)
        finally:
            embedded.leave(home)
    for path in FOLDER.glob("*.json"):
        path.unlink()
    for name, text in texts.items():
        (FOLDER / name).write_bytes(text.encode())
    print(f"Wrote {len(texts)} dashboards to {FOLDER}.")


if __name__ == "__main__":
    main()
