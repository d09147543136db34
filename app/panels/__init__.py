"""Dashboards, defined once and rendered twice: as Grafana's JSON and as the report's sections.

Each module of `dashboards` has a `DASHBOARD`. `python -m app.panels` writes grafana/dashboards/.
"""

import importlib
import pkgutil
from collections.abc import Callable

from app.db import Connection
from app.panels.model import THIS, Dashboard, Field, Form, Kind, Panel

__all__ = ["THIS", "Dashboard", "Field", "Form", "Kind", "Panel", "all_dashboards"]


def all_dashboards(connection: Connection) -> list[Dashboard]:
    """Return the dashboards in order. A `DASHBOARD` may be a function of a connection."""
    package = importlib.import_module("app.panels.dashboards")
    found: list[Dashboard | Callable[[Connection], Dashboard]] = [
        importlib.import_module(f"{package.__name__}.{module.name}").DASHBOARD
        for module in pkgutil.iter_modules(package.__path__)
    ]
    dashboards = [each if isinstance(each, Dashboard) else each(connection) for each in found]
    return sorted(dashboards, key=lambda dashboard: dashboard.position)
