"""The panel, worked through its widgets."""

import os
from pathlib import Path
from unittest.mock import patch

import tomllib
from algorithms import BOW_TIE
from desk import (
    AREA,
    DENSITY,
    ODD,
    User,
    add,
    choosing,
    popgeo,
    rows,
    saturation,
    scratch_layer,
    square,
    town,
)
from qgis.core import QgsCoordinateTransform, QgsPointXY, QgsProject
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QInputDialog
from qgis.utils import iface


def settings(path):
    return tomllib.loads(path.read_text(encoding="utf-8"))


def tried(user):
    return sorted(
        one["density"] for one in user.panel.densities.preview.layer("zones").getFeatures()
    )


def test_from_layers_to_a_saved_study_and_its_results(folder):
    town(folder)
    for name in ("zoning", "sectors", "river"):
        add(folder / f"{name}.geojson")
    user = User()
    guessed = ("zoning", "zoning.class_field", "sectors", "sectors.id_field", "exclusions")
    shown = [user.find(name).currentText() for name in guessed]
    assert shown == ["zoning", "zona", "sectors", "bairro", "river"]
    header, *early, last = (folder / "census.csv").read_text().splitlines(keepends=True)
    (folder / "early.csv").write_text("".join([header, *early]))
    (folder / "last.csv").write_text(header + last)
    user.browse("census.files", folder / "early.csv", folder / "last.csv")
    user.browse("sectors.census", folder / "sectors_population.csv")
    user.find("title").setText(ODD)
    user.find("horizon").setValue(2030)
    user.pick("projection.method", "Logistic")

    user.step(2)
    assert user.find("ps").text() == "Ps so far: 0" and set(tried(user)) == {-1}
    for row in rows(folder / "land_use.csv"):
        if row["preset"]:
            user.choose_preset(row["class"], row["preset"])
        if row["density"]:
            user.type_density(row["class"], row["density"])
    ps = user.ps
    assert not user.find("scenario").isEnabled()  # there is nothing to compare it with yet

    user.step(3)
    with choosing(folder / "estudo"):
        user.press("run")
    saved, out = settings(folder / "estudo.toml"), folder / "estudo-results"
    assert (saved["title"], saved["zoning"]["file"]) == (ODD, "zoning.geojson")
    assert saved["census"]["files"] == ["early.csv", "last.csv"]
    assert saved["exclusions"] == [{"file": "river.geojson", "buffer_m": 30}]
    popgeo("run", folder / "estudo.toml", "-o", folder / "own.csv")
    assert rows(folder / "own.csv") == rows(out / "tables" / "projections.csv")
    assert saturation(out) == ps and any(f"{ps:,}" in text for text in user.messages)
    group = QgsProject.instance().layerTreeRoot().findGroup("estudo-results")
    assert [node.isVisible() for node in group.findLayers()] == [True, False]

    with patch.object(QDesktopServices, "openUrl", return_value=True) as opener:
        user.press("report.html")
    assert opener.call_args[0][0].toLocalFile() == str(out / "report.html")
    QgsProject.instance().setDirty(False)
    user.press("results.qgz")
    assert QgsProject.instance().layoutManager().printLayouts()


def test_a_typed_density_moves_ps_and_the_map_and_becomes_a_scenario(folder):
    study = town(folder)
    before, table = study.read_text(), (folder / "land_use.csv").read_bytes()
    user = User()
    user.open(study)
    user.step(2)
    base, drawn = user.ps, user.panel.densities.preview.layer("zones")
    hectares = float(user.cell("ZR2", AREA).text())

    user.type_density("ZR2", "220,5")
    assert abs(user.ps - base - (220.5 - 120) * hectares) < 7  # the hectares have one decimal
    assert 220.5 in tried(user) and 120 not in tried(user)
    assert user.panel.densities.preview.layer("zones") is drawn
    QTest.keyClick(user.cell("ZR2", DENSITY), Qt.Key.Key_Return)
    assert user.panel.focusWidget() is user.cell("ZR3", DENSITY)
    user.type_density("ZR2", "1.200")
    assert user.find("ps").text() == "" and "not a density" in user.panel.densities.remarks.text()
    user.type_density("ZR2", "200")
    denser = user.ps
    with patch.object(QInputDialog, "getText", return_value=(ODD, True)):
        user.press("scenario")
    assert user.ps == base and (folder / "land_use.csv").read_bytes() == table
    assert settings(study)["scenarios"][ODD] == {"densities": {"ZR2": 200}}
    assert [
        line for line in study.read_text().splitlines() if "ZR2" not in line
    ] == before.splitlines()

    user.step(3)
    user.press("run")
    differences = rows(folder / "study-results" / "tables" / "differences.csv")
    assert saturation(folder / "study-results") == base
    assert sum(int(row["saturation"]) for row in differences if row["scenario"] == ODD) == denser

    shown = set(QgsProject.instance().mapLayers())
    user.step(2)
    user.type_density("ZR2", "200")
    user.step(3)
    user.press("run")
    assert saturation(folder / "study-results") == denser
    assert set(QgsProject.instance().mapLayers()) == shown
    assert (folder / "land_use.csv").read_bytes() == table
    user.press("run", settle=False)
    user.press("cancel")
    assert "Cancelled" in user.panel.results.status.text()
    assert all(layer.isValid() for layer in QgsProject.instance().mapLayers().values())


def test_a_scratch_layer_is_followed_saved_and_checked(folder):
    records = [(square(0), ODD), (square(1), "B"), (BOW_TIE, "B")]
    zoning = scratch_layer(ODD, {"sigla": str}, records)
    scratch_layer("outra", {"x": str}, records)
    user = User()
    user.pick("zoning", ODD)
    user.step(2)
    user.type_density(ODD, "10")
    user.type_density("B", "100")
    assert user.ps == 1000 + 15_000
    zoning.startEditing()
    zoning.changeAttributeValue(2, 0, ODD)
    user.settle()
    assert user.ps == 2000 + 5000
    zoning.selectByIds([1, 3])
    user.find("zoning.selected").setChecked(True)
    user.settle()
    assert user.ps == 1000 + 5000

    user.step(3)
    with choosing(folder / "plano.toml"):
        user.press("check")
    (at,) = [at for at, text in enumerate(user.messages) if "crosses itself" in text]
    assert any("uses a copy" in text for text in user.messages)
    told, canvas = user.find("messages"), iface.mapCanvas()
    middle = told.visualItemRect(told.item(at)).center()
    QTest.mouseClick(told.viewport(), Qt.MouseButton.LeftButton, pos=middle)
    back = QgsCoordinateTransform(
        canvas.mapSettings().destinationCrs(), zoning.crs(), QgsProject.instance()
    )
    assert back.transform(canvas.center()).distance(QgsPointXY(4500, 500)) < 5
    assert 1000 < back.transformBoundingBox(canvas.extent()).height() < 8000

    zoning.rollBack()
    QgsProject.instance().removeMapLayer(zoning)
    user.step(2)
    assert user.find("zoning").currentText().endswith(".gpkg") and user.ps == 6000
    popgeo("run", folder / "plano.toml", "-o", folder / "plano.csv")
    assert sum(int(row["saturation"]) for row in rows(folder / "plano.csv")) == 6000


def test_edits_made_before_a_study_is_opened_are_in_its_run(folder):
    study, zoning = town(folder), add(folder / "zoning.geojson")
    zoning.startEditing()
    zoning.deleteFeature(next(zoning.getFeatures()).id())
    user = User()
    user.open(study)
    user.step(3)
    user.press("check")
    assert add(folder / settings(study)["zoning"]["file"]).featureCount() == zoning.featureCount()


def test_the_year_of_tracts_is_shown_and_saved(folder):
    scratch_layer("bairros", {"nome": str}, [(square(0), "A"), (square(1), "B")])
    tracts = scratch_layer("censitários", {"pop_2010": float}, [(square(0), 5.0), (square(1), 7.0)])
    user = User()
    assert user.find("sectors.tracts.year").value() == 2010
    user.save_as(study := folder / "a.toml")
    assert settings(study)["sectors"]["tracts"]["year"] == 2010
    user.find("sectors.tracts.year").setValue(2000)
    assert user.find("tracts").currentText() == tracts.name()
    user.pick("tracts", "(none)")
    user.press("save")
    assert "tracts" not in settings(study)["sectors"]


def test_basins_bring_their_state(folder):
    from qgis.core import QgsCoordinateReferenceSystem

    ring = "POLYGON((-37.4 -11.2, -36.8 -11.2, -36.8 -10.6, -37.4 -10.6, -37.4 -11.2))"
    basins = scratch_layer("bacias", {"nome": str}, [(ring, "Sergipe"), ("", "none")])
    basins.setCrs(QgsCoordinateReferenceSystem("EPSG:4674"))
    (folder / "censo.csv").write_text("code,2000,2010\n2800308,4000,5000\n2312908,1000,2000\n")
    user = User()
    user.browse("census.files", folder / "censo.csv")
    user.save_as(study := folder / "a.toml")
    assert settings(study)["census"]["state"] == "SE"


def test_saving_elsewhere_keeps_what_the_panel_does_not_show(folder):
    study = town(folder)
    user = User()
    user.open(study)
    assert not user.panel.is_edited and len(QgsProject.instance().mapLayers()) == 3
    user.find("horizon").setValue(2040)
    user.pick("sectors", "(none)")
    (folder / "outra").mkdir()
    user.save_as(other := folder / "outra" / "b.toml")
    before, after = settings(study), settings(other)
    assert after["horizon"] == 2040 and before["horizon"] == 2030 and "sectors" not in after
    assert after["design"] == before["design"] and after["report"] == before["report"]
    assert after["scenarios"]["vertical"]["land_use"] == "../land_use_denser.csv"
    assert '# saturation = "zoning"   # left out' in other.read_text()
    popgeo("check", other)


def test_curitiba_in_the_panel_equals_the_command_line(folder):
    city = Path(os.environ["POPGEO_DATA"]) / "curitiba"
    zoning, sectors = city / "zoning_2019.geojson", city / "bairros.shp"
    add(zoning), add(sectors)
    user = User()
    user.browse("zoning.land_use", city / "land_use.csv")
    user.pick("zoning.class_field", "SG_ZONA")
    user.step(2)
    whole = user.ps
    flags = ["--land-use", city / "land_use.csv", "--sectors", sectors, "--sector-field", "NOME"]
    popgeo("capacity", zoning, "--class-field", "SG_ZONA", *flags, "-o", folder / "cli.csv")
    in_sectors = sum(int(row["saturation"]) for row in rows(folder / "cli.csv"))
    assert user.panel.densities.remarks.text() == f"Inside the sectors: {in_sectors:,}."
    user.step(1)
    user.pick("sectors", "(none)")
    user.step(2)
    popgeo("capacity", zoning, "--class-field", "SG_ZONA", *flags[:2], "-o", folder / "cli.csv")
    assert user.ps == whole == sum(int(row["saturation"]) for row in rows(folder / "cli.csv"))
