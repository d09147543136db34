"""The report as a PDF, printed by a Chromium, Chrome or Edge that is installed already."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from app.core.settings import Settings
from etl.errors import OperationError, Refusal
from etl.messages import Message

TIME_LIMIT_S = 120

_COMMANDS = ["chromium", "chromium-browser", "google-chrome", "microsoft-edge", "msedge", "chrome"]
_WINDOWS_FOLDERS = ["PROGRAMFILES(X86)", "PROGRAMFILES", "LOCALAPPDATA"]
_ON_WINDOWS = ["Microsoft/Edge/Application/msedge.exe", "Google/Chrome/Application/chrome.exe"]
_ON_MACOS = ["Google Chrome", "Microsoft Edge", "Chromium"]


def browser() -> str | None:
    if chosen := Settings().browser:
        return shutil.which(chosen)
    folders = filter(None, map(os.environ.get, _WINDOWS_FOLDERS))
    candidates = [
        *_COMMANDS,
        *(str(Path(folder, program)) for folder in folders for program in _ON_WINDOWS),
        *(f"/Applications/{name}.app/Contents/MacOS/{name}" for name in _ON_MACOS),
    ]
    return next(filter(None, map(shutil.which, candidates)), None)


def require_browser() -> str:
    if not (program := browser()):
        raise Refusal(
            "no_browser",
            "A PDF needs Chromium, Chrome or Edge, and none was found. Name its program in "
            "ENERGIA_BROWSER, or print the HTML report from any browser.",
        )
    return program


def printed(html: bytes) -> bytes:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        page, pdf = Path(folder, "report.html"), Path(folder, "report.pdf")
        page.write_bytes(html)
        command = [
            require_browser(),
            "--headless",
            "--disable-gpu",
            "--disable-background-networking",
            "--no-first-run",
            "--no-pdf-header-footer",
            "--window-size=1000,1000",
            f"--user-data-dir={Path(folder, 'profile')}",
            f"--print-to-pdf={pdf}",
            # Chromium will not start as root with its sandbox. It opens only our own page.
            *(["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []),
            page.as_uri(),
        ]
        try:
            subprocess.run(command, capture_output=True, timeout=TIME_LIMIT_S, check=True)
            return pdf.read_bytes()
        except (OSError, subprocess.SubprocessError) as error:
            raise OperationError(
                Message(
                    "not_printed",
                    "{program} did not print the report. Print the HTML report from a browser.",
                    program=command[0],
                )
            ) from error
