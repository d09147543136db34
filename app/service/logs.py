"""Logs: one line an event, on standard output."""

import logging
import sys
import time

from etl.text import printable


class OneLine(logging.Formatter):
    """Escapes line breaks and controls, so that no traceback or user's text starts a new line."""

    def format(self, record: logging.LogRecord) -> str:
        return printable("\\n".join(super().format(record).splitlines()))


def configure() -> None:
    formatter = OneLine("%(asctime)s %(levelname)s %(name)s: %(message)s", "%Y-%m-%dT%H:%M:%SZ")
    formatter.converter = time.gmtime
    handler = logging.StreamHandler(sys.stdout)
    handler.setFormatter(formatter)
    handler.addFilter(
        lambda record: '/_health/status.json HTTP/1.1" 200' not in record.getMessage()
    )
    logging.basicConfig(level=logging.INFO, handlers=[handler], force=True)
    logging.captureWarnings(True)
    for talkative in ("alembic", "apscheduler"):
        logging.getLogger(talkative).setLevel(logging.ERROR)
    logging.getLogger("uvicorn.error").setLevel(logging.WARNING)
