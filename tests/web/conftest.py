import html
import re

import pytest

from app.db import connect
from app.model import runs, scenarios
from app.model.scenarios import Scenario
from tests.api.conftest import client_for
from tests.support import put_series

# Quotes, markup, Polish letters, what a URL reserves, and a word that the catalogue has.
SITE = Scenario('Huta "Łódź" d\'Or <b>&x=1#5%', "Bill")
WHERE = {"site": SITE.site, "scenario": SITE.name}


def text_of(reply):
    return " ".join(html.unescape(re.sub(r"<script.*?</script>|<[^>]*>", " ", reply.text)).split())


def hours_csv(header, value_of_hour):
    """Three days from 8 January 2024."""
    hours = ((day, hour) for day in (8, 9, 10) for hour in range(24))
    rows = (f"2024-01-{day:02} {hour:02}:00;{value_of_hour(hour)}" for day, hour in hours)
    return "\n".join([f"Czas;{header}", *rows]).encode()


@pytest.fixture(scope="package")
def _template(new_database):
    with new_database() as url:
        with connect(url) as connection:
            scenarios.ensure(connection, SITE)
            put_series(connection, "load", [1, 2] * 12 * 21, site=SITE.site)
            put_series(connection, "fixing_i", ([100] * 12 + [900] * 12) * 21)
            runs.run_scenario(connection, SITE)
            connection.execute("delete from output.recalc_queue")
        yield url.rpartition("/")[2]


@pytest.fixture
def url(new_database, _template):
    """A database of this test's own, in which SITE has a run of three weeks from 8 January 2024."""
    with new_database(template=_template) as url:
        yield url


@pytest.fixture
def client(url):
    return client_for(url)
