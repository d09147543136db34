"""What Grafana and Business Forms do with a generated panel, as far as the tests need it."""

import base64
import json
import re
import shutil
import subprocess
from pathlib import Path
from urllib.parse import quote

import pytest
from grafana_foundation_sdk.cog.encoder import JSONEncoder

FORMATS = {
    "sqlstring": lambda value: "'" + value.replace("'", "''").replace('"', '\\"') + "'",
    "percentencode": lambda value: quote(value, safe=""),
    None: str,
}
VARIABLE = re.compile(r"\$\{([\w.]+)(?::(\w+))?\}|\$(__time\w+\(\))|\$\w+|\[\[\w")


def as_json(model):
    return json.loads(json.dumps(model, cls=JSONEncoder))


def all_panels(dashboard):
    """With those that are folded away in rows, and without the rows."""
    return [each for panel in dashboard["panels"] for each in panel.get("panels", [panel])]


def interpolate(text, selection, **more):
    """Anything that Grafana would take for a variable must be a known one."""
    values = more | {
        "site": selection.scenario.site,
        "scenario": selection.scenario.name,
        "__from": round(selection.start.timestamp() * 1000),
        "__to": round(selection.end.timestamp() * 1000),
        "__timeFrom()": f"'{selection.start.isoformat()}'",
        "__timeTo()": f"'{selection.end.isoformat()}'",
    }
    return VARIABLE.sub(lambda m: FORMATS[m[2]](values[m[1] or m[3] or m[0]]), text)


def query(connection, role, sql):
    """The rows, and the same as a data frame."""
    with connection.transaction():
        connection.execute(f"set local role {role}")
        cursor = connection.execute(sql.encode())
        rows = cursor.fetchall()
        names = [column.name for column in cursor.description]
        connection.execute("reset role")
    return rows, {"fields": [{"name": n, "values": [row[n] for row in rows]} for n in names]}


def run_script(code, selection, search=None, then="", **panel):
    if not shutil.which("node"):
        pytest.skip("Node is not on PATH")
    given = {"code": interpolate(code, selection), "panel": panel, "search": search or {}}
    given["then"] = then
    done = subprocess.run(
        ["node", Path(__file__).with_name("plugin.js")],
        input=json.dumps(given).encode(),
        capture_output=True,
        check=True,
    )
    return json.loads(done.stdout)


def submit(connection, panel, selection, typed, *, send_all=False):
    """Open a form, type into it and press its button. Returns what the user is then shown."""
    options = panel["options"]
    elements = [dict(element) for element in options["elements"]]
    sql = interpolate(panel["targets"][0]["rawSql"], selection)
    rows, _ = query(connection, "energia_reader", sql)
    for element in elements if options["initial"]["method"] == "query" else []:
        element["value"] = rows[0][element["queryField"]["value"]]
    initial = {} if send_all else {element["id"]: element["value"] for element in elements}
    assert set(typed) <= {element["id"] for element in elements}
    for element in elements:
        element["value"] = typed.get(element["id"], element["value"])
        if isinstance(element["value"], bytes):
            content = base64.b64encode(element["value"]).decode()
            element["value"] = [{"name": 'Pobór "Łódź" d\'Or.csv', "base64": content}]

    update = options["update"]
    payload = run_script(update["getPayload"], selection, elements=elements, initial=initial)
    fields = {f"payload.{name}": value for name, value in payload["returned"].items()}
    target = json.loads(interpolate(json.dumps(update["payload"]), selection, **fields))
    _, frame = query(connection, "energia_forms", target["rawSql"])
    shown = run_script(update["code"], selection, response={"data": [frame]})
    if "thrown" in shown:
        assert shown["calls"] == []  # a refresh would wipe what was typed
        return shown["thrown"]
    [(_, notice), refresh] = shown["calls"]
    assert refresh == ["refresh"]
    return ": ".join(notice)
