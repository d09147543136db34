import pytest

from tests.api.conftest import client_for, common_url  # noqa: F401
from tests.pv.conftest import pvgis, typical_year  # noqa: F401  (no test can reach the real PVGIS)


@pytest.fixture(scope="module")
def client(common_url):  # noqa: F811
    return client_for(common_url)


@pytest.fixture
def post(client):
    """The reply to a request that must succeed."""

    def send(path, body, **more):
        reply = client.post(path, json=body | more)
        assert reply.status_code == 200, reply.text
        return reply.json()

    return send
