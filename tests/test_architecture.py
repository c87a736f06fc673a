"""Imports point one way: cli and api → pipeline and stages → read, growth, land, write → base."""

import ast
from pathlib import Path

import popgeo

PACKAGE = Path(popgeo.__file__).parent
RANK = {"__init__": 5, "__main__": 5, "cli": 4, "api": 4, "pipeline": 3, "stages": 2}
RANK |= dict.fromkeys(["read", "growth", "land", "write"], 1)


def imported_parts(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            modules = [f"{node.module}.{alias.name}" for alias in node.names]
        else:
            modules = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
        yield from (module.split(".")[1] for module in modules if module.startswith("popgeo."))


def test_imports_point_one_way():
    wrong = []
    for path in PACKAGE.rglob("*.py"):
        own = Path(path.relative_to(PACKAGE).parts[0]).stem
        for part in imported_parts(path):
            if part != own and part in RANK and RANK[part] >= RANK.get(own, 0):
                wrong.append(f"{path.relative_to(PACKAGE)} imports {part}")
    assert wrong == []
