"""Imports point one way, as docs/architecture.md draws them, and folders stay small."""

import ast
from pathlib import Path

import popgeo

PACKAGE = Path(popgeo.__file__).parent
STAGES = ["read", "growth", "land", "needs", "write"]
LAYERS = [
    ["version", "bundled"],
    ["language"],
    ["model"],
    STAGES,
    ["pipeline"],
    ["assist"],
    ["cli", "api"],
    ["__init__", "__main__"],
]
RANK = {part: rank for rank, parts in enumerate(LAYERS) for part in parts}
MOST_IN_A_FOLDER = 14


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
            if part != own and RANK[part] >= RANK[own]:
                wrong.append(f"{path.relative_to(PACKAGE)} imports {part}")
    assert wrong == []


def test_a_folder_is_taken_in_at_a_glance():
    for folder in (marker.parent for marker in PACKAGE.rglob("__init__.py")):
        names = [path.name for path in folder.iterdir() if not path.name.startswith("_")]
        assert len(names) <= MOST_IN_A_FOLDER, folder.relative_to(PACKAGE)
