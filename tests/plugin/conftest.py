import shutil

import pytest

from scripts.package_plugin import package

collect_ignore = ["in_qgis"]  # they run in QGIS's Python: see test_in_qgis.py


@pytest.fixture(scope="session")
def plugin_zip(tmp_path_factory):
    path = tmp_path_factory.mktemp("zip") / "popgeo_qgis.zip"
    package(path)
    return path


@pytest.fixture(scope="session")
def qgis(missing_program):
    for program in ("qgis", "xvfb-run"):
        if not shutil.which(program):
            missing_program(program)
