"""The data sources that grafana/provisioning sets up, and queries to them."""

import inspect
from typing import Any

from grafana_foundation_sdk.models.common import DataSourceRef

from app.panels.model import SCENARIO, SITE

READER = DataSourceRef(type_val="grafana-postgresql-datasource", uid="energia-reader")
FORMS_UID = "energia-forms"


def tidy(sql: str) -> str:
    """Return the query dedented, and undoing the backslash that sqlstring puts before a quote."""
    for variable in (SITE, SCENARIO):
        sql = sql.replace(variable, f"""replace({variable}, '\\"', '"')""")
    return inspect.cleandoc(sql).strip()


def target(sql: str, ref_id: str = "A") -> dict[str, Any]:
    return {
        "refId": ref_id,
        "rawSql": tidy(sql),
        "format": "table",
        "editorMode": "code",
        "rawQuery": True,
    }
