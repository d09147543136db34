"""The Compose stack, as far as it can be tried without Docker."""

import json
import re
import shutil
import subprocess
import sys
from urllib.parse import urlsplit

import psycopg
import pytest
import yaml

from app.core.language import LANGUAGES
from app.db import connect, embedded, scalar
from app.service.probe import is_up
from tests.service.helpers import ROOT, is_blocked, runs_held_half_way, status, until

TEXT = (ROOT / "docker-compose.yml").read_text()
DOCKERFILE = (ROOT / "Dockerfile").read_text()
SERVICES = yaml.safe_load(TEXT)["services"]


def make_secrets(folder):
    subprocess.run(["make", "-s", "-f", ROOT / "Makefile", "secrets"], cwd=folder, check=True)
    return dict(line.split("=") for line in (folder / ".env").read_text().split())


def interpolated(variables):
    def value(match):
        name, is_required, default = match.groups()
        return variables[name] if is_required else variables.get(name, default)

    innermost = re.compile(r"\$\{(\w+):?(?:(\?)|-)([^{}]*)\}")
    return yaml.safe_load(innermost.sub(value, innermost.sub(value, TEXT)))


needs_make = pytest.mark.skipif(not shutil.which("make"), reason="make is not installed")


def test_the_file_fits_the_compose_schema(tmp_path):
    def check(path):
        command = ["-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec", path]
        return subprocess.run([sys.executable, *command], capture_output=True, text=True)

    (tmp_path / "bad.yml").write_text(TEXT.replace("healthcheck:", "health_check:"))
    good = check(ROOT / "docker-compose.yml")
    assert good.returncode == 0, good.stdout
    assert "health_check" in check(tmp_path / "bad.yml").stdout


def test_images_are_pinned_ports_are_local_and_no_secret_has_a_default():
    images = [service["image"] for service in SERVICES.values() if "image" in service]
    for image in images + re.findall(r"^FROM (\S+)", DOCKERFILE, re.M):
        assert re.search(r":v?\d+\.\d+", image), image
    for service in SERVICES.values():
        assert all(port.startswith("127.0.0.1:") for port in service["ports"])
        for name, value in service["environment"].items():
            has_no_default = ":?" in value or value.endswith(":-}")
            assert has_no_default or not re.search("PASSWORD|TOKEN|SECRET", name), name
    assert re.search(r"^USER energia$", DOCKERFILE, re.M)


def test_grafana_gets_what_its_provisioning_reads():
    grafana = SERVICES["grafana"]
    provisioning = "".join(path.read_text() for path in ROOT.glob("grafana/provisioning/*/*"))
    wanted = set(re.findall(r"\$\{?(ENERGIA_\w+)", provisioning))
    assert wanted and wanted <= set(grafana["environment"])
    home = grafana["environment"]["GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH"]
    assert (ROOT / home.removeprefix("/var/lib/")).is_file()


def test_grafana_finds_the_dashboards_of_every_language():
    providers = yaml.safe_load((ROOT / "grafana/provisioning/dashboards/energia.yaml").read_text())
    paths = [provider["options"]["path"] for provider in providers["providers"]]
    assert len(paths) == len(LANGUAGES)
    for path in paths:
        folder = path.removeprefix("/var/lib/")
        assert f"./{folder}:{path}:ro" in SERVICES["grafana"]["volumes"]
        assert (ROOT / folder / "overview.json").is_file()


def test_up_waits_for_a_healthy_grafana_which_starts_without_its_plugin():
    grafana = SERVICES["grafana"]
    assert grafana["healthcheck"]["test"][-1].endswith(":3000/api/health")
    assert "--wait" in (ROOT / "Makefile").read_text()
    # Grafana exits when a plugin named in GF_PLUGINS_PREINSTALL_SYNC cannot be downloaded.
    naming = [name for name, value in grafana["environment"].items() if "form-panel" in value]
    assert naming == ["GF_PLUGINS_PREINSTALL"]


def test_a_read_only_grafana_never_gets_the_password_of_the_forms():
    secrets = {name: f"secret-of-{name}" for name in re.findall(r"\$\{(\w+):\?", TEXT)}
    for chosen, has_it in (({}, True), ({"GRAFANA_FORMS_PASSWORD": "none"}, False)):
        environment = interpolated(secrets | chosen)["services"]["grafana"]["environment"]
        assert (secrets["ENERGIA_FORMS_PASSWORD"] in environment.values()) is has_it


@needs_make
def test_secrets_are_random_private_and_written_once(tmp_path):
    (tmp_path / ".env").write_text("API_PORT=9000")
    secrets = make_secrets(tmp_path)
    assert make_secrets(tmp_path) == secrets
    assert secrets.pop("API_PORT") == "9000"
    assert set(secrets) == set(re.findall(r"\$\{(\w+):\?", TEXT))
    assert len({value for value in secrets.values() if len(value) == 48}) == len(secrets)
    assert (tmp_path / ".env").stat().st_mode & 0o077 == 0


@pytest.fixture
def own_server(tmp_path_factory):
    """A server that may be crashed, and whose roles may get passwords."""
    home = tmp_path_factory.mktemp("own").resolve()
    yield home, embedded.start(home)
    embedded.leave(home)


@needs_make
def test_the_containers_command_serves_and_rides_out_a_database_crash(own_server, start, tmp_path):
    home, admin_url = own_server
    secrets = make_secrets(tmp_path)
    stack = interpolated(secrets | {"ENERGIA_PRICE_SOURCES": ""})
    address = f"127.0.0.1:{urlsplit(admin_url).port}"
    with psycopg.connect(admin_url, autocommit=True) as admin:
        # The embedded server's superuser already has the owner's name.
        script = re.sub(r"(role|owner) energia", r"\1 keeper", stack["configs"]["owner"]["content"])
        for statement in script.splitlines():
            admin.execute(statement)
    app = stack["services"]["app"]
    url = app["environment"]["ENERGIA_DATABASE_URL"]
    url = url.replace("db:5432", address).replace("//energia", "//keeper")
    here = {"DATABASE_URL": url, "HOST": "127.0.0.1", "PORT": "0", "WATCH_DIR": str(tmp_path)}
    program, *arguments = app["command"]
    assert [program, arguments[0]] == json.loads(re.search(r"^CMD (.*)", DOCKERFILE, re.M)[1])
    service = start(*arguments, **app["environment"] | {f"ENERGIA_{k}": v for k, v in here.items()})

    client = service.client(headers={"Authorization": f"Bearer {secrets['ENERGIA_API_TOKEN']}"})
    scenario = "/api/sites/demo/scenarios/default"
    assert client.get(scenario).json()["status"] == "current"
    assert is_up(client.base_url.port)
    reader_url = (
        f"postgresql://energia_reader:{secrets['ENERGIA_READER_PASSWORD']}@{address}/energia"
    )
    with psycopg.connect(reader_url) as reader:
        facts = "select current_setting('statement_timeout'), count(*) from output.latest_step"
        assert reader.execute(facts).fetchone() == ("30s", 8760)
    forms_url = f"postgresql://energia_forms:{secrets['ENERGIA_FORMS_PASSWORD']}@{address}/energia"
    with psycopg.connect(forms_url) as forms:
        forms.execute("""select params.submit_site(encode('{"site": "new"}', 'base64'))""")

    with pytest.raises(Exception, match="not available"), runs_held_half_way(url):
        with connect(url, autocommit=True) as db:
            db.execute("""select params.save('demo', 'default', '{"emax": 4}')""")
            until(lambda: is_blocked(db))
        embedded.stop(home, "immediate")
    down = client.get("/_health/status.json")
    assert (down.status_code, down.json()) == (503, {"status": "down"})
    assert (client.get(scenario).status_code, is_up(client.base_url.port)) == (503, False)

    assert embedded.start(home) == admin_url
    with connect(url, autocommit=True) as db:
        until(lambda: status(db, "demo")["status"] == "current")
        assert scalar(db, "select count(*) from output.run") == 2
    assert client.get(f"{scenario}/runs/latest").json()["parameters"]["emax"] == 4
    assert all(check["ok"] for check in client.get("/_health").json()["checks"])

    service.popen.terminate()
    assert service.popen.wait(30) == 0
    log = service.log.read_text()
    assert all(re.match(r"\d{4}-\S+Z [A-Z]+ ", line) for line in log.splitlines())
    assert not any(secret in log for secret in secrets.values())
