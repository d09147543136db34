import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

import pytest

from app.model.pv import pvgis as client
from tests.pv.synthetic import PLANT_TOML, typical_year_csv


@pytest.fixture(scope="session")
def typical_year():
    return typical_year_csv()


@pytest.fixture
def plant_file(tmp_path):
    (tmp_path / "plant.toml").write_text(PLANT_TOML)
    return tmp_path / "plant.toml"


@pytest.fixture(autouse=True)
def pvgis(monkeypatch):
    """A loopback PVGIS that gives `replies` in turn, the last for good, and notes each request.

    Every test has it, so that none can reach the real one.
    """
    state = SimpleNamespace(replies=[(404, b"")], requests=[])

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            status, body = state.replies[min(len(state.requests), len(state.replies) - 1)]
            state.requests.append(self.path)
            if status is not None:  # None hangs up
                self.send_response(status)
                self.end_headers()
                self.wfile.write(body)

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        monkeypatch.setenv("ENERGIA_PVGIS_URL", f"http://127.0.0.1:{server.server_port}/api/")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setattr(client, "RETRY", client.RETRY.new(backoff_factor=0))
        yield state
        server.shutdown()
