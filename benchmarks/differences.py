"""How one `--json` reply differs from an earlier one."""

import math
import re
from collections.abc import Iterator
from typing import Any

# Serial numbers, times and versions differ between any two runs. Only their keys must stay.
_VOLATILE = re.compile(r"(.*_(id|at)|seconds|took_s|engine_version|input_fingerprint)")
# The keys that tell the rows of a list apart, in the order in which they are tried.
_ROW_NAMES = [
    *[
        (key,)
        for key in ("measure", "site", "strategy", "parameter", "line", "year", "name", "code")
    ],
    ("power_kw", "energy_kwh"),
    ("power_kw", "energy_kwh", "pv_kwp", "contracted_kw", "tariff"),
]


def differences(old: Any, new: Any, path: str = "") -> Iterator[str]:
    """Yield a line for each value that moved, key that vanished, and row that came or went.

    A new key is no difference. An amount may move by 1 PLN, and another number by 0.001%.
    """
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            inner = f"{path}.{key}".lstrip(".")
            if key not in new:
                yield f"{inner}: the key is gone"
            elif not _VOLATILE.fullmatch(key):
                yield from differences(value, new[key], inner)
    elif isinstance(old, list) and isinstance(new, list):
        yield from _of_rows(*_named(old, new), path)
    elif not _are_equal(old, new, path):
        yield f"{path}: {_short(old)} → {_short(new)}"


def _of_rows(old: dict[str, Any], new: dict[str, Any], path: str) -> Iterator[str]:
    for name, row in old.items():
        if name in new:
            yield from differences(row, new[name], f"{path}[{name}]")
        else:
            yield f"{path}: lost {name}"
    yield from (f"{path}: gained {name}" for name in new if name not in old)
    if [name for name in old if name in new] != [name for name in new if name in old]:
        yield f"{path}: the order changed"


def _named(*lists: list[Any]) -> list[dict[str, Any]]:
    """Return each list as rows by name, so that one new row does not move all that follow it."""
    rows = [row for each in lists for row in each]
    names = []
    if all(isinstance(row, str) for row in rows):
        names.append([[repr(row) for row in each] for each in lists])
    for keys in _ROW_NAMES:
        if all(isinstance(row, dict) and row.keys() >= set(keys) for row in rows):
            names.append([[_name(row, keys) for row in each] for each in lists])
    for candidate in names:
        if all(len(set(each)) == len(each) for each in candidate):
            return [dict(zip(*pair, strict=True)) for pair in zip(candidate, lists, strict=True)]
    return [{f"row {number}": row for number, row in enumerate(each, 1)} for each in lists]


def _name(row: dict[str, Any], keys: tuple[str, ...]) -> str:
    return "/".join(f"{row[key]:g}" if _is_number(row[key]) else str(row[key]) for key in keys)


def _are_equal(old: Any, new: Any, path: str) -> bool:
    if not (_is_number(old) and _is_number(new)):
        return bool(old == new) and isinstance(old, bool) == isinstance(new, bool)
    if path.endswith("_pln"):
        return bool(abs(old - new) <= 1)
    return math.isclose(old, new, rel_tol=1e-5, abs_tol=1e-6)


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _short(value: Any) -> str:
    if _is_number(value):
        return f"{value:,.10g}"
    return repr(value) if isinstance(value, str) else repr(value)[:200]
