import gzip
import json
import ssl
from datetime import date, timedelta

import httpx
import pandas as pd
import pytest
import truststore

from popgeo.assist.fetch import download
from popgeo.language.errors import InputError
from popgeo.language.log import Log
from popgeo.model.study import TableSource
from popgeo.read.census.ages import read_ages
from popgeo.read.census.households import read_households
from popgeo.read.ibge import aggregates as ibge_tables
from popgeo.read.ibge import client as ibge_client
from popgeo.read.ibge.cache import system_folder
from popgeo.read.ibge.fetch import fetch_census, fetch_estimates, fetch_polygons
from tests.read.ibge.server import FAILURES, YEARS, people, serve

SOBRAL, BOA_VISTA = "2312908", "1400100"


@pytest.fixture
def server(monkeypatch, tmp_path):
    with serve(monkeypatch, tmp_path) as running:
        yield running


def cached(tmp_path):
    return sorted(path for path in tmp_path.rglob("*") if path.is_file())


def change_cache(tmp_path, **changes):
    for path in cached(tmp_path):
        entry = json.loads(gzip.decompress(path.read_bytes())) | changes
        path.write_bytes(gzip.compress(json.dumps(entry).encode()))


@pytest.mark.parametrize("area", ["Sobral/CE", "sobral", SOBRAL, "231290"])
def test_a_municipality_has_six_censuses(server, area):
    log = Log()
    census = fetch_census(area, log)
    assert list(census) == ["id", "name", "year", "total", "urban", "rural", "uf"]
    assert list(map(str, census.dtypes)) == ["str", "str", "int64", *["float64"] * 3, "str"]
    assert census["year"].tolist() == [1970, 1980, 1991, 2000, 2010, 2022]
    assert census.iloc[-1].tolist() == [SOBRAL, "Sobral", 2022, 18_108, 14_108, 4_000, "CE"]
    assert log.warnings == []


def test_requests_are_the_documented_ones(server):
    fetch_census("RR", Log())
    fetch_polygons("RR", Log())
    assert server.requests == [
        "/api/v3/agregados/202/periodos/1970|1980|1991|2000|2010/variaveis/93"
        "?localidades=N6[N3[14]]&classificacao=1[0,1,2]|2[0]",
        "/api/v3/agregados/9923/periodos/2022/variaveis/93"
        "?localidades=N6[N3[14]]&classificacao=1[6795,1,2]",
        "/api/v3/malhas/estados/14?intrarregiao=municipio"
        "&formato=application/vnd.geo+json&qualidade=maxima&periodo=2022",
    ]


def test_households_and_ages_are_saved_as_tables_that_are_read_back(server, tmp_path):
    log = Log()
    homes, ages = (
        [TableSource(file=path)] for path in download("RR", ["households", "ages"], tmp_path, log)
    )
    homes, ages = read_households(homes, log), read_ages(ages, log)
    assert len(homes) == 15
    assert homes.iloc[0, 2:6].tolist() == [2022, 3000, 0, 500]
    assert ages.groupby("year").size().to_dict() == {2010: 15 * 17, 2022: 15 * 17}
    assert ages["male"][:17].tolist() == [*range(2100, 500, -100), 500 + 400 + 300 + 200 + 100]
    assert (ages["female"] - ages["male"])[:17].tolist() == [1] * 16 + [5]
    assert log.warnings == []


def test_the_systems_certificates_are_trusted(monkeypatch):
    for name in ("SSL_CERT_FILE", "SSL_CERT_DIR"):
        monkeypatch.delenv(name, raising=False)
    tls = ibge_client._tls_context()
    assert isinstance(tls, truststore.SSLContext)
    assert tls.verify_mode == ssl.CERT_REQUIRED
    assert tls.check_hostname


def test_the_country_comes_state_by_state_with_progress(server):
    steps = []
    census = fetch_census("BR", Log(on_progress=lambda _, done, total: steps.append((done, total))))
    assert len(census) == 5570 * 6
    assert census["id"].is_monotonic_increasing
    assert steps == [(done, 54) for done in range(55)]


def test_symbols_are_zero_or_missing(server):
    for situation in ("Total", "Urbana", "Rural"):
        server.cells[BOA_VISTA, 1970, situation] = "..."
        server.cells[BOA_VISTA, 1980, situation] = "-"
    server.cells[BOA_VISTA, 1991, "Rural"] = "X"
    server.cells[BOA_VISTA, 2000, "Rural"] = "-"
    server.cells[BOA_VISTA, 2000, "Urbana"] = str(people(BOA_VISTA, 2000))
    rural = fetch_census(BOA_VISTA, Log()).set_index("year")["rural"]
    assert rural.fillna(-1).to_dict() == {1991: -1, 2000: 0, 2010: 4000, 2022: 4000}


def test_a_split_that_misses_its_total_is_left_out_aloud(server):
    server.cells[BOA_VISTA, 2010, "Rural"] = "1"
    log = Log()
    census = fetch_census(BOA_VISTA, log).set_index("year")
    assert census.loc[2010, ["urban", "rural"]].isna().all()
    assert "Boa Vista 2010" in log.warnings[0]


@pytest.mark.parametrize("fetch", [fetch_census, fetch_estimates, fetch_polygons])
def test_a_municipality_that_the_reply_lacks_is_told(server, fetch):
    server.left_out = {BOA_VISTA}
    log = Log()
    assert fetch("Roraima", log)["id"].nunique() == 14
    assert "Boa Vista/RR" in log.warnings[0]


def test_estimates_have_every_published_year(server):
    log = Log()
    estimates = fetch_estimates("Boa Vista/RR", log)
    assert list(estimates) == ["id", "name", "year", "population"]
    assert estimates["year"].tolist() == YEARS["6579"]
    assert estimates["population"].iloc[0] == 13_200
    assert "rebased in 2024" in log.warnings[0]


@pytest.mark.parametrize(("area", "count"), [("RR", 15), ("Boa Vista/RR", 1)])
def test_polygons(server, area, count):
    polygons = fetch_polygons(area, Log())
    assert list(polygons) == ["id", "name", "geometry"]
    assert (len(polygons), polygons.crs.to_epsg()) == (count, 4674)
    assert polygons.set_index("id")["name"][BOA_VISTA] == "Boa Vista"


@pytest.mark.parametrize(
    ("area", "told"),
    [
        ("São Paulo", "SP or São Paulo/SP"),
        ("Bom Jesus", "Bom Jesus/PI"),
        ("Sobrall/CE", "Sobral/CE"),
        ("../23?x", "does not name"),
    ],
)
def test_an_unclear_area_is_refused_before_any_request(server, area, told):
    with pytest.raises(InputError, match=told):
        fetch_census(area, Log())
    assert server.requests == []


@pytest.mark.parametrize("fetch", [fetch_census, fetch_polygons])
def test_the_municipality_of_2025_is_in_no_census(server, fetch):
    with pytest.raises(InputError, match="within Nova Ubiratã/MT, Sorriso/MT"):
        fetch("Boa Esperança do Norte", Log())


def test_a_code_that_ibge_lacks(server):
    with pytest.raises(InputError, match="no figures"):
        fetch_census("1499999", Log())


def test_a_request_past_the_value_limit_is_split(server, monkeypatch, tmp_path):
    whole = fetch_census("RR", Log())
    monkeypatch.setenv("POPGEO_CACHE", str(tmp_path / "other"))
    server.value_limit = 15 * 3
    pd.testing.assert_frame_equal(fetch_census("RR", Log()), whole)


@pytest.mark.parametrize("how", ["declared", "unasked"])
def test_gzip(server, how):
    server.gzip = how
    assert len(fetch_census("RR", Log())) == 15 * 6


@pytest.mark.parametrize("fetch", [fetch_census, fetch_estimates, fetch_polygons])
@pytest.mark.parametrize("failure", FAILURES)
def test_a_lasting_failure_is_bounded_and_never_cached(
    server, tmp_path, monkeypatch, fetch, failure
):
    if failure == "silence":
        monkeypatch.setattr(ibge_client, "SILENCE_SECONDS", 0.05)
    server.always = failure
    with pytest.raises(InputError, match="download from IBGE failed"):
        fetch("RR", Log())
    assert len(server.requests) <= (1 if failure == "forbidden" else 5)
    assert cached(tmp_path) == []


@pytest.mark.parametrize("failure", ["busy", "cut", "half", "empty", "page"])
def test_a_passing_failure_is_retried(server, failure):
    server.failures += [failure, failure]
    assert len(fetch_census("RR", Log())) == 15 * 6


@pytest.mark.parametrize("value", ["12.345", "-5", "NaN", ""])
def test_a_figure_that_is_no_count_spoils_the_reply(server, tmp_path, value):
    server.cells[BOA_VISTA, 1970, "Total"] = value
    with pytest.raises(InputError, match="not the data"):
        fetch_census("RR", Log())
    assert cached(tmp_path) == []


@pytest.mark.parametrize("how", [None, "unasked"])
def test_an_oversized_reply_is_refused(server, monkeypatch, how):
    server.gzip = how
    monkeypatch.setattr(ibge_client, "MAX_REPLY_BYTES", 3000)
    with pytest.raises(InputError, match="too large"):
        fetch_census("RR", Log())


@pytest.mark.parametrize("fetch", [fetch_census, fetch_estimates, fetch_polygons])
def test_the_cache_serves_offline(server, fetch):
    online = fetch("RR", Log())
    server.stop()
    log = Log()
    pd.testing.assert_frame_equal(fetch("RR", log), online)
    assert not any("failed" in warning for warning in log.warnings)


def test_an_old_copy_serves_only_while_the_service_fails(server, tmp_path):
    fetch_census("RR", Log())
    long_ago = (date.today() - timedelta(days=31)).isoformat()
    change_cache(tmp_path, fetched=long_ago)
    server.cells[BOA_VISTA, 2022, "Total"] = "15301"
    server.always, log = "forbidden", Log()
    assert fetch_census(BOA_VISTA, log)["total"].iloc[-1] == 15_300
    assert long_ago in log.warnings[0]
    assert len(server.requests) == 3
    server.always = None
    assert fetch_census(BOA_VISTA, Log())["total"].iloc[-1] == 15_301


def test_a_damaged_cache_is_downloaded_again(server, tmp_path):
    first = fetch_census("RR", Log())
    change_cache(tmp_path, replies=["[]"])
    cached(tmp_path)[0].write_bytes(b"\x1f\x8b")
    pd.testing.assert_frame_equal(fetch_census("RR", Log()), first)
    assert len(server.requests) == 4


def test_one_server_never_serves_from_the_cache_of_another(server, monkeypatch, tmp_path):
    fetch_census("RR", Log())
    with serve(monkeypatch, tmp_path) as other:
        fetch_census("RR", Log())
        assert len(other.requests) == 2


def test_a_cache_that_cannot_be_written_only_warns(server, tmp_path):
    (tmp_path / "cache").write_text("a file in the way")
    log = Log()
    assert len(fetch_census("RR", log)) == 15 * 6
    assert "POPGEO_CACHE" in log.warnings[0]


@pytest.mark.parametrize(
    ("error", "is_retried"),
    [("UNSAFE_LEGACY_RENEGOTIATION_DISABLED", True), ("CERTIFICATE_VERIFY_FAILED", False)],
)
def test_legacy_tls_is_allowed_only_after_its_own_error(server, monkeypatch, error, is_retried):
    contexts = []

    def refuse(request):
        raise httpx.ConnectError(f"[SSL: {error}] (_ssl.c:1007)")

    def client(*, verify, real=httpx.Client, **options):
        contexts.append(verify)
        transport = None if verify.options & 0x4 else httpx.MockTransport(refuse)
        return real(verify=verify, transport=transport, **options)

    monkeypatch.setattr(httpx, "Client", client)
    if is_retried:
        assert len(fetch_census("RR", Log())) == 15 * 6
    else:
        with pytest.raises(InputError, match=error):
            fetch_census("RR", Log())
    assert [bool(one.options & 0x4) for one in contexts] == [False] + [True] * is_retried
    assert all(one.verify_mode == ssl.CERT_REQUIRED and one.check_hostname for one in contexts)


def test_the_shape_of_a_real_reply_is_understood(real_data):
    reply = (real_data / "downloads" / "api" / "agregados_6579_uf.json").read_text("utf-8")
    rows = ibge_tables._rows(ibge_tables.ESTIMATES, json.loads(reply))
    assert rows[0][:4] == ("11", "Rondônia", 2024, "population")
    assert all(row[4] > 0 for row in rows)
    # It is of states, so it cannot pass for a state's municipalities.
    with pytest.raises(ibge_client.Failure):
        ibge_tables.parse(ibge_tables.ESTIMATES, "11", [reply])


def test_the_cache_is_where_each_system_keeps_caches(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("LOCALAPPDATA", str(tmp_path / "Local"))
    monkeypatch.delenv("XDG_CACHE_HOME", raising=False)
    assert system_folder("win32") == tmp_path / "Local/popgeo/Cache"
    assert system_folder("darwin") == tmp_path / "Library/Caches/popgeo"
    assert system_folder("linux") == tmp_path / ".cache/popgeo"
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "x"))
    assert system_folder("linux") == system_folder("darwin") == tmp_path / "x/popgeo"
