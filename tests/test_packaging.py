"""The wheel holds all that the demo needs, away from the checkout."""

import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pandas as pd
from hatchling.builders.wheel import WheelBuilder

ROOT = Path(__file__).parent.parent


def test_the_demo_runs_from_a_built_wheel(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    site = tmp_path / "site"
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(site)
    assert (site / "popgeo" / "py.typed").exists()

    code = "import popgeo.cli, sys; print(popgeo.cli.__file__); sys.exit(popgeo.cli.main(['demo']))"
    environment = os.environ | {"PYTHONPATH": str(site)}
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, env=environment, capture_output=True, text=True
    )

    assert done.returncode == 0, done.stderr
    assert done.stdout.startswith(str(site))
    places = pd.read_csv(tmp_path / "popgeo-demo" / "ceara" / "tables" / "places.csv")
    assert (places["area_ha"] > 0).sum() == 32
    assert (tmp_path / "popgeo-demo" / "town" / "report.html").stat().st_size > 100_000
