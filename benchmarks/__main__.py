"""`python -m benchmarks [NAME…]` runs bench_NAME.py, or all, and prints one Markdown table."""

import importlib
import logging
import sys
from pathlib import Path

from benchmarks.common import Figure


def row(figure: Figure) -> str:
    target, is_met = "", True
    if figure.at_most is not None:
        target, is_met = f"≤ {figure.at_most:g}", figure.value <= figure.at_most
    if figure.at_least is not None:
        target, is_met = f"≥ {figure.at_least:g}", figure.value >= figure.at_least
    verdict = "" if not target else "met" if is_met else "**missed**"
    cells = [figure.name, f"{figure.value:.4g} {figure.unit}", target, verdict, figure.detail]
    return f"| {' | '.join(cells)} |"


def main() -> None:
    logging.basicConfig(level=logging.WARNING)  # before a peer turns every library's chatter on
    every = sorted(path.stem[6:] for path in Path(__file__).parent.glob("bench_*.py"))
    print("| What | Measured | Target | | From |\n|---|---|---|---|---|")
    for name in sys.argv[1:] or every:
        for figure in importlib.import_module(f"benchmarks.bench_{name}").measure():
            print(row(figure), flush=True)


main()
