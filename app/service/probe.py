"""The container's health check: exits with 0 if the service here is up. The image has no curl."""

import os
import sys
from http.client import HTTPConnection, HTTPException


def is_up(port: int) -> bool:
    connection = HTTPConnection("127.0.0.1", port, timeout=4)
    try:
        connection.request("GET", "/_health/status.json")
        return connection.getresponse().status == 200
    except (OSError, HTTPException):
        return False
    finally:
        connection.close()


if __name__ == "__main__":
    sys.exit(0 if is_up(int(os.environ.get("ENERGIA_PORT") or 8000)) else 1)
