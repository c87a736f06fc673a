import pytest

from popgeo.language.errors import InputError
from popgeo.language.log import Log
from tests.read.gis.samples import BOX, BOX_HA, hectares, kml, pack, placemark, read, save


def test_attributes_wherever_they_are(tmp_path):
    schema = '<Schema id="s"><SimpleField name="dens" type="double"/></Schema>'
    typed = (
        '<ExtendedData><SchemaData><SimpleData name="zona">01</SimpleData>'
        '<SimpleData name="dens">12.500</SimpleData></SchemaData></ExtendedData>'
    )
    untyped = '<ExtendedData><Data name="zona"><value>02</value></Data></ExtendedData>'
    balloon = (
        "<name>Sé</name><description><![CDATA[<table><tr><td>title</td></tr><tr><td><table>"
        '<TR bgcolor="#D4E4F3">\n<td>zona</td>\n<td>S&atilde;o 3</td></tr>'
        "<tr><td>dens</td><td>&lt;Null&gt;</td></tr></table></td></tr></table>]]></description>"
    )
    body = schema + "".join(map(placemark, [typed, untyped, balloon]))
    layer = read(save(tmp_path / "a.kml", kml(body)))
    assert list(layer) == ["zona", "dens", "Name", "description", "geometry"]
    assert layer["zona"].tolist() == ["01", "02", "São 3"]
    assert layer["dens"].dropna().tolist() == [12.5]
    assert layer["Name"][2] == "Sé"


def test_folders_are_read_together_aloud_or_one_by_name(tmp_path):
    body = (
        f"<Folder><name>Zonas</name><Folder><name>ZR-1</name>{placemark() * 2}</Folder>"
        f"<Folder>{placemark()}<name>ZC</name></Folder></Folder>"
        f"<Folder><name>Perímetro</name>{placemark()}</Folder>"
    )
    path, log = save(tmp_path / "a.kml", kml(body)), Log()
    assert read(path, log)["folder"].tolist() == ["ZR-1", "ZR-1", "ZC", "Perímetro"]
    assert "ZR-1 (2), ZC (1), Perímetro (1)" in log.warnings[0]
    assert read(path, layer="zonas")["folder"].tolist() == ["ZR-1", "ZR-1", "ZC"]


def test_what_google_earth_forgives(tmp_path):
    text = "\n " + kml(placemark("<name>São</name><gx:x xsi:y='1'/>", between=" , "))
    layer = read(save(tmp_path / "a.kml", text, "cp1252"))
    assert (layer["Name"][0], layer.geometry[0]) == ("São", BOX)


def test_holes_and_several_parts(tmp_path):
    def ring(side, coordinates):
        return f"<{side}><LinearRing><coordinates>{coordinates}</coordinates></LinearRing></{side}>"

    holed = ring("outerBoundaryIs", "0,0 4,0 4,4 0,4") + ring("innerBoundaryIs", "1,1 2,1 2,2 1,2")
    island = ring("outerBoundaryIs", "5,0 7,0 7,1 5,1 5,0")
    parts = f"<Polygon>{holed}</Polygon><Polygon>{island}</Polygon>"
    body = f"<Placemark><MultiGeometry>{parts}</MultiGeometry></Placemark><Placemark/>"
    shape, nothing = read(save(tmp_path / "a.kml", kml(body))).geometry
    assert (shape.geom_type, shape.area, nothing) == ("MultiPolygon", 16 - 1 + 2, None)


def test_several_holes_in_one_element(tmp_path):
    rings = ["0,0 4,0 4,4 0,4", "1,1 2,1 2,2 1,2", "2.5,1 3.5,1 3.5,2 2.5,2"]
    shell, *holes = (f"<LinearRing><coordinates>{one}</coordinates></LinearRing>" for one in rings)
    body = (
        f"<Placemark><Polygon><outerBoundaryIs>{shell}</outerBoundaryIs>"
        f"<innerBoundaryIs>{''.join(holes)}</innerBoundaryIs></Polygon></Placemark>"
    )
    assert read(save(tmp_path / "a.kml", kml(body))).geometry[0].area == 16 - 2


def test_decimal_commas_in_coordinates_are_refused(tmp_path):
    with pytest.raises(InputError, match="feature 1 ZR-1"):
        read(save(tmp_path / "a.kml", kml(placemark().replace(".", ","))))


def test_a_kmz_of_several_files_is_one_layer(tmp_path):
    link = "<NetworkLink><Link><href>layers/b.kml</href></Link></NetworkLink>"
    members = {"doc.kml": kml(placemark() + link), "layers/b.kml": kml(placemark()), "i.png": "x"}
    log = Log()
    assert len(read(pack(tmp_path / "a.kmz", members), log)) == 2
    assert log.warnings == []


def test_closed_lines_are_areas(tmp_path):
    corners = [f"{x},{y}" for x, y in BOX.exterior.coords]
    paths = "".join(
        f"<Placemark><name>{name}</name><LineString><coordinates>{' '.join(xy)}</coordinates>"
        "</LineString></Placemark>"
        for name, xy in (("ZR-1", corners), ("Rua", corners[:-1]))
    )
    log = Log()
    layer = read(save(tmp_path / "a.kml", kml(paths)), log)
    assert layer.geom_type.tolist() == ["Polygon", "LineString"]
    assert hectares(layer) == pytest.approx(BOX_HA, abs=0.01)
    assert "areas inside them: ZR-1 (1)" in log.warnings[0]
