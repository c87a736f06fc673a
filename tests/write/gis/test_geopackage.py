import json
import sqlite3
from contextlib import closing

import pandas as pd
import pyogrio
import pytest

from popgeo.write.gis.geopackage import write_geopackage
from tests.write import invented_maps as invented


def written(results, tmp_path):
    write_geopackage(results, tmp_path / "a.gpkg")
    return tmp_path / "a.gpkg"


def test_a_layer_has_each_years_people_in_the_users_crs(tmp_path):
    places = pyogrio.read_dataframe(written(invented.results(), tmp_path), layer="places")
    assert places.crs == invented.UTM
    assert list(places["name"]) == invented.NAMES
    assert (places[["pop_2010", "pop_2011", "pop_2012"]] == invented.PEOPLE).all(axis=None)
    assert list(places.geometry.isna()) == [False, False, False, True]


def test_the_long_table_is_in_it_whole(ceara, tmp_path):
    stored = pyogrio.read_dataframe(written(ceara, tmp_path), layer="projections")
    pd.testing.assert_frame_equal(stored, ceara.projections, check_dtype=False)


def test_no_attribute_of_the_users_is_lost(tmp_path):
    nested = [{"a": [1, "é"]}, [1, 2], None, "x"]
    attributes = pd.DataFrame(
        {"fid": [7] * 4, "NOME": "upper", "nome": "lower", "id": "own", "tags": nested}
    )
    results = invented.results(layers={"places": invented.places(attributes)})
    places = pyogrio.read_dataframe(written(results, tmp_path), layer="places")
    assert list(places.loc[0, ["fid_1", "NOME", "nome_1", "id_1", "id"]]) == [
        *(7, "upper", "lower", "own", "1")
    ]
    with closing(sqlite3.connect(tmp_path / "a.gpkg")) as database:
        tags = [row[0] for row in database.execute("SELECT tags FROM places ORDER BY fid")]
    assert [json.loads(tags[0]), json.loads(tags[1]), *tags[2:]] == nested


def test_it_is_a_sound_geopackage_1_3(town, tmp_path):
    with closing(sqlite3.connect(written(town, tmp_path))) as database:
        assert database.execute("PRAGMA user_version").fetchone() == (10300,)
        assert database.execute("PRAGMA integrity_check").fetchone() == ("ok",)
        assert database.execute("PRAGMA foreign_key_check").fetchall() == []


def test_an_existing_file_is_never_added_to(tmp_path):
    path = written(invented.results(), tmp_path)
    with pytest.raises(FileExistsError):
        write_geopackage(invented.results(), path)
