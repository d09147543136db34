"""Kill commands and their database at seeded moments, and count what is lost.

    python -m benchmarks.soak [--kills 200] [--seed 1] [OPERATION…]

It needs Linux and a git checkout, and works on an embedded server of its own in a temporary folder.
docs/operations.md gives the method and the last result. The exit status is 1 after any fault.
"""

import argparse
import importlib
import itertools
import json
import os
import pkgutil
import random
import re
import select
import shutil
import signal
import subprocess
import sys
import tempfile
import time
import traceback
from bisect import bisect
from collections import Counter
from contextlib import chdir, suppress
from pathlib import Path
from typing import Any, NoReturn

import psutil
import psycopg

import app
from app import cli
from app.db import embedded, sources
from app.db.backup import contents
from app.planner.__main__ import compile_all
from tests.product import releases, small_site

# Each of its files, and the contract, differs from what is stored.
ADVISE = (
    "advise more.csv --generation more_pv.csv --prices more_prices.csv --tariff pge_b23"
    " --contracted-kw 250 --batteries offer.toml --connections 1"
)
# An operation's command, and the database that it starts from.
OPERATIONS = {
    "import": ("import load more.csv --site works --replace", "current"),
    "run": ("run --site works --load more.csv --set emax=0.3 --steps out/steps.csv", "current"),
    "advise": (f"{ADVISE} --site works", "current"),
    "upgrade": ("scenario list", "released"),
    "restore": ("restore released.backup --replace", "current"),
}
# Commands that must be refused, some only after they have read their files.
REFUSED = {
    "advise": [
        f"{ADVISE} --site taken",  # The user's own scenario has the name of a step of the advice.
        f"{ADVISE} --site works --set max_steps=50",
        f"{ADVISE} --site works --set period_start=2030-01-01",
        f"{ADVISE} --site new --set period_start=2030-01-01",
    ],
}
OFFER = '[[battery]]\nname = "Synthetic"\npower_kw = 100\nenergy_kwh = 215\nprice_pln = 150000'
# With their weights. "interrupt" is Ctrl-C for the command, and the others get SIGKILL.
VICTIMS = {"command": 3, "interrupt": 2, "backend": 1, "postmaster": 1, "everything": 1}
FAULTS = ["bad refusal", "half done", "lost", "bad file", "traceback", "failed afterwards"]
FAULTS_WITH_LOG = ("bad refusal", "traceback")
FINISH_EVERY = 50  # kills, after which the command must run to its end on what they left
TIME_LIMIT_S = 900

# Times, and serial numbers, which skip after a rollback: as columns or JSON keys, and in sentences.
_VOLATILE = re.compile(r"(^|_)(at|ids?|position|s|seconds|requested_in)$")
_RUN_NUMBER = re.compile(r"\brun \d+")
_DEFINITIONS = """
    select count(*), sum(hashtext(name)) from (
        select relnamespace::regnamespace::text, relname || relnatts from pg_class
        union all select pronamespace::regnamespace::text, proname || prosrc from pg_proc
    ) as objects (schema, name) where schema in ('input', 'params', 'output', 'util')
"""


class Command:
    """`energia …` in a fork of this process, which spares it the imports.

    It reports the time of each exchange with the database, and goes on without waiting.
    """

    def __init__(self, line: str) -> None:
        self.pipe, report = os.pipe()
        self.times: list[float] = []
        sys.stdout.flush()
        self.pid = os.fork()
        if not self.pid:
            self._perform(line, report)
        os.close(report)

    @staticmethod
    def _perform(line: str, report: int) -> NoReturn:
        status, wait = 1, psycopg.Connection.wait

        def reporting(*arguments: Any, **options: Any) -> Any:
            with suppress(OSError):
                os.write(report, b"%020.6f" % time.monotonic())
            return wait(*arguments, **options)

        try:
            os.setpgid(0, 0)
            signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
            output = os.open("command.log", os.O_WRONLY | os.O_CREAT | os.O_TRUNC)
            os.dup2(output, 1), os.dup2(output, 2)
            psycopg.Connection.wait = reporting
            cli.main(line.split())
        except SystemExit as stop:
            status = stop.code or 0
        except BaseException:
            traceback.print_exc()
        finally:
            sys.stderr.flush()
            os._exit(status)

    def reach(self, exchange: float) -> None:
        """Return when the command has begun this exchange, or has ended."""
        deadline = time.monotonic() + TIME_LIMIT_S
        while len(self.times) <= exchange:
            if select.select([self.pipe], [], [], 0.2)[0]:
                if not (stamp := os.read(self.pipe, 20)):
                    return
                self.times.append(float(stamp))
            elif psutil.Process(self.pid).status() == psutil.STATUS_ZOMBIE:
                return
            elif time.monotonic() > deadline:
                os.killpg(self.pid, signal.SIGKILL)
                raise TimeoutError("The command hangs.")

    def finish(self) -> int:
        """Its exit status. Any process that it leaves behind is ended."""
        self.reach(float("inf"))
        os.waitid(os.P_PID, self.pid, os.WEXITED | os.WNOWAIT)
        with suppress(ProcessLookupError):
            os.killpg(self.pid, signal.SIGKILL)
        os.close(self.pipe)
        return os.waitstatus_to_exitcode(os.waitpid(self.pid, 0)[1])


class Database:
    def __init__(self, home: Path) -> None:
        self.home = home

    def connect(self, name: str = "postgres") -> psycopg.Connection[Any]:
        """Starts the server again if need be, as the next command would."""
        return psycopg.connect(embedded.start(self.home), dbname=name, autocommit=True)

    def copy(self, source: str, target: str) -> None:
        with self.connect("template1") as connection:
            connection.execute(f"drop database if exists {target} with (force)")
            connection.execute(f"create database {target} template {source} strategy file_copy")

    def kill(self, victim: str, chance: random.Random) -> bool:
        """Say whether there was such a process."""
        lock = (self.home / "postgres" / "postmaster.pid").read_text()
        postmaster = psutil.Process(int(lock.split()[0]))
        chosen = [postmaster] if victim != "backend" else []
        children = postmaster.children()
        if victim == "everything":
            chosen += children
        elif victim == "backend":
            serving = [child for child in children if "127.0.0.1" in _title(child)]
            chosen = chance.sample(serving, min(1, len(serving)))
        killed = []
        for process in chosen:
            with suppress(psutil.NoSuchProcess):
                process.kill()
                killed.append(process)
        while any(map(_title, killed)):
            time.sleep(0.005)
        return bool(killed)

    def state(self, before: dict[str, Any] | None = None) -> dict[str, Any]:
        """A checksum of each table. Where that is not the one `before`, its rows instead."""
        for attempt in itertools.count(1):
            try:
                return self._state(before)
            except psycopg.OperationalError:  # the server had not yet noticed the kill
                if attempt == 3:
                    raise
        raise AssertionError

    def _state(self, before: dict[str, Any] | None) -> dict[str, Any]:
        with self.connect() as connection:
            # A killed command's last statement, which may be its commit, is still being served.
            while connection.execute(
                "select from pg_stat_activity where pid <> pg_backend_pid()"
                " and backend_type = 'client backend'"
            ).rowcount:
                time.sleep(0.02)
            state = {"definitions": connection.execute(_DEFINITIONS).fetchone()}
            state["version"] = sources.installed_version(connection)
            for table in map(str, contents.tables(connection)):
                checksum = f"select count(*), sum(hashtextextended(t::text, 0)) from {table} as t"
                state[table] = connection.execute(checksum).fetchone()
                if before and state[table] != before.get(table):
                    rows = connection.execute(f"select to_jsonb(t) from {table} as t")
                    state[table] = sorted(json.dumps(_lasting(row)) for (row,) in rows)
            return state


def _title(process: psutil.Process) -> str:
    """Empty for a process that has ended."""
    with suppress(psutil.NoSuchProcess):
        return " ".join(process.cmdline())
    return ""


def _lasting(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _lasting(item) for key, item in value.items() if not _VOLATILE.search(key)}
    if isinstance(value, str):
        return _RUN_NUMBER.sub("run", value)
    return [_lasting(item) for item in value] if isinstance(value, list) else value


def _files() -> dict[str, bytes]:
    """What a command has written, which is then cleared away."""
    written = {path.name: path.read_bytes() for path in Path("out").iterdir()}
    for name in written:
        Path("out", name).unlink()
    return written


def prepare(database: Database) -> None:
    """A small study stored by the last release, its backup, and the same after the upgrade."""
    small_site.write_files(Path())
    Path("more.csv").write_text(Path("load.csv").read_text().replace(";200", ";230"))
    Path("more_pv.csv").write_text(Path("pv.csv").read_text().replace(";0.8", ";0.9"))
    Path("more_prices.csv").write_text(Path("prices.csv").read_text().replace(";990", ";999"))
    Path("offer.toml").write_text(OFFER)
    Path("out").mkdir()
    environment = os.environ | {
        "PYTHONPATH": str(releases.unpack(releases.LAST, Path("release"))),
        "ENERGIA_DATABASE_URL": embedded.start(database.home),
    }
    for line in [*small_site.STUDY[:2], "backup released.backup"]:
        command = [sys.executable, "-m", "app", *line.split()]
        subprocess.run(command, env=environment, check=True, capture_output=True)
    database.copy("postgres", "released")
    _to_the_end("run --site works --scenario later --set emax=0.1")
    _to_the_end("run --site taken --load load.csv --prices prices.csv --scenario advice-today")
    database.copy("postgres", "current")


def _to_the_end(line: str) -> list[float]:
    """The times of its exchanges with the database, and of its end."""
    command = Command(line)
    if command.finish():
        raise RuntimeError(f"energia {line}: {Path('command.log').read_text()}")
    return [*command.times, time.monotonic()]


def _moment(times: list[float], chance: random.Random) -> tuple[int, float]:
    """An exchange, and the seconds after its start.

    Even over time finds the long statements, and even over exchanges the gaps between short ones.
    One kill in five falls on the last few, since the commit is there.
    """
    last, way = len(times) - 2, chance.random()
    if way < 0.4:
        exchange = bisect(times, chance.uniform(times[0], times[-1])) - 1
    else:
        exchange = chance.randint(0 if way < 0.8 else max(0, last - 4), last)
    return exchange, chance.uniform(0, times[exchange + 1] - times[exchange])


def soak(database: Database, operation: str, kills: int, seed: int) -> Counter[str]:
    line, start = OPERATIONS[operation]
    chance, counts = random.Random(f"{seed} {operation}"), Counter[str]()
    for _ in range(2):  # the first time fills caches
        database.copy(start, "postgres")
        before = database.state()
        times = _to_the_end(line)
    after, whole_files = database.state(before), _files()
    assert after != before, "the command changes nothing"
    database.copy(start, "postgres")

    def count(fault: str, state: dict[str, Any]) -> None:
        counts[fault] += 1
        odd = {
            name: [rows, after.get(name)] for name, rows in state.items() if rows != after.get(name)
        }
        Path(f"{operation}-{counts['kills']}.json").write_text(json.dumps(odd, default=str))
        log = Path("command.log").read_text()[-1000:] if fault in FAULTS_WITH_LOG else ""
        print(f"{operation}, kill {counts['kills']}: {fault}; {list(odd)}\n{log}", file=sys.stderr)

    for refused in REFUSED.get(operation, []):
        status, state = Command(refused).finish(), database.state(before)
        counts["refusals"] += 1
        if (status, state, _files()) != (2, before, {}):
            count("bad refusal", state)
            database.copy(start, "postgres")

    while counts["kills"] < kills:
        [victim] = chance.choices(list(VICTIMS), list(VICTIMS.values()))
        exchange, delay_s = _moment(times, chance)
        command = Command(line)
        command.reach(exchange)
        time.sleep(delay_s)
        if victim in ("command", "everything"):
            os.kill(command.pid, signal.SIGKILL)
        elif victim == "interrupt":
            os.kill(command.pid, signal.SIGINT)
        is_server = victim not in ("command", "interrupt")
        is_hit = is_server and database.kill(victim, random.Random(exchange))
        status = command.finish()
        if is_hit := is_hit or status in (-signal.SIGKILL, 130):  # else the command was quicker
            counts.update(["kills", victim])

        state = database.state(before)
        if state not in (before, after):
            count("half done", state)
        elif status == 0 and state != after:
            count("lost", state)
        elif is_hit:
            counts["not begun" if state == before else "done"] += 1
        for name, content in _files().items() - whole_files.items():
            print(f"{name}: whole is {content in whole_files.values()}", file=sys.stderr)
            count("bad file", state)
        if "Traceback" in Path("command.log").read_text():
            count("traceback", state)
        if state == before and (counts["kills"] % FINISH_EVERY == 0 or counts["kills"] == kills):
            status, state = Command(line).finish(), database.state(before)
            if (status, state, _files()) != (0, after, whole_files):
                count("failed afterwards", state)
        if state != before:
            database.copy(start, "postgres")
        if is_hit and counts["kills"] % FINISH_EVERY == 0:
            print(f"{operation}: {dict(counts)}", file=sys.stderr)
    return counts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("operations", nargs="*", metavar="OPERATION", help=", ".join(OPERATIONS))
    parser.add_argument("--kills", type=int, default=200, help="for each operation")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    if unknown := set(arguments.operations) - set(OPERATIONS):
        parser.error(f"there is no operation {', '.join(unknown)}")
    for module in pkgutil.walk_packages(app.__path__, "app."):
        if not module.name.endswith("__main__") and not module.name.startswith("app.model.pv."):
            importlib.import_module(module.name)
    compile_all()  # once, for every fork

    columns, faults = ["refusals", "kills", *VICTIMS, "not begun", "done", *FAULTS], 0
    print(f"| operation | {' | '.join(columns)} |\n|{'---|' * (len(columns) + 1)}")
    folder = tempfile.mkdtemp(prefix="energia-soak-")
    print(f"Working in {folder}, which is kept after a fault.", file=sys.stderr)
    with chdir(folder):
        database = Database(Path(folder, "home").resolve())
        os.environ.pop("ENERGIA_DATABASE_URL", None)
        os.environ["ENERGIA_HOME"] = str(database.home)
        try:
            prepare(database)
            for operation in arguments.operations or OPERATIONS:
                counts = soak(database, operation, arguments.kills, arguments.seed)
                print(f"| {operation} | {' | '.join(str(counts[name]) for name in columns)} |")
                faults += sum(counts[fault] for fault in FAULTS)
        finally:
            embedded.leave(database.home)
    if faults:
        sys.exit(1)
    shutil.rmtree(folder)


if __name__ == "__main__":
    main()
