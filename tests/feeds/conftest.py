import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace
from urllib.parse import parse_qsl, urlsplit

import pytest

import etl.feeds
from etl.feeds import http


@pytest.fixture(autouse=True)
def service(monkeypatch):
    """The services on loopback. `answer(path, query)` gives a body, or status, headers, body."""
    state = SimpleNamespace(answer=None, requests=[], waits=[])

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            target = urlsplit(self.path)
            request = target.path, dict(parse_qsl(target.query))
            state.requests.append(request)
            reply = state.answer(*request)
            status, headers, body = reply if isinstance(reply, tuple) else (200, {}, reply)
            if not isinstance(body, bytes):
                body = (body if isinstance(body, str) else json.dumps(body)).encode()
            self.send_response(status)
            for name, value in ({"Content-Length": len(body)} | headers).items():
                self.send_header(name, str(value))
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        state.url = f"http://127.0.0.1:{server.server_port}"
        for source in ("PSE", "INSTRAT", "TGE"):
            monkeypatch.setenv(f"ENERGIA_{source}_URL", state.url)
        monkeypatch.setenv("no_proxy", "*")
        clock = SimpleNamespace(sleep=state.waits.append, monotonic=http.time.monotonic)
        monkeypatch.setattr(http, "time", clock)
        monkeypatch.setattr(etl.feeds, "time", SimpleNamespace(sleep=lambda _: None))
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield state
        server.shutdown()
