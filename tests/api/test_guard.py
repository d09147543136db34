"""Tokens, web pages, size limits and health."""

import socket

import pytest

from tests.api.conftest import client_for

PARAMETERS = "/api/sites/default/scenarios/default/parameters"


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({}, 200),
        ({"Host": "[::1]:8000"}, 200),
        ({"Origin": "http://localhost", "Sec-Fetch-Site": "same-origin"}, 200),
        ({"Origin": "https://example.com"}, 403),
        ({"Origin": "http://localhost:3000"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec-Fetch-Site": "cross-site"}, 403),
        ({"Origin": "https://example.com", "Authorization": "Bearer any"}, 403),
        ({"Host": "localhost.example.com", "Origin": "http://localhost.example.com"}, 403),
    ],
)
def test_another_web_page_cannot_write(common_url, headers, status):
    assert client_for(common_url).patch(PARAMETERS, json={}, headers=headers).status_code == status


def test_with_a_token_only_health_and_the_docs_are_open(common_url):
    client = client_for(common_url, api_token="right")
    for path in ("/_health", "/_health/status.json", "/docs", "/openapi.json"):
        assert client.get(path).status_code == 200
    for wrong in ("", "Bearer wrong", "Bearer", "right", "Basic !"):
        assert client.get("/api/sites", headers={"Authorization": wrong}).status_code == 401
    bearer = {"Authorization": "Bearer right", "Host": "energia.example.com"}
    assert client.patch(PARAMETERS, json={}, headers=bearer).status_code == 200
    assert client.get("/api/sites", auth=("anyone", "right")).status_code == 200
    page = {"Origin": "https://example.com"}
    assert client.patch(PARAMETERS, json={}, auth=("", "right"), headers=page).status_code == 403


@pytest.mark.parametrize("shape", [bytes, lambda body: iter([body])], ids=["declared", "chunked"])
def test_a_body_above_the_limit_is_refused(common_url, shape):
    client, headers = (
        client_for(common_url, max_body_mb=0.001),
        {"Content-Type": "application/json"},
    )
    for size, status in ((1000, 200), (1001, 413)):
        reply = client.patch(PARAMETERS, content=shape(b"{}".ljust(size)), headers=headers)
        assert reply.status_code == status


def test_health_is_down_until_the_schema_is_there(common_url, new_database):
    assert client_for(common_url).get("/_health/status.json").json() == {"status": "up"}
    with new_database(empty=True) as url:
        reply = client_for(url).get("/_health/status.json")
    assert (reply.status_code, reply.json()) == (503, {"status": "down"})


def test_health_gives_up_on_a_database_that_hangs_and_shows_no_secret():
    with socket.create_server(("127.0.0.1", 0)) as silent:
        url = f"postgresql://someone:secret@127.0.0.1:{silent.getsockname()[1]}/db"
        reply = client_for(url).get("/_health")
    assert (reply.status_code, reply.json()["status"]) == (503, "down")
    assert "secret" not in reply.text and "someone" not in reply.text
