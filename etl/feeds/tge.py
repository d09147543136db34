"""The results page of tge.pl: Fixing I and II, one delivery day a request."""

from datetime import date, timedelta

from etl.errors import InputError
from etl.feeds import days, http
from etl.feeds.feed import Feed, FetchedPrices, read_reply, unknown_shape
from etl.reader.containers import html, tge
from etl.reader.numbers import is_blank

BASE_URL = "https://tge.pl"


def _ask(day: date, _last_day: date) -> FetchedPrices | None:
    body = http.get(
        http.address("ENERGIA_TGE_URL", BASE_URL, "/energia-elektryczna-rdn"),
        {"dateShow": f"{day - timedelta(days=1):%d-%m-%Y}"},  # the day of the auction
    )
    try:
        table = tge.results_table(html.parse(body.decode(errors="replace")))
        if table is None:
            raise unknown_shape("a page with the table 'rdn'")
        if not table.closed:
            raise http.FeedError("the page is cut off inside its table.")
        shown, rows = tge.delivery_day(table), tge.price_rows(table)
    except InputError as error:
        raise http.FeedError(str(error)) from error
    if shown != day.isoformat():
        if shown < day.isoformat() and day > days.today():
            return None
        raise http.FeedError(f"the page shows delivery on {shown}, not on {day}.")
    if all(is_blank(first) and is_blank(second) for _, first, second in rows):
        return None
    reading = read_reply("tge.pl", body)
    for series in reading.series:
        if series.rows["step_minutes"][days.local_days(series.rows) == day].sum() != days.minutes(
            day
        ):
            raise http.FeedError(f"the page does not list the whole of {day}.")
    return FetchedPrices([reading])


FEEDS = (Feed(("fixing_i", "fixing_ii"), _ask, days_per_request=1, pause_s=1),)
