"""The gettext catalogue of a language, read from its .po file and copied into the database."""

import re
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import psycopg

ENGLISH = "en"
LANGUAGES = {ENGLISH: "English", "pl": "Polski"}
FOLDER = Path(__file__).parent
PLACEHOLDER = re.compile(r"\{(\w+)(?::([^{}]*))?\}")

# A value stays within its sentence, unless it is in quotes: a name may hold a full stop.
_VALUE, _QUOTED_VALUE = r"((?:[^.]|\.(?! ))*?)", "(.*?)"


@dataclass(frozen=True)
class Shape:
    """How to tell that a text was made from a template, and with which values."""

    template: str
    longest_part: str  # looking for it spares nearly all the patterns
    pattern: str  # the same regular expression for Python and for PostgreSQL
    names: list[str]
    weight: int  # of two that match, the template with more words of its own wins


@dataclass(frozen=True)
class Catalogue:
    language: str
    entries: dict[str, str]

    @cached_property
    def shapes(self) -> list[Shape]:
        found = filter(None, map(_shape, self.entries))
        return sorted(found, key=lambda shape: (-shape.weight, shape.template))


def files() -> list[Path]:
    return [FOLDER / f"{language}.po" for language in LANGUAGES if language != ENGLISH]


@cache
def load(language: str) -> Catalogue:
    if language == ENGLISH:
        return Catalogue(language, {})
    from babel.dates import get_month_names
    from babel.messages.pofile import read_po

    english, own = (get_month_names("abbreviated", locale=each) for each in (ENGLISH, language))
    with (FOLDER / f"{language}.po").open("rb") as file:
        entries = {str(m.id): str(m.string) for m in read_po(file) if m.id and m.string}
    return Catalogue(language, {english[month]: own[month] for month in english} | entries)


def install(connection: "psycopg.Connection[Any]") -> None:
    """Fill util.translation, from which Grafana's dashboards are translated."""
    with connection.cursor().copy("copy util.translation from stdin") as copy:
        for each in (load(path.stem) for path in files()):
            shapes = {
                s.template: (s.longest_part, s.pattern, s.names, s.weight) for s in each.shapes
            }
            for english, translated in each.entries.items():
                shape = shapes.get(english, [None] * 4)
                copy.write_row([each.language, english, translated, *shape])


def _shape(template: str) -> Shape | None:
    pieces = PLACEHOLDER.split(template)
    parts, names = pieces[::3], pieces[1::3]
    if not names or not re.search("[A-Za-z]{2}", " ".join(parts)):
        return None
    pattern = "".join(
        re.escape(part) + (_QUOTED_VALUE if part.endswith('"') else _VALUE) for part in parts[:-1]
    )
    # The template of a label must not swallow a sentence that has no translation.
    ending = r"(?<![.])$" if template[0].islower() or template[0] == "{" else "$"
    pattern = f"^{pattern}{re.escape(parts[-1])}{'$' if parts[-1] else ending}"
    return Shape(template, max(parts, key=len), pattern, names, sum(map(len, parts)))
