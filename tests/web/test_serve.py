"""`energia serve --open`."""

import sys

import httpx
import pytest

from tests.service.helpers import Process, until


@pytest.mark.skipif(sys.platform == "win32", reason="the browser is a shell script")
def test_open_starts_the_browser_on_the_web_app(database_url, tmp_path):
    browser, opened = tmp_path / "browser", tmp_path / "opened"
    browser.write_text(f'#!/bin/sh\necho "$1" > {opened}.part && mv {opened}.part {opened}\n')
    browser.chmod(0o755)
    arguments = ["serve", "--open", "--port", "0", "--workers", "0"]
    process = Process(tmp_path / "log", arguments, {"BROWSER": str(browser)})
    try:
        until(opened.exists)
        address = opened.read_text().strip()
        assert address.startswith("http://127.0.0.1:") and address.endswith("/app")
        assert "Start the first study" in httpx.get(address, timeout=30, trust_env=False).text
    finally:
        process.popen.kill()
        process.popen.wait()


def test_a_token_for_viewing_is_refused_without_one_for_writing(energia, monkeypatch):
    monkeypatch.setenv("ENERGIA_VIEW_TOKEN", "guest")
    refused = energia("serve", "--port", "0")
    assert (refused.status, "ENERGIA_API_TOKEN" in refused.err) == (2, True)
