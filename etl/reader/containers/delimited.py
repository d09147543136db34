"""Text with a separator between its cells."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterator

from etl.errors import Refusal
from etl.messages import Message
from etl.reader import limits
from etl.reader.grid import Grid, to_cells
from etl.reader.remarks import Remarks, quote

_NAMES = {
    "\t": Message("separator_tab", "tabs"),
    ";": Message("separator_semicolon", "semicolons"),
    "|": Message("separator_bar", "bars"),
    ",": Message("separator_comma", "commas"),
    " ": Message("separator_space", "spaces"),
}
_DECLARED = re.compile(r'"?sep=(.)"?[;,\t ]*$', re.IGNORECASE | re.MULTILINE)
_DATED = re.compile(r"\d[-./]\d\d?[-./]\d|\d{8}|\d:\d\d")
_ONE_NUMBER = re.compile(r'\s*"?-?[\d .]+(,\d+)?"?\s*')
_LINE = re.compile(r"[^\n]+\n?|\n")
_FORMULA = re.compile(r'"=""([^"\n]*)"""|="([^"\n]*)"')
_SPACES = re.compile(r" +(?![ \[(]|\d\d?:\d\d)")
_SPACED = re.compile(r"\d:\d\d +\d[\d,. ]*$")
_WRAPPED = re.compile(r'^"((?:[^"\n]|"")*)"[;,]*$', re.MULTILINE)
_AREA = re.compile(r"\b(BZN|CTA|CTY|MBA|SCA)\|")  # ENTSO-E's `BZN|PL`
_MAX_LINE = 100_000

FindSeparator = Callable[[list[str]], str]


def read_text(text: str, charset: str, remarks: Remarks, find: FindSeparator | None = None) -> Grid:
    """`find` tells the separator from the first lines. By default they are taken to be a series."""
    limits.check_shape(max(text.count("\n"), text.count("\r")) - 1)
    text = re.sub(r"\r+\n?", "\n", text) if "\r\r\n" in text else text.replace("\r\n", "\n")
    text = text.replace("\r", "\n")
    if _is_wrapped(text[:20_000].split("\n")[:-1][:20]):
        text = _WRAPPED.sub(lambda line: line[1].replace('""', '"'), text)
    if declared := _DECLARED.match(text):
        separator, text = declared[1], text[declared.end() :]
    else:
        head = [line[:5_000] for line in text[:200_000].split("\n")[:400]]
        separator = (find or _separator)(head)
    if separator.strip():
        limits.check_cells(text.count(separator) + text.count("\n"))
    if '="' in text:
        text = _FORMULA.sub(lambda cell: f'"{cell[1] or cell[2] or ""}"', text)
    if separator:
        remarks.note(
            Message(
                "format_text",
                "Format: text in {encoding}, split at {separator}.",
                encoding=charset,
                separator=_NAMES.get(separator, quote(separator)),
            )
        )
    else:
        remarks.note(
            Message("format_column", "Format: text in {encoding}, one column.", encoding=charset)
        )
    return Grid(to_cells(_rows(text, separator)), separator)


def _is_wrapped(lines: list[str]) -> bool:
    """A spreadsheet that took each line for one cell saves it inside quotation marks."""
    whole = [match[1] for line in lines if (match := _WRAPPED.fullmatch(line))]
    return len(whole) > max(1, len(lines) / 2) and all(
        re.search(r'[;,\t]""|""[;,\t]', line) for line in whole
    )


def _separator(lines: list[str]) -> str:
    """The first candidate found in most data rows; empty for a single column."""
    lines = [re.sub(r'"[^"]*"', '"0"', _AREA.sub("", line)) for line in lines]
    rows = [line for line in lines if re.search(r"\d", line) and not line.startswith("#")]
    dated = [line for line in rows if _DATED.search(line)]
    rows = dated if len(dated) > len(rows) / 10 else rows
    if rows and all(_SPACED.search(row) for row in rows):
        return " "
    found = Counter(mark for row in rows for mark in "\t;|," if mark in row.strip(" \t"))
    for mark in "\t;|,":
        if found[mark] > len(rows) / 2:
            lone_numbers = mark == "," and rows is not dated and _one_column(lines)
            return "" if lone_numbers else mark
    if found:
        return found.most_common(1)[0][0] if rows is dated else ""
    return " " if rows is dated else ""


def _one_column(lines: list[str]) -> bool:
    """Whether the commas are decimal marks: no header above the numbers has one."""
    others = [line for line in lines if line.strip() and not _ONE_NUMBER.fullmatch(line)]
    return len(others) < len(lines) / 2 and not any("," in line for line in others)


def _lines(text: str, separator: str) -> Iterator[str]:
    for number, match in enumerate(_LINE.finditer(text), 1):
        if match.end() - match.start() > _MAX_LINE:
            raise Refusal(
                "row_too_long",
                "row {row} is longer than {limit:,} characters.",
                row=number,
                limit=_MAX_LINE,
            )
        line = match[0]
        if separator and len(line) > limits.MAX_COLUMNS:
            limits.check_shape(1, line.count(separator))
        yield line.replace('"', "") if line[0] == "#" else line


def _rows(text: str, separator: str) -> Iterator[list[str]]:
    lines = _lines(text, separator)
    if separator == " ":
        yield from (_SPACES.split(line.replace('"', "").strip()) for line in lines)
    elif not separator:
        yield from ([line.strip().strip('"')] for line in lines)
    else:
        yield from _quoted_rows(lines, separator)


def _quoted_rows(lines: Iterator[str], separator: str) -> Iterator[list[str]]:
    done = 0
    try:
        reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
        for row in reader:
            if reader.line_num > done + 1:
                # A quote left open swallows the rows below it, which must not pass as a gap.
                if re.search(r'\n"?\d+[-./]?\d+[-./]?\d\d', separator.join(row)):
                    raise Refusal(
                        "open_quotation",
                        "row {row} opens a quotation mark and does not close it.",
                        row=done + 1,
                    )
                yield from [[]] * (reader.line_num - done - 1)
            done = reader.line_num
            yield row
    except (csv.Error, ValueError) as error:
        raise Refusal(
            "row_not_split",
            "row {row} cannot be split into cells ({cause}).",
            row=done + 1,
            cause=str(error),
        ) from error
