"""An advice, a portfolio's ranking and their progress, printed for people."""

import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from app.cli.console import print_fields, print_out_of_date, print_table, progress, say, warn
from app.core import fields
from app.core.language import _, said
from app.core.language.values import shown
from etl.messages import Message
from etl.text import printable

_SIZES = ("contracted_kw", "pv_kwp", "energy_kwh")
_MONEY = ("capex_pln", "annual_savings_pln", "npv_pln")


@contextmanager
def stages() -> Iterator[Callable[[str, float | None], None]]:
    """Yield a function that shows progress: a spinner on a terminal, or else a line a stage."""
    last: list[object] = [None]
    with progress("") as report:

        def tell(doing: str, share: float | None) -> None:
            line = f"{share or 0:4.0%} {said(doing)}"
            report(line)
            is_new = share != last[0] or not isinstance(doing, Message) or doing.code != "trying"
            if is_new and not sys.stderr.isatty():
                print(line, file=sys.stderr, flush=True)
            last[0] = share

        yield tell


def print_decision(sentences: Sequence[str], *, aside: bool = False) -> None:
    """Print the decision at once. `aside` sends it to stderr, to keep stdout for JSON."""
    for sentence in sentences:
        if aside:
            print(printable(said(sentence)), file=sys.stderr, flush=True)
        else:
            say(sentence, style="bold")
    sys.stdout.flush()


def print_advice(result: Mapping[str, Any], told: int) -> None:
    """Print the answer. The first `told` sentences of its decision are printed already."""
    print_out_of_date(result)
    parts = result["answer_parts"]
    print_decision(parts["decision"][told:])
    today, *measures = result["ladder"]
    print_fields(
        ["measure", "tariff", *_SIZES, "annual_bill_pln", *_MONEY, "pays"],
        map(_without_zeros, [today | {"pays": None}, *measures]),
        text_columns=2,
    )
    for sentence in parts["measures"] + parts["certainty"]:
        say(sentence)
    if parts["confirm"]:
        _print_title(_("Confirm before signing"))
        for sentence in parts["confirm"]:
            say(sentence)
    if result["timer"]:
        _print_timer(result["timer"])
    if result["kept_variants"]:
        _print_title(_("Variants"))
        print_fields(
            ["variant_name", *_SIZES, *_MONEY, "irr_pct", "payback_years", "is_comparable"],
            [_without_zeros(v | {"variant_name": v["name"]}) for v in result["kept_variants"]],
        )
    say()
    for sentence in parts["assumptions"] + parts["hints"]:
        say(sentence, style="dim")
    say(
        Message(
            "rungs_kept",
            'Each line is kept as a scenario. The one recommended is "{scenario}".',
            scenario=result["recommended"]["scenario"],
        ),
        style="dim",
    )
    for warning in result["warnings"]:
        if warning not in parts["decision"]:
            warn(warning)


def _print_title(title: str) -> None:
    say()
    say(title, style="bold")


def _print_timer(chosen: Mapping[str, Any]) -> None:
    from app.studies import timer

    saving = fields.text("annual_savings_pln", chosen["annual_savings_pln"])
    _print_title(_("A timer for the inverter, which saves {saving} PLN a year", saving=saving))
    if rows := [[*map(said, words), shown(kw)] for *words, kw in map(timer.cells, chosen["table"])]:
        print_table([_(heading) for heading in timer.HEADINGS], rows, text_columns=4)
    for sentence in chosen["notes"]:
        say(sentence)


def print_ranking(result: Mapping[str, Any]) -> None:
    from app.studies.portfolio.stored import AGAINST_TODAY

    advised = [site for site in result["sites"] if site["status"] == "advised"]
    if advised:
        print_fields(
            ["rank", "site", "tariff", *_SIZES, *_MONEY],
            map(_without_zeros, [*advised, result["total"] | {"site": _("All sites")}]),
            text_columns=3,
        )
        say(AGAINST_TODAY, style="dim")
    for site in (site for site in advised if site["outdated"]):
        notice = Message(
            "site_out_of_date",
            'The advice for "{site}" is out of date. {why}',
            site=site["site"],
            why=site["outdated"],
        )
        say(notice, style="bold yellow")
    say(
        Message(
            "portfolio_done",
            'Portfolio "{name}": {advised:,} of {sites:,} sites are advised.',
            name=result["portfolio"],
            advised=len(advised),
            sites=len(result["sites"]),
        )
    )
    if warned := sum(bool(site["warnings"]) for site in advised):
        warn(
            Message(
                "portfolio_warnings",
                "Sites with warnings: {count:,}. The workbook (--xlsx) lists them all.",
                count=warned,
            )
        )


def _without_zeros(row: Mapping[str, Any]) -> dict[str, Any]:
    """Return the row without its zeros, so that what is not bought has an empty cell."""
    return {name: value for name, value in row.items() if value or value is False}
