"""A density typed in the QGIS panel, against a new `popgeo capacity`, on Curitiba.

Run it from the project's root, with QGIS and Xvfb, and Curitiba's layers under POPGEO_DATA:

    python -m benchmarks.plugin [REPEATS]

The panel's time runs from the key to the end of the map's drawing, in desktop QGIS. The command is
a fresh process that only writes its table, which is its quickest form. They take turns, and the
medians are compared. The exit status is 1 if the target is missed, or if any Ps differs.
"""

import csv
import json
import os
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

DATA = Path(os.environ.get("POPGEO_DATA", Path(__file__).parents[2] / "shared" / "data")).resolve()
ZONING, SECTORS, LAND_USE = (
    DATA / "curitiba" / name for name in ("zoning_2019.geojson", "bairros.shp", "land_use.csv")
)
CLASS, MOST_OF_THE_COMMAND = "ZR2", 1 / 5


def by_the_command(density):
    """Seconds and Ps."""
    import desk

    table = desk.rows(LAND_USE)
    with Path("land_use.csv").open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(table[0]))
        writer.writeheader()
        writer.writerows(
            row | {"density": density} if row["class"] == CLASS else row for row in table
        )
    zoning = [ZONING, "--class-field", "SG_ZONA", "--land-use", "land_use.csv"]
    start = time.perf_counter()
    desk.popgeo("capacity", *zoning, "--sectors", SECTORS, "--sector-field", "NOME", "-o", "ps.csv")
    return time.perf_counter() - start, sum(int(row["saturation"]) for row in desk.rows("ps.csv"))


def by_the_panel(user, canvas, density):
    """Seconds until Ps is shown, seconds until the map is drawn, and the sectors' Ps."""
    import desk
    from qgis.PyQt.QtCore import QEventLoop
    from qgis.PyQt.QtTest import QTest

    def until(signal):
        loop = QEventLoop()
        signal.connect(loop.quit)
        loop.exec()
        return time.perf_counter() - start

    box = user.cell(CLASS, desk.DENSITY)
    box.setText(density[:-1])
    start = time.perf_counter()
    QTest.keyClicks(box, density[-1])
    page = user.panel.densities
    shown, drawn = until(page.redrawn), until(canvas.mapCanvasRefreshed)
    return shown, drawn, int(page.answer["saturation_in_sectors"])


def in_qgis():
    import desk
    from qgis.PyQt.QtTest import QTest
    from qgis.utils import iface

    desk.install(os.environ["PLUGIN_ZIP"])
    iface.mainWindow().setGeometry(0, 0, 1400, 900)
    desk.add(ZONING), desk.add(SECTORS)
    user, canvas = desk.User(), iface.mapCanvas()
    user.browse("zoning.land_use", LAND_USE)
    user.pick("zoning.class_field", "SG_ZONA")
    user.step(2)
    canvas.zoomToFullExtent()
    rounds = []
    for repeat in range(int(os.environ["REPEATS"])):
        density = str(160 + 55 * repeat)
        QTest.qWait(500)
        canvas.waitWhileRendering()
        rounds.append([*by_the_panel(user, canvas, density), *by_the_command(density)])
    Path("rounds.json").write_text(json.dumps(rounds))


def main():
    from benchmarks.whole_study import verdict
    from scripts.desktop_qgis import profile_variables, run_in_qgis
    from scripts.package_plugin import package

    if not ZONING.is_file():
        sys.exit(f"{ZONING} is absent. Set POPGEO_DATA to the folder of the real data.")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        package(folder / "plugin.zip")
        own = {"PLUGIN_ZIP": str(folder / "plugin.zip"), "POPGEO_DATA": str(DATA)}
        own["REPEATS"] = sys.argv[1] if len(sys.argv) > 1 else "5"
        run_in_qgis("plugin.in_qgis", folder, profile_variables(folder) | own)
        rounds = json.loads((folder / "rounds.json").read_text())
    shown, drawn, panel_ps, command, command_ps = zip(*rounds, strict=True)
    part = median(drawn) / median(command)
    print(f"Panel: Ps in {median(shown):.3f} s, the map in {median(drawn):.3f} s")
    print(f"popgeo capacity: {median(command):.2f} s")
    print(f"Ps by the panel: {panel_ps}\nPs by the command: {command_ps}")
    is_met = verdict("Part of the command's time", part, MOST_OF_THE_COMMAND)
    return 0 if is_met and panel_ps == command_ps else 1


if __name__ == "__main__":
    sys.exit(main())
