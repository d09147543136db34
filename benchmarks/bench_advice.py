"""Whole commands, as a user starts them: the advice, and `compare` and `size` on the planner."""

import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil

from app.db import connect, scalar
from app.model.demo.synthetic import sample_files
from benchmarks.common import Figure, new_database
from etl.options import Kind

CONTRACT = ["--tariff", "pge_b23", "--contracted-kw", "1500", "--pv-max-kwp", "2000"]


def measure() -> Iterator[Figure]:
    for name, minutes, limit_s in [("Hourly", 60, 20), ("15-minute", 15, 60)]:
        with tempfile.TemporaryDirectory() as folder, new_database() as url:
            load, generation, prices = _files(Path(folder), minutes)
            files = [load, "--generation", generation, "--prices", prices, *CONTRACT]
            if minutes == 60:  # compiles the planner, if that is still to do
                _energia(url, "advise", *files, "--site", "warm", "--set", "period_end=2024-01-02")
            report = ["--report", f"{folder}/report.html"]
            result, took_s, memory_gb = _energia(url, "advise", *files, *report)
            said = " ".join(result["answer_parts"]["decision"])
            title = f"{name} year, `advise` from the files to the report"
            yield Figure(title, took_s, "s", at_most=limit_s, detail=said)
            if minutes == 15:
                yield Figure("Its peak memory, with PostgreSQL's", memory_gb, "GB", at_most=2)
                yield from _analyses(url)


def _analyses(url: str) -> Iterator[Figure]:
    result, took_s, _ = _energia(url, "compare", "--set", "allow_night_export=false")
    title = f"15-minute year, `compare` of {len(result['strategies'])} strategies"
    yield Figure(title, took_s, "s", at_most=60, detail=result["summary"])
    result, took_s, _ = _energia(url, "size", "--set", "strategy=mpc")
    title = "15-minute year, `size` under `mpc`"
    yield Figure(title, took_s, "s", at_most=60, detail=result["recommendation"])


def _files(folder: Path, minutes: int) -> list[str]:
    if real := os.environ.get("ENERGIA_REAL_DATA"):
        load = "profil_kons.csv" if minutes == 60 else "profil_kons_15min.csv"
        return [f"{real}/plant-2024/{name}" for name in (load, "profil_prod.csv", "ceny_rdn.csv")]
    samples = sample_files(2024, 1, minutes)
    for name, text in samples.values():
        (folder / name).write_text(text, encoding="utf-8")
    return [str(folder / samples[kind][0]) for kind in Kind]


def _energia(url: str, *arguments: str) -> tuple[dict, float, float]:
    """The reply, the seconds, and the most GB that the command and the server held at once."""
    with connect(url) as connection:
        server = psutil.Process(scalar(connection, "select pg_backend_pid()")).parent()
    started, held = time.perf_counter(), [0]
    command = subprocess.Popen(
        [sys.executable, "-m", "app", *arguments, "--json"],
        env=os.environ | {"ENERGIA_DATABASE_URL": url},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
    )

    def watch() -> None:
        while command.poll() is None:
            with suppress(psutil.Error):
                processes = [psutil.Process(command.pid), server, *server.children()]
                held.append(sum(each.memory_full_info().pss for each in processes))
            time.sleep(0.5)

    threading.Thread(target=watch, daemon=True).start()
    out, err = command.communicate()
    if command.returncode:
        raise RuntimeError(err.decode())
    return json.loads(out), time.perf_counter() - started, max(held) / 1e9
