import pytest

from app.db import connect
from tests.service.helpers import Process


@pytest.fixture
def live(database_url):
    """An autocommit connection to a database of this test's own."""
    with connect(database_url, autocommit=True) as connection:
        yield connection


@pytest.fixture
def start(tmp_path):
    """Starts `energia …` as a process, which is ended with the test."""
    started = []

    def start(*arguments, **environment):
        started.append(Process(tmp_path / f"{len(started)}.log", arguments, environment))
        return started[-1]

    yield start
    for process in started:
        process.popen.kill()
        process.popen.wait()
