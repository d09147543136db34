"""Translating messages and texts. sql/00_common/70_translation.sql does the same for Grafana."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from app.core.language.catalogue import ENGLISH, PLACEHOLDER, Catalogue
from etl.messages import Message

POLISH_MARKS = str.maketrans(",.", "\N{NO-BREAK SPACE},")
MAX_SENTENCES = 6  # of one template

_NUMBER = re.compile(r"[-+]?(\d+|[1-9]\d{0,2}(,\d{3})+)(\.\d+)?%?")
_DATE = re.compile(r"(\d{4})-(\d\d)-(\d\d)((?: \d\d:\d\d)?)")
_MONTH = re.compile(r"([A-Z][a-z]{2})( \d\d(?:\d\d)?)")


@dataclass(frozen=True)
class Translator:
    catalogue: Catalogue

    def said(self, value: Any) -> Any:
        if isinstance(value, Mapping) and "template" in value:
            value = Message.from_record(value)
        if not isinstance(value, str) or self.catalogue.language == ENGLISH:
            return value
        if isinstance(value, Message) and value.template in self.catalogue.entries:
            return self.template(value.template, value.values)
        return self._text(value[:])

    def template(self, english: str, values: Mapping[str, Any]) -> str:
        template = self.catalogue.entries.get(english, english)

        def filled(found: re.Match[str]) -> str:
            is_quoted = template[: found.start()].endswith(('"', "„"))
            return self._value(values[found[1]], found[2] or "", is_quoted)

        return PLACEHOLDER.sub(filled, template) if values else template

    def _value(self, value: Any, spec: str, is_quoted: bool) -> str:
        is_english = self.catalogue.language == ENGLISH
        if "|" in spec:
            return _plural(value, spec.split("|"))
        if isinstance(value, list | tuple):
            items = [self._value(item, spec, is_quoted) for item in value]
            has_commas = not is_english and any(re.search(r"\d,\d", item) for item in items)
            return ("; " if has_commas else ", ").join(items)
        if isinstance(value, int | float | Decimal) and not isinstance(value, bool):
            shown = format(value, "" if spec == "t" else spec)
            return shown if is_english else shown.translate(POLISH_MARKS)
        if isinstance(value, Message | Mapping):
            return str(self.said(value))
        text = "" if value is None else str(value)
        if is_quoted or is_english:
            return text
        return self._text(text) if spec == "t" or text.endswith((".", "?")) else self._figure(text)

    def _figure(self, text: str) -> str:
        """A number, a date or a month that was written out in English."""
        if _NUMBER.fullmatch(text):
            return text.translate(POLISH_MARKS)
        if date := _DATE.fullmatch(text):
            return date.expand(r"\3.\2.\1\4")
        if month := _MONTH.fullmatch(text):
            return self.catalogue.entries.get(month[1], month[1]) + month[2]
        return text

    def _text(self, text: str) -> str:
        """Each run of sentences that is in the catalogue, or was made from one of its templates."""
        if text in self.catalogue.entries:
            return self.catalogue.entries[text]
        if (figure := self._figure(text)) != text:
            return figure
        if text.startswith(" "):
            return " " + self._text(text[1:])
        rest, done = re.split(r"(?<=[.?]) ", text), []
        while rest:
            for count in range(min(len(rest), MAX_SENTENCES), 0, -1):
                if translated := self._recognised(" ".join(rest[:count])):
                    break
            done.append(translated or rest[0])
            rest = rest[count:]
        return " ".join(done)

    def _recognised(self, text: str) -> str | None:
        if text in self.catalogue.entries:
            return self.catalogue.entries[text]
        for shape in self.catalogue.shapes:
            if shape.longest_part in text and (found := re.match(shape.pattern, text, re.DOTALL)):
                values = dict(zip(shape.names, found.groups(), strict=True))
                return self.template(shape.template, values)
        subject, colon, rest = text.partition(": ")  # as a refusal names its file
        if colon and (translated := self._recognised(rest)):
            return f"{self.catalogue.entries.get(subject, subject)}: {translated}"
        return None


def _plural(count: Any, forms: list[str]) -> str:
    """Of the Polish forms for 1, for 2, for 5 and for a fraction, the one for this count."""
    text = str(count).replace(",", "")
    number = abs(float(text)) if _NUMBER.fullmatch(text) and "%" not in text else 0
    if number == 1:
        form = 0
    elif number % 1:
        form = 3
    else:
        form = 1 if 2 <= number % 10 <= 4 and not 12 <= number % 100 <= 14 else 2
    return forms[min(form, len(forms) - 1)]
