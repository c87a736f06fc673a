import pandas as pd
import pytest

from popgeo.language.log import Log
from popgeo.pipeline.rounding.people import whole_people
from popgeo.pipeline.run import compute
from popgeo.read.study_file import read_study
from tests.conftest import ROOT


@pytest.fixture(scope="session")
def sanitation_plan(tmp_path_factory):
    """The recipe's invented town, with ages and estimates too. A real code puts it on the map."""
    recipes, folder = ROOT / "examples" / "recipes", tmp_path_factory.mktemp("plan")
    for name in ("censos.csv", "domicilios.csv", "idades.csv"):
        table = pd.read_csv(recipes / name, sep=";").assign(município="Sobral", código=2312908)
        table.to_csv(folder / name, index=False)
    counted = pd.read_csv(folder / "censos.csv")["total"].iloc[-1]
    estimates = {"code": 2312908, "year": [2024, 2025], "total": [counted + 2000, counted + 2300]}
    pd.DataFrame(estimates).to_csv(folder / "estimativas.csv", index=False)
    study = (recipes / "saneamento.toml").read_text(encoding="utf-8")
    study = study.replace('start = "census"', 'start = "estimate"\nestimates = "estimativas.csv"')
    path = folder / "study.toml"
    path.write_text(study + '\n[ages]\nfiles = ["idades.csv"]\n', encoding="utf-8")
    return whole_people(compute(read_study(path, Log()), Log())).from_first_year()
