from xml.etree import ElementTree

import pytest
from PIL import Image

from popgeo.pipeline.rounding.people import whole_people
from popgeo.write.figures.gallery import write_figures
from popgeo.write.story.themes import themes
from tests.pipeline import studies
from tests.write import invented_maps as invented

SVG = "{http://www.w3.org/2000/svg}"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("figures")
    write_figures(invented.results(), folder)
    return folder


def words(path):
    return [text.text for text in ElementTree.parse(path).iter(f"{SVG}text")]


def test_every_figure_is_a_png_and_an_svg(folder):
    names = [{path.stem for path in folder.glob(f"*.{kind}")} for kind in ("png", "svg")]
    assert names[0] == names[1] >= {"map_places_population", "map_places_growth"}


def test_a_map_has_its_title_legend_scale_and_source(folder):
    said = words(folder / "map_places_occupancy.svg")
    assert said[0] == "Places: Occupancy, 2012"
    assert {"% of Ps", "under 25", "100 or more", "No Ps", "500 m"} <= set(said)
    assert any("Invented for a test" in line for line in said)
    assert any(invented.AWKWARD in line for line in said)


def test_a_maps_scale_bar_is_true(folder):
    drawing = ElementTree.parse(folder / "map_places_population.svg")
    bar = drawing.find(f".//{SVG}g[@id='scale-bar']/{SVG}path").get("d").split()
    points_per_500_m = float(bar[-2]) - float(bar[1])
    theme = themes(invented.results())["places"][0]
    colour = theme.scale.colours[theme.last_classes[1]]  # the middle square, 1 km wide
    with Image.open(folder / "map_places_population.png") as image:
        rgb = tuple(bytes.fromhex(colour[1:]))
        widest = max(
            sum(image.getpixel((x, y)) == rgb for x in range(image.width))
            for y in range(0, image.height, 20)
        )
        points_per_pixel = 72 / image.info["dpi"][0]
    assert widest * points_per_pixel == pytest.approx(2 * points_per_500_m, rel=0.02)


def test_the_zonings_ps_counts_the_land_outside_the_sectors(tmp_path):
    studies.write_city(tmp_path)
    studies.write_boxes(tmp_path / "sectors.gpkg", "name", {"West": (0, 0, 1, 1)})
    study = studies.CENSUS + studies.ARITHMETIC + studies.ZONING + studies.SECTORS
    write_figures(whole_people(studies.computed(tmp_path, study)), tmp_path)
    assert "Ps of the zoning: 15,000" in words(tmp_path / "chart_population.svg")
