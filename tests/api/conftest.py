import pytest
from fastapi.testclient import TestClient

from app.api import create_app
from app.core.settings import ServiceSettings


def client_for(url, **settings):
    return TestClient(create_app(url, ServiceSettings(**settings)), base_url="http://localhost")


@pytest.fixture
def client(database_url):
    """The API on a database of this test's own."""
    return client_for(database_url)


@pytest.fixture(scope="module")
def common_url(new_database):
    """One database for a module's tests that change nothing."""
    with new_database() as url:
        yield url
