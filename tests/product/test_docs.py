"""The manual's commands run, its links lead somewhere, and its generated page is current."""

import os
import re
import shutil
import subprocess
import sys
from urllib.parse import urlsplit

import pytest

from app.api import create_app
from app.api.dependencies import SCENARIO_PATH
from app.db.sources import ROOT
from docs import parameters

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
OTHER_PAGES = [path for path in sorted(ROOT.glob("*.md")) if path not in PAGES]
PYTHON = f'PYTHONPATH="{ROOT}" "{sys.executable}"'
ENERGIA = f'energia() {{ {PYTHON} -m app "$@"; }}'

ADDRESS = "http://127.0.0.1:8000"
WITH_A_SERVICE = f"""
PYTHONPATH="{ROOT}" "{sys.executable}" -m app serve --port 0 --workers 0 >service.log 2>&1 &
trap "kill $!; wait" EXIT
until address=$(grep -Eo -m1 'http://[0-9.:]+' service.log); do kill -0 $!; sleep 0.2; done
curl() {{ command curl --silent --show-error --fail --noproxy '*' "$@"; }}
"""


def commands(page):
    """The sh and python blocks of a page, less those that a line above them excuses."""
    pattern = r"(<!-- not run: .+? -->\n)?```(sh|python)\n(.*?)```"
    return "".join(
        block if kind == "sh" else f"{PYTHON} - <<'PYTHON'\n{block}PYTHON\n"
        for excuse, kind, block in re.findall(pattern, page.read_text("utf-8"), re.S)
        if not excuse
    )


def run_script(script, folder, url):
    if ADDRESS in script:
        script = WITH_A_SERVICE + script.replace(ADDRESS, "$address")
    finished = subprocess.run(
        ["bash", "-c", f"{ENERGIA}\nset -ex\n{script}"],
        cwd=folder,
        env=os.environ | {"ENERGIA_DATABASE_URL": url, "ENERGIA_HOME": str(folder / "home")},
        capture_output=True,
        text=True,
        timeout=600,
        check=False,
    )
    assert finished.returncode == 0, finished.stderr[-2000:]


@pytest.fixture(scope="module")
def after_the_demo(new_database, tmp_path_factory):
    folder = tmp_path_factory.mktemp("samples")
    with new_database() as url:
        run_script("energia demo --files .", folder, url)
        yield folder, url


@pytest.mark.skipif(sys.platform == "win32", reason="the commands are for a POSIX shell")
@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, id=page.name, marks=[pytest.mark.slow] * (page.name != "tutorial.md"))
        for page in PAGES
        if commands(page)
    ],
)
def test_the_commands_run(page, after_the_demo, new_database, tmp_path):
    samples, url = after_the_demo
    shutil.copytree(samples, tmp_path, dirs_exist_ok=True)
    with new_database(template=urlsplit(url).path[1:]) as own_url:
        run_script(commands(page), tmp_path, own_url)


@pytest.mark.parametrize("page", PAGES + OTHER_PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.+)", path.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


@pytest.mark.parametrize("page", PAGES + OTHER_PAGES, ids=lambda page: page.name)
def test_the_paths_exist(page):
    pattern = r"`((?:app|benchmarks|etl|migrations|sql|tests)/[\w./]*)`"
    named = re.findall(pattern, page.read_text("utf-8"))
    assert [path for path in named if not (ROOT / path).exists()] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []


def test_the_page_of_parameters_is_current(db):
    assert parameters.PAGE.read_text("utf-8") == parameters.page(db), "python -m docs.parameters"


def test_one_page_lists_every_route():
    page = (ROOT / "docs" / "api.md").read_text("utf-8")
    paths = [path.replace(SCENARIO_PATH, "S") for path in create_app("unused").openapi()["paths"]]
    assert [path for path in paths if f" {path}`" not in page] == []
