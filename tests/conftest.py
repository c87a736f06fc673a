import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

ROOT = Path(__file__).parent.parent


@pytest.fixture(scope="session")
def real_data():
    """The folder of real downloads and layers, which the project may not redistribute."""
    folder = Path(os.environ.get("POPGEO_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("the real data is absent; set POPGEO_DATA to its folder")
    return folder.resolve()


@pytest.fixture(scope="session")
def reference():
    """Published and independently computed figures."""
    return ROOT / "tests" / "reference"


@pytest.fixture(scope="session")
def missing_program():
    """Skip for want of QGIS or Chromium, except where they are required."""

    def stop(name):
        if os.environ.get("POPGEO_REQUIRE_PROGRAMS"):
            pytest.fail(f"{name} is required here, and is not installed")
        pytest.skip(f"{name} is not installed")

    return stop


@pytest.fixture(scope="session", autouse=True)
def no_internet(tmp_path_factory):
    """Keep every download on loopback and out of the user's own cache."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("POPGEO_IBGE_URL", "http://127.0.0.1:0")
        patch.setenv("POPGEO_CACHE", str(tmp_path_factory.mktemp("cache")))
        patch.setenv("LANGUAGE", "en")
        yield


def example(name):
    from popgeo.language.log import Log
    from popgeo.pipeline.rounding.people import whole_people
    from popgeo.pipeline.run import compute
    from popgeo.read.study_file import read_study

    path = ROOT / "examples" / name / "study.toml"
    return whole_people(compute(read_study(path, Log()), Log(), study_file=path))


@pytest.fixture(scope="session")
def ceara():
    """The bundled Ceará study, in English, as the writers get it."""
    return example("ceara")


@pytest.fixture(scope="session")
def town():
    """The bundled invented town, in English, as the writers get it."""
    return example("town")
