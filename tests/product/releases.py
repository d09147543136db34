"""The released versions of energia, which are taken from the git history."""

import io
import os
import subprocess
import tarfile
from pathlib import Path

CHECKOUT = Path(__file__).parents[2]
FIRST, LAST = "6c40f62", "235def6"


def unpack(release, folder):
    """Return the folder with the release's source. One that exists is used as it is."""
    if not folder.exists():
        archive = subprocess.check_output(["git", "archive", release], cwd=CHECKOUT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
    return folder.resolve()


def environment(source, home):
    """Return the variables under which Python runs this source on this data folder.

    Start Python outside any checkout, since it looks in the working directory first.
    """
    inherited = {name: value for name, value in os.environ.items() if "ENERGIA" not in name}
    return inherited | {"PYTHONPATH": str(source), "ENERGIA_HOME": str(home)}
