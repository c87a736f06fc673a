"""The land-use table after Excel in Portuguese has had it."""

import pytest

from popgeo.language.errors import InputError
from popgeo.language.log import Log
from popgeo.read.land_use import read_land_use
from tests.read.table_files import said, source


@pytest.mark.parametrize(
    ("text", "saved_as"),
    [
        ("classe;densidade;arruamento (m/ha)\r\nExpansão;87,5;1.200,0\r\n", "cp1252"),
        ("class;density;street_m_ha;;\r\nExpansão;87,5;1200;;\r\n;;;;\r\n", "utf-8-sig"),
        ('"class,density,street_m_ha"\r\n"Expansão,""87,5"",1200"\r\n', "cp1252"),
        ("class,density,street_m_ha;;\r\nExpansão,87.5,1200;;\r\n", "cp1252"),
    ],
)
def test_as_it_is_saved(tmp_path, text, saved_as):
    log = Log()
    table = read_land_use(source(tmp_path, text, saved_as=saved_as), log)
    assert table[["class", "density", "street_m_ha"]].values.tolist() == [["Expansão", 87.5, 1200]]
    assert not log.warnings


@pytest.mark.parametrize(
    ("text", "cell"),
    [
        ("class,preset,density,street_m_ha\nZR,,87,5\nZC,,300,200", '"87,5" (row 2'),
        ("class,density,street_m_ha\nZR,100,200\nZC,87,50", '"87,50" (row 3'),
        ("class,density,area_ha\nZR,87,5", '"87,5"'),
        ("class,density,street_m_ha\nZR,33,33\nZC,83,33", '"83,33"'),
        ("class,density,occupancy,street_m_ha\nZR,100,0,8", '"0,8"'),
    ],
)
def test_a_decimal_comma_between_commas_is_never_silent(tmp_path, text, cell):
    log = Log()
    read_land_use(source(tmp_path, text), log)
    assert cell in said(log.warnings)


def test_a_decimal_comma_on_every_line_is_refused(tmp_path):
    with pytest.raises(InputError, match="more cells than headers"):
        read_land_use(source(tmp_path, "class,density,street_m_ha\nZR,87,5,\nZC,12,5,\n"), Log())


def test_ordinary_numbers_between_commas_are_no_warning(tmp_path):
    log, text = Log(), "class,density,street_m_ha,lot_m2,far\nZR,12,40,,\nZC,,150,300,2\n"
    read_land_use(source(tmp_path, text), log)
    assert not log.warnings


def test_a_street_length_that_other_classes_share_is_no_decimal(tmp_path):
    log, text = Log(), "class,preset,density,street_m_ha\nZR,middle,,\nZCH,,20,60\nZI,,12,60\n"
    read_land_use(source(tmp_path, text), log)
    assert not log.warnings
