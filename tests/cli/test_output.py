"""What reaches the terminal, a redirection and an output file."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from app.cli import console
from app.core import files
from app.db.sources import ROOT
from etl.errors import InputError
from tests.product.small_site import OWN_TARIFF

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="uses /dev/full and names in bytes")


def command(*arguments, stdout, **environment):
    return subprocess.run(
        [sys.executable, "-m", "app", *arguments],
        cwd=ROOT,
        env=os.environ | environment,
        stdout=stdout,
        stderr=subprocess.PIPE,
        text=True,
        check=False,
    )


def test_redirected_output_is_utf8_under_any_code_page(energia, tmp_path):
    own = tmp_path / "own.toml"
    own.write_text(
        OWN_TARIFF.replace("Synthetic operator", "Łódź ≥").replace("pge_c23", "own"), "utf-8"
    )
    assert energia("tariff", "import", own).status == 0
    with own.open("wb") as stream:
        command("tariff", "show", "own", "--toml", stdout=stream, PYTHONIOENCODING="cp1250")
    assert "Łódź ≥" in own.read_text("utf-8")
    assert energia("tariff", "import", own).status == 0


@on_linux
def test_output_to_a_full_disk_names_the_cause(database_url):
    with Path("/dev/full").open("wb") as full:
        done = command("sql", "select 1", "--csv", stdout=full)
    assert done.returncode == 1
    [line] = done.stderr.splitlines()
    assert "No space left on device" in line


@on_linux
def test_a_name_that_is_not_utf8(energia, tmp_path):
    name = os.fsdecode("zużycie".encode("cp1250"))
    refusal = energia("params", "show", "--site", name)
    assert (refusal.status, r'"zu\xbfycie" is not valid UTF-8' in refusal.err) == (2, True)
    assert energia("backup", tmp_path / name).status == 0


def test_no_control_character_reaches_the_terminal(energia, capsys):
    name = "a\x1b]0;title\x07\x9b2J\u202e.csv"
    for show in (console.say, console.warn, console.fail):
        show(name)
    console.print_table([name], [[name]], title=name)
    shown = [*capsys.readouterr(), energia("inspect", "load", name).err]
    assert all("title" in text and not set("\x1b\x07\x9b\u202e") & set(text) for text in shown)


@on_linux
def test_a_killed_writer_leaves_no_file(tmp_path):
    dies = (
        "import os, sys, pathlib, app.core.files\n"
        "with app.core.files.replacing(pathlib.Path(sys.argv[1])) as path:\n"
        "    path.write_text('half'); os.kill(os.getpid(), 9)"
    )
    assert subprocess.run([sys.executable, "-c", dies, tmp_path / "a"], cwd=ROOT).returncode == -9
    assert not list(tmp_path.iterdir())


def test_without_nameless_files_the_next_writer_removes_only_what_is_abandoned(
    tmp_path, monkeypatch
):
    monkeypatch.setattr(files, "_open_nameless", lambda *_: None)
    target = tmp_path / "a[1].csv"
    for name in (".a[1].csv.0123abcd.part", "download.part"):
        (tmp_path / name).touch()
    with files.replacing(target) as slow:
        slow.write_text("slow")
        with files.replacing(target) as quick:
            quick.write_text("quick")
        assert target.read_text() == "quick"
    with pytest.raises(InputError, match="No space"), files.replacing(target):
        raise OSError(28, "No space left on device")
    assert {path.name for path in tmp_path.iterdir()} == {target.name, "download.part"}
    assert target.read_text() == "slow"
