"""The GeoPackage and the project, as real QGIS opens them."""

import json
import subprocess
from pathlib import Path

import pandas as pd
import pytest

from popgeo.language.errors import InputError
from popgeo.write.gis.geopackage import write_geopackage
from popgeo.write.gis.project import write_project
from popgeo.write.output import check_output
from popgeo.write.story import palettes
from popgeo.write.story.themes import themes
from tests.write import invented_maps as invented
from tests.write.gis.system_qgis import SYSTEM_PYTHON, in_qgis, settings_in

# One process starts QGIS for all of them.
pytestmark = pytest.mark.xdist_group("qgis")


@pytest.fixture(scope="module")
def studies(ceara, town):
    attributes = pd.DataFrame({"fid": [7] * 4, "NOME": "a", "nome": "b", 'x"<y': 1.5})
    layers = {"places": invented.places(attributes), "zones": invented.zones()}
    return {"ceara": ceara, "town": town, "awkward": invented.results(layers=layers)}


@pytest.fixture(scope="module")
def seen(studies, qgis, tmp_path_factory):
    """What QGIS sees of each study, after its folder was moved."""
    root = tmp_path_factory.mktemp("qgis")
    for name, results in studies.items():
        folder = root / "written" / name
        folder.mkdir(parents=True)
        write_geopackage(results, folder / "results.gpkg")
        write_project(results, folder / "results.qgz", "results.gpkg")
    moved = (root / "written").rename(root / "pasta nova, à parte")
    probe = Path(__file__).with_name("qgis_probe.py")
    done = in_qgis(probe, *(moved / name for name in studies), home=root)
    assert done.stdout, done.stderr
    assert "warning" not in done.stderr.lower()  # GDAL's own go there
    return json.loads(done.stdout)


EACH_STUDY = pytest.mark.parametrize("study", ["ceara", "town", "awkward"])


@EACH_STUDY
def test_every_layer_is_valid_described_and_raises_no_warning(seen, study):
    assert seen[study]["messages"] == []
    for facts in seen[study]["layers"].values():
        assert facts["valid"]
        assert "popgeo" in facts["abstract"]


@EACH_STUDY
def test_each_style_paints_every_unit_as_the_report_does(seen, studies, study):
    results = studies[study]
    for name, layer_themes in themes(results).items():
        facts, ids = seen[study]["layers"][name], results.layers[name].features["id"]
        expected = [
            {
                id_: [*theme.scale.colours, palettes.NO_DATA][number]
                for id_, number in zip(ids, theme.last_classes, strict=True)
            }
            for theme in layer_themes
        ]
        drawn = set(ids[results.layers[name].features.geometry.notna()])

        def on_the_map(colours, drawn=drawn):
            return {id_: colour for id_, colour in colours.items() if id_ in drawn}

        assert on_the_map(facts["colours"]) == on_the_map(expected[0])
        named = [on_the_map(style["colours"]) for style in facts["styles"].values()]
        assert named == list(map(on_the_map, expected))
        assert facts["labelled"]


def test_styles_and_aliases_have_names_and_units(seen):
    sectors = seen["town"]["layers"]["sectors"]
    assert {
        "Mean growth, 2000 to 2030 (% a year)",
        "Density, 2030 (people/habitable ha)",
        "Occupancy, 2030 (% of Ps)",
    } <= set(sectors["styles"])
    assert sectors["styles"]["Occupancy, 2030 (% of Ps)"]["legend"][0] == "under 25 (% of Ps)"
    assert sectors["aliases"]["area_ha"] == "Area (ha)"


def test_awkward_names_stay_text(seen):
    layers = seen["awkward"]["layers"]
    assert seen["awkward"]["project"]["title"] == invented.AWKWARD
    assert invented.AWKWARD in layers["zones"]["styles"]["Zoning class"]["legend"]
    assert {"NOME", 'x"<y'} <= set(layers["places"]["aliases"])


@EACH_STUDY
def test_the_moved_project_opens_on_a_map_that_is_not_blank(seen, study):
    project = seen[study]["project"]
    assert project["loaded"]
    assert all(valid and "pasta nova" in source for _, source, valid in project["layers"])
    assert project["visible"]
    assert all(project["in_view"])
    coloured = {colour: count for colour, count in project["pixels"].items() if count > 100}
    assert len(coloured.keys() - {"#ffffff"}) >= 2


def test_the_project_lists_the_finest_layers_on_top(seen):
    order = ["Sectors", "Zones", "Places", "Surrounding municipalities", "Tables"]
    assert [name for name in seen["town"]["project"]["groups"] if name in order] == order


def test_the_time_slider_shows_one_year_at_a_time(seen):
    first, second, last = seen["awkward"]["project"]["frames"]
    for frame, column in ((first, 0), (second, 1), (last, 2)):
        year, people = invented.YEARS[column], invented.PEOPLE[:, column]
        assert frame == [[str(row + 1), year, count] for row, count in enumerate(people)]


def test_a_geopackage_that_qgis_only_shows_is_not_replaced(seen, tmp_path):
    path = tmp_path / "results.gpkg"
    write_geopackage(invented.results(), path)
    viewer = (
        "import os, sys; from qgis.core import QgsApplication, QgsVectorLayer\n"
        "application = QgsApplication([], False); application.initQgis()\n"
        "layer = QgsVectorLayer(sys.argv[1] + '|layername=places'); list(layer.getFeatures())\n"
        "print(flush=True); sys.stdin.read(); os._exit(0)"
    )
    words, pipe = [SYSTEM_PYTHON, "-c", viewer, path], subprocess.PIPE
    with subprocess.Popen(words, env=settings_in(tmp_path), stdin=pipe, stdout=pipe) as qgis:
        qgis.stdout.readline()
        with pytest.raises(InputError, match="QGIS"):
            check_output(tmp_path, [])
    check_output(tmp_path, [])
