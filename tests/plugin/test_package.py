"""What can be told of the plugin without QGIS."""

import ast
import configparser
import json
import re
import zipfile
from string import Formatter

import pytest

from popgeo.version import __version__
from scripts.package_plugin import ROOT

pytestmark = pytest.mark.xdist_group("plugin")
SOURCES = {path: path.read_text(encoding="utf-8") for path in (ROOT / "qgis_plugin").rglob("*.py")}
NODES = [n for text in SOURCES.values() for n in ast.walk(ast.parse(text, feature_version=(3, 9)))]


def test_the_zip_is_one_folder_that_carries_popgeo(plugin_zip):
    with zipfile.ZipFile(plugin_zip) as archive:
        names, metadata = archive.namelist(), configparser.ConfigParser()
        metadata.read_string(archive.read("popgeo_qgis/metadata.txt").decode())
    assert {name.split("/")[0] for name in names} == {"popgeo_qgis"}
    assert f"popgeo_qgis/wheel/popgeo-{__version__}-py3-none-any.whl" in names
    assert metadata["general"]["version"] == __version__
    assert plugin_zip.stat().st_size < 25e6  # the plugin repository's limit


def test_it_imports_only_qgis_and_the_standard_library():
    import sys

    named = [alias.name for n in NODES if isinstance(n, ast.Import) for alias in n.names]
    named += [n.module for n in NODES if isinstance(n, ast.ImportFrom) and not n.level]
    assert {name.split(".")[0] for name in named} - sys.stdlib_module_names == {"qgis"}


def test_enums_are_scoped_as_qt_6_requires():
    unscoped = re.compile(r"\b(?:Qt|Q[A-Z]\w+|Qg\w+)\.[A-Z]\w+\b(?![.(])(?<!Type)(?<!Mode)")
    assert [one for text in SOURCES.values() for one in unscoped.findall(text)] == []


def test_every_word_has_its_portuguese():
    said = {
        n.args[0].value
        for n in NODES
        if isinstance(n, ast.Call) and getattr(n.func, "id", "") == "tr"
    }
    portuguese = json.loads((ROOT / "qgis_plugin" / "pt-BR.json").read_text(encoding="utf-8"))
    assert said == set(portuguese)
    for pair in portuguese.items():
        english, translated = (
            {one[1] for one in Formatter().parse(text)} - {None} for text in pair
        )
        assert english == translated
