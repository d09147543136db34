"""No two modules import each other. import-linter checks the layers between the folders."""

import ast
from graphlib import TopologicalSorter

from app.db.sources import ROOT


def imports_by_module():
    """Imports inside functions count too: they hide a cycle but do not remove it."""
    paths = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
        for package in ("app", "etl")
        for path in (ROOT / package).rglob("*.py")
    }
    graph = {module: set() for module in paths}
    for module, path in paths.items():
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                graph[module] |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                names = (f"{node.module}.{alias.name}" for alias in node.names)
                graph[module] |= {name if name in paths else node.module for name in names}
    return {module: imported & set(paths) for module, imported in graph.items()}


def test_there_is_no_import_cycle():
    graph = imports_by_module()
    assert len(list(TopologicalSorter(graph).static_order())) == len(graph) > 50
