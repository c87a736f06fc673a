import re
import shlex
import shutil
from pathlib import Path

import pandas as pd

from popgeo.bundled import EXAMPLES

TUTORIAL = Path(__file__).parents[2] / "docs" / "tutorial.md"


def test_the_tutorials_commands_lead_to_a_map(popgeo):
    shutil.copytree(EXAMPLES / "tutorial", Path(), dirs_exist_ok=True)
    blocks = re.findall(r"```sh\n(.*?)```", TUTORIAL.read_text(encoding="utf-8"), re.DOTALL)
    for program, *words in map(shlex.split, "".join(blocks).splitlines()):
        {"popgeo": popgeo, "cp": shutil.copy}[program](*words)

    out = Path("resultados")
    assert {"report.html", "results.qgz", "results.gpkg", "results.xlsx", "figures"} <= {
        path.name for path in out.iterdir()
    }
    census = pd.read_csv(out / "tables" / "census.csv")
    assert census[["name", "total"]].to_numpy().tolist() == [["Canindé", 69601], ["Canindé", 74473]]
    assert pd.read_csv(out / "tables" / "capacity.csv")["saturation"].sum() > census["urban"].max()
