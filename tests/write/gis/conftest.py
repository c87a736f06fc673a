from pathlib import Path

import pytest

from tests.write.gis.system_qgis import SYSTEM_PYTHON, in_qgis


@pytest.fixture(scope="session")
def qgis(tmp_path_factory, missing_program):
    home = tmp_path_factory.mktemp("home")
    if not Path(SYSTEM_PYTHON).exists() or in_qgis("-c", "import qgis.gui", home=home).returncode:
        missing_program("QGIS")
