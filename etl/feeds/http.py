"""Asking a price service, with timeouts and a bounded number of tries."""

import json
import os
import time
from typing import Any
from urllib.parse import urlsplit

import requests

from etl.messages import N_

TIMEOUT_S = (10, 60)  # to connect, and between two pieces of the reply
WAITS_S = (1, 2, 4)
LONGEST_WAIT_S = 60
LONGEST_REPLY_S = 300
MAX_REPLY_BYTES = 50_000_000


class FeedError(Exception):
    """A reply that cannot be trusted. Nothing of it is stored."""


class UnreachableError(FeedError):
    """The service gives no answer, so asking it for other days is of no use either."""


def address(variable: str, default: str, path: str) -> str:
    """`path` under the base URL, which the environment variable may replace."""
    base = (os.environ.get(variable) or default).rstrip("/")
    if not base.startswith(("http://", "https://")):
        raise UnreachableError(f"{variable} must be an address like {default}.")
    return base.removesuffix(path) + path


def get(url: str, query: dict[str, str] | None = None) -> bytes:
    """The body of a reply. 429, 5xx, timeouts and broken connections are tried again."""
    for wait_s in (*WAITS_S, None):
        asked_s = ""
        try:
            with requests.get(
                url, query, timeout=TIMEOUT_S, stream=True, headers={"User-Agent": "energia-prep"}
            ) as response:
                if response.status_code == 200:
                    return _body(response)
                trouble = N_(f"answered HTTP {response.status_code}")
                if response.status_code != 429 and response.status_code < 500:
                    raise FeedError(f"{_host(url)} answered HTTP {response.status_code}.")
                asked_s = response.headers.get("Retry-After", "")
        except requests.Timeout:
            trouble = N_("did not answer in time")
        except requests.exceptions.ChunkedEncodingError:
            trouble = N_("broke off its reply")
        except requests.exceptions.SSLError as error:
            raise UnreachableError(f"{_host(url)} has no trusted certificate.") from error
        except requests.ConnectionError:
            trouble = N_("could not be reached")
        except (requests.RequestException, ValueError) as error:
            raise UnreachableError(f"the request failed ({type(error).__name__}).") from error
        if wait_s is not None:
            time.sleep(min(int(asked_s[:9]) if asked_s.isdecimal() else wait_s, LONGEST_WAIT_S))
    raise UnreachableError(f"{_host(url)} {trouble}, in {len(WAITS_S) + 1} tries.")


def get_json(url: str, query: dict[str, str] | None = None) -> Any:
    body = get(url, query)
    try:
        return json.loads(body)
    except (ValueError, RecursionError) as error:
        raise FeedError("the reply is not JSON, or is cut off.") from error


def _body(response: requests.Response) -> bytes:
    body, deadline = bytearray(), time.monotonic() + LONGEST_REPLY_S
    for piece in response.iter_content(65_536):
        body += piece
        if len(body) > MAX_REPLY_BYTES:
            raise FeedError(f"the reply is above {MAX_REPLY_BYTES // 10**6} MB.")
        if time.monotonic() > deadline:
            raise requests.Timeout
    return bytes(body)


def _host(url: str) -> str:
    """Without a password that the address may hold: messages are stored and shown."""
    return urlsplit(url).netloc.rpartition("@")[2]
