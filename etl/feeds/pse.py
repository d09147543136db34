"""PSE's reporting API: the RCE index, the European auction (Fixing II) and reserve prices."""

from datetime import date
from functools import partial
from typing import Any
from urllib.parse import quote, urlencode, urljoin, urlsplit

from etl.feeds import http
from etl.feeds.feed import Feed, FetchedPrices, read_records, unknown_shape
from etl.reader import reserves

BASE_URL = "https://api.raporty.pse.pl/api"
FIRST_DAY = date(2024, 6, 14)

_RESERVE_FIELDS = ("fcr_g", "fcr_d", "afrr_g", "afrr_d", "mfrrd_g", "mfrrd_d")
_PAGE_ROWS = 20_000
_MAX_PAGES = 500


def _ask(
    report: str, fields: tuple[str, ...], first_day: date, last_day: date
) -> FetchedPrices | None:
    rows = _all_pages(report, first_day, last_day)
    if not all(
        isinstance(row, dict) and row.get("dtime_utc") and row.keys() & fields for row in rows
    ):
        raise unknown_shape(f"rows with dtime_utc and {', '.join(fields)}")
    priced = [field for field in fields if any(row.get(field) is not None for row in rows)]
    if not priced:
        return None
    records = [{key: row.get(key) for key in ("dtime_utc", *priced)} for row in rows]
    return FetchedPrices([read_records(f"PSE {report}", records)])


def _all_pages(report: str, first_day: date, last_day: date) -> list[Any]:
    endpoint = http.address("ENERGIA_PSE_URL", BASE_URL, f"/{report}")
    query = {
        "$filter": f"business_date ge '{first_day}' and business_date le '{last_day}'",
        "$first": _PAGE_ROWS,
    }
    url, seen = f"{endpoint}?{urlencode(query, safe='$', quote_via=quote)}", set[str]()
    rows: list[Any] = []
    while url not in seen and len(seen) < _MAX_PAGES:
        seen.add(url)
        page = http.get_json(url)
        if not isinstance(page, dict) or not isinstance(page.get("value"), list):
            raise unknown_shape("an object with the list 'value'")
        rows += page["value"]
        if not page.get("nextLink"):
            return rows
        url = _next_url(endpoint, str(page["nextLink"]))
    raise http.FeedError("the pages of the reply do not end.")


def _next_url(endpoint: str, link: str) -> str:
    """A link to another host gives only its query: behind a proxy it still names PSE's own."""
    try:
        target = urlsplit(urljoin(endpoint, link))
    except ValueError as error:
        raise unknown_shape("an address in 'nextLink'") from error
    return target.geturl() if target[:2] == urlsplit(endpoint)[:2] else f"{endpoint}?{target.query}"


FEEDS = (
    Feed(("rce",), partial(_ask, "rce-pln", ("rce_pln",)), days_per_request=92, since=FIRST_DAY),
    Feed(
        ("fixing_ii",),
        partial(_ask, "csdac-pln", ("csdac_pln",)),
        days_per_request=92,
        since=FIRST_DAY,
    ),
)
RESERVE_FEEDS = (
    Feed(
        reserves.SERIES,
        partial(_ask, "cmbp-tp", _RESERVE_FIELDS),
        days_per_request=366,
        since=FIRST_DAY,
    ),
)
