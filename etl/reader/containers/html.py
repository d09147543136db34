"""The tables of a web page. Some portals also export HTML under the name .xls."""

from dataclasses import dataclass, field
from html.parser import HTMLParser

from etl.errors import Refusal
from etl.reader import limits


@dataclass
class PageTable:
    """`text_above` is the text between the table before and this one."""

    id: str
    text_above: str
    rows: list[list[str]] = field(default_factory=list)
    closed: bool = False


class Page(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.tables: list[PageTable] = []
        self._text: list[str] = []
        self._row: list[str] = []
        self._span = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "table":
            self.tables.append(PageTable(dict(attrs).get("id") or "", self._take_text()))
        elif tag == "tr":
            self._end_row()
        elif tag in ("td", "th"):
            self._end_cell()
            span = dict(attrs).get("colspan") or ""
            self._text, self._span = [], max(int(span[:2]) if span.isdecimal() else 1, 1)
        elif tag == "br":
            self._text.append(" ")

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th"):
            self._end_cell()
        elif tag in ("tr", "table"):
            self._end_row()
        if tag == "table" and self.tables:
            self.tables[-1].closed = True

    def handle_data(self, data: str) -> None:
        self._text.append(data)

    def _take_text(self) -> str:
        text, self._text = " ".join("".join(self._text).split()), []
        return text

    def _end_cell(self) -> None:
        if self._span:
            self._row += [self._take_text()] * self._span
        self._span = 0

    def _end_row(self) -> None:
        self._end_cell()
        if self._row and self.tables:
            self.tables[-1].rows.append(self._row)
        self._row = []


def parse(text: str) -> Page:
    """A row that the page breaks off in is left out."""
    limits.check_shape(text.count("<tr") + text.count("<TR"))
    limits.check_cells(text.count("<td") + text.count("<TD"))
    page = Page()
    try:
        page.feed(text)
    except (AssertionError, ValueError) as error:
        raise Refusal("damaged_html", "the HTML is damaged.") from error
    return page
