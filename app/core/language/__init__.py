"""The language in which people are answered. docs/languages.md explains the catalogue.

As with gettext the language is ambient: that of the enclosing `using`, else of ENERGIA_LANG.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from app.core.language.catalogue import ENGLISH, LANGUAGES, load
from app.core.language.sentences import Translator
from etl.errors import Refusal
from etl.messages import N_

__all__ = ["ENGLISH", "LANGUAGES", "N_", "_", "choose", "current", "said", "using"]

_chosen: ContextVar[str | None] = ContextVar("language", default=None)


def current() -> str:
    return _chosen.get() or _known(os.environ.get("ENERGIA_LANG"), "ENERGIA_LANG") or ENGLISH


def choose(language: str | None) -> str | None:
    """For the rest of a command. None leaves the choice to ENERGIA_LANG."""
    _chosen.set(_known(language, "--lang"))
    return current()


@contextmanager
def using(language: str | None) -> Iterator[None]:
    token = _chosen.set(_known(language, "lang") or _chosen.get())
    try:
        yield
    finally:
        _chosen.reset(token)


def _(template: str, /, **values: Any) -> str:
    """A label, or a template and its values, in the current language."""
    return Translator(load(current())).template(template, values)


def said(text: Any) -> Any:
    """A message, its record or a text in the current language. Any other value stays as it is."""
    return Translator(load(current())).said(text)


def _known(language: str | None, origin: str) -> str | None:
    if language and language.lower() not in LANGUAGES:
        raise Refusal(
            "no_such_language",
            '{origin} must be {languages}; got "{typed}".',
            origin=origin,
            languages=" or ".join(LANGUAGES),
            typed=language[:80],
        )
    return language.lower() if language else None
