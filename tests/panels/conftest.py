"""One database in which every dashboard has something to show, under awkward names."""

from dataclasses import replace

import pytest

from app.db import connect
from app.model.demo import demo_intake
from app.model.scenarios import Scenario
from app.panels import all_dashboards
from tests.panels import example

AWKWARD = Scenario('Huta "Łódź" d\'Or <b>&\\ 5%', "=1+1 ${site:sqlstring} <img src=x>")


@pytest.fixture(scope="package")
def _filled(new_database):
    with new_database() as url, connect(url, autocommit=True) as connection:
        with connection.transaction():
            selection = example.make(connection, replace(demo_intake(), scenario=AWKWARD))
        yield connection, selection


@pytest.fixture
def filled(_filled):
    """A connection to it, in a transaction that is rolled back."""
    with _filled[0].transaction(force_rollback=True):
        yield _filled[0]


@pytest.fixture
def selection(_filled):
    return _filled[1]


@pytest.fixture
def dashboards(filled):
    return all_dashboards(filled)
