"""`python -m app.language` adds new texts to the .po files, and drops those that are gone."""

from collections.abc import Mapping
from pathlib import Path

from babel.messages.catalog import Catalog
from babel.messages.pofile import read_po, write_po

from app.core.language import catalogue
from app.db import connect
from app.language import extract


def update(path: Path, texts: Mapping[str, list[str]]) -> int:
    """Returns the number of texts without a translation. They are sorted by their first place."""
    with path.open("rb") as file:
        old = read_po(file)
    new = Catalog(fuzzy=False, header_comment=old.header_comment)
    new.mime_headers = old.mime_headers
    for text, places in sorted(texts.items(), key=lambda item: (item[1][0], item[0])):
        kept = old.get(text)
        locations = [(place, 0) for place in places[:3]]
        comments = kept.user_comments if kept else ()
        new.add(text, kept.string if kept else "", locations, user_comments=comments).flags.clear()
    with path.open("wb") as file:
        write_po(file, new, width=0, include_lineno=False)
    return sum(not message.string for message in new if message.id)


def main() -> None:
    with connect() as connection:
        texts = extract.texts(connection)
    for path in catalogue.files():
        print(f"{path.name}: {len(texts)} texts, {update(path, texts)} without a translation.")


if __name__ == "__main__":
    main()
