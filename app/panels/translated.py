"""Panels and forms in the current language, for whatever draws them."""

import re
from dataclasses import replace

from app.core.language import _, said
from app.panels import colours
from app.panels.model import NAMES, Field, Form, Panel


def panel(english: Panel) -> Panel:
    """Return the panel with translated texts and column names, but not cells: see Result.said."""
    names = {label: _(label) for label in english.labels}
    return replace(
        english,
        title=_(english.title),
        explanation=said(english.explanation),
        unit=_(english.unit),
        if_empty=english.if_empty and _(english.if_empty),
        folded=_(english.folded),
        sql=re.sub(r'"([^"\n]+)"', lambda found: f'"{names.get(found[1], found[1])}"', english.sql),
        colours={names[label]: colour for label, colour in colours.of_series(english).items()},
        styles={names[label]: style for label, style in english.styles.items()},
        verbatim=[names[label] for label in (*NAMES, *english.verbatim) if label in names],
    )


def form(english: Form) -> Form:
    return replace(
        english,
        title=_(english.title),
        explanation=_(english.explanation),
        button=_(english.button),
        folded=_(english.folded),
        fields=[field(each) for each in english.fields],
    )


def field(english: Field) -> Field:
    """Return the field with translated texts, and with its unit moved into its label."""
    label = f"{_(english.label)}, {_(english.unit)}" if english.unit else _(english.label)
    sentences = [said(sentence) for sentence in english.help_sentences]
    choices = {choice: _(shown) for choice, shown in english.choice_labels.items()}
    return replace(english, label=label, unit="", help=sentences, choices=choices)
