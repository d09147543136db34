import subprocess
import sys

import pytest

from app.cli import main
from app.db import sources


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        ("--load jan.csv feb.csv", "Each file needs its own --load"),
        ("--set emax=4 c_rate_ch=1", '"c_rate_ch=1" needs a --set of its own'),
        ("--steps out.xlsx", "out.xlsx would hold csv"),
        ("--report out.CSV", "out.CSV would hold html"),
    ],
)
def test_a_slip_in_a_run_is_explained(database_url, capsys, arguments, advice):
    with pytest.raises(SystemExit) as stopped:
        main(["run", *arguments.split()])
    assert stopped.value.code == 2
    assert advice in capsys.readouterr().err


def test_a_run_without_files_needs_no_pandas():
    script = "import sys, app.model.intake; print({'pandas', 'numpy'} & set(sys.modules))"
    command = [sys.executable, "-c", script]
    finished = subprocess.run(command, capture_output=True, text=True, cwd=sources.ROOT, check=True)
    assert finished.stdout.strip() == "set()"


def test_ctrl_c_while_the_commands_load_shows_no_traceback(monkeypatch):
    def interrupted():
        raise KeyboardInterrupt

    monkeypatch.setattr("app.cli.build", interrupted)
    with pytest.raises(SystemExit) as stopped:
        main(["--help"])
    assert stopped.value.code == 130
