"""Whole commands, as a user starts them: the advice, and `compare` and `size` on the planner."""

import json
import os
import tempfile
from collections.abc import Iterator
from pathlib import Path

from app.model.demo.synthetic import sample_files
from app.planner.__main__ import compile_all
from benchmarks.commands import timed
from benchmarks.common import Figure, new_database
from etl.options import Kind
from tests.product.releases import CHECKOUT

CONTRACT = ["--tariff", "pge_b23", "--contracted-kw", "1500", "--pv-max-kwp", "2000"]


def measure() -> Iterator[Figure]:
    compile_all()
    for name, minutes, limit_s in [("Hourly", 60, 20), ("15-minute", 15, 60)]:
        with tempfile.TemporaryDirectory() as temporary, new_database() as url:
            folder = Path(temporary)
            load, generation, prices = _files(folder, minutes)
            files = [load, "--generation", generation, "--prices", prices, *CONTRACT]
            timed(CHECKOUT, url, folder, ["tariff", "list"])  # installs the database
            took = timed(CHECKOUT, url, folder, ["advise", *files, "--report", "a.html", "--json"])
            decision = " ".join(json.loads(took.output)["answer_parts"]["decision"])
            title = f"{name} year, `advise` from the files to the report"
            yield Figure(title, took.seconds, "s", at_most=limit_s, detail=decision)
            if minutes == 15:
                yield Figure("Its peak memory, with PostgreSQL's", took.memory_gb, "GB", at_most=2)
                yield from _analyses(url, folder)


def _analyses(url: str, folder: Path) -> Iterator[Figure]:
    took = timed(CHECKOUT, url, folder, ["compare", "--set", "allow_night_export=false", "--json"])
    result = json.loads(took.output)
    title = f"15-minute year, `compare` of {len(result['strategies'])} strategies"
    yield Figure(title, took.seconds, "s", at_most=60, detail=result["summary"])
    took = timed(CHECKOUT, url, folder, ["size", "--set", "strategy=mpc", "--json"])
    advice = json.loads(took.output)["recommendation"]
    yield Figure("15-minute year, `size` under `mpc`", took.seconds, "s", at_most=60, detail=advice)


def _files(folder: Path, minutes: int) -> list[str]:
    if real := os.environ.get("ENERGIA_REAL_DATA"):
        load = "profil_kons.csv" if minutes == 60 else "profil_kons_15min.csv"
        plant = Path(real, "plant-2024").resolve()
        return [str(plant / name) for name in (load, "profil_prod.csv", "ceny_rdn.csv")]
    samples = sample_files(2024, 1, minutes)
    for name, text in samples.values():
        (folder / name).write_text(text, encoding="utf-8")
    return [str(folder / samples[kind][0]) for kind in Kind]
