"""Bytes to text."""

import codecs
import re

from etl.errors import Refusal
from etl.reader.remarks import quote

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_POLISH = set("ąćęłńóśźżĄĆĘŁŃÓŚŹŻ")
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x19]")
_SAMPLE = 65_536


def decode(data: bytes, stated: str | None) -> tuple[str, str]:
    """The text without NUL and byte-order marks, and the name of its encoding."""
    charset = stated or _detect(data)
    try:
        # A stray byte in a remark does no harm, and in a number or a date it is refused later.
        text = data.decode(charset, errors="strict" if stated else "replace")
    except LookupError:
        raise Refusal(
            "no_such_encoding",
            "{option} {charset} is unknown. Try utf-8 or cp1250.",
            "encoding",
            charset=quote(charset),
        ) from None
    except ValueError as error:
        raise Refusal(
            "wrong_encoding",
            "the file is not in {charset} ({cause}). Check {option}.",
            "encoding",
            charset=charset,
            cause=str(error),
        ) from None
    head = text[:_SAMPLE]
    if head.startswith("%PDF") or len(_CONTROL.findall(head)) > len(head) / 50:
        raise Refusal(
            "not_a_table", "this is not a table. energia reads CSV, TSV, xlsx, xls, ods and JSON."
        )
    return text.replace("\x00", "").replace("\ufeff", "").rstrip("\x1a"), charset


def _detect(data: bytes) -> str:
    for mark, charset in _MARKS:
        if data.startswith(mark):
            return charset
    head = data[:_SAMPLE]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if abs(even - odd) > len(head) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return max(("cp1250", "utf-8", "iso-8859-2", "cp852"), key=lambda c: _polish(head, c))
    return "utf-8"


def _polish(head: bytes, charset: str) -> int:
    """How Polish the text looks in this encoding: its own letters less all other non-ASCII."""
    text = head.decode(charset, errors="replace")
    return sum(1 if c in _POLISH else -1 for c in text if c > "\x7f" and c not in "\xa0–—„”°²")
