"""Censuses, estimates, households, ages and polygons from IBGE, for a town, a state or Brazil."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from contextlib import closing
from datetime import date
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from popgeo.language.errors import InputError
from popgeo.language.log import Log
from popgeo.language.text import Text, listing
from popgeo.model.labels import label
from popgeo.read.census.counts import ROUNDING
from popgeo.read.ibge import aggregates as ibge_tables
from popgeo.read.ibge import cache as ibge_cache
from popgeo.read.ibge.client import Client, Failure, unexpected
from popgeo.read.places import mesh
from popgeo.read.places.municipalities import (
    candidates,
    codes_named,
    identify,
    official_names,
    with_state,
)
from popgeo.read.places.states import CODE_OF_STATE, STATE_OF_CODE, is_country, state_of

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

_MESH_OPTIONS = "formato=application/vnd.geo%2Bjson&qualidade=maxima&periodo=2022"
_REBASED_IN = 2024
_STATE_AFTER_NAME = re.compile(r"\s*(- [A-Z]{2}|\([A-Z]{2}\))$")


def fetch_census(area: str, log: Log) -> pd.DataFrame:
    """Every census since 1970, each on its own boundaries, in the columns of `read_census`."""
    tables = (ibge_tables.CENSUSES, ibge_tables.CENSUS_2022)
    census = _fetch_tables(tables, area, "total", Text("Downloading censuses from IBGE"), log)
    census["uf"] = census["id"].str[:2].map(STATE_OF_CODE)
    is_off = (census["urban"] + census["rural"] - census["total"]).abs() > ROUNDING
    if is_off.any():
        log.warn(
            "IBGE: urban and rural do not add up to the total, and are left out, in: {places}.",
            places=listing(census["name"][is_off] + " " + census["year"][is_off].astype("str")),
        )
        census.loc[is_off, ["urban", "rural"]] = float("nan")
    return census


def fetch_estimates(area: str, log: Log) -> pd.DataFrame:
    """The yearly estimates: `id`, `name`, `year`, `population`."""
    task = Text("Downloading yearly estimates from IBGE")
    estimates = _fetch_tables([ibge_tables.ESTIMATES], area, "population", task, log)
    if estimates["year"].min() < _REBASED_IN <= estimates["year"].max():
        log.warn(
            "IBGE's estimates were rebased in {year}, so the series has a step there. They are "
            "not censuses: never fit one curve to both.",
            year=_REBASED_IN,
        )
    return estimates


def fetch_households(area: str, log: Log) -> pd.DataFrame:
    """The homes of 2022: `id`, `name`, `year`, `households`, `occasional`, `vacant`."""
    task = Text("Downloading households from IBGE")
    return _fetch_tables([ibge_tables.HOUSEHOLDS], area, "households", task, log)


def fetch_ages(area: str, log: Log) -> pd.DataFrame:
    """The people of 2010 and 2022: `id`, `name`, `year`, `age`, `male`, `female`."""
    wide = _fetch_tables(ibge_tables.AGES, area, "20", Text("Downloading ages from IBGE"), log)
    ages = wide.set_index(["id", "name", "year", "part"]).rename(columns=int)
    by_sex = pd.DataFrame(ages.rename_axis(columns="age").stack().unstack("part"))
    return by_sex.reindex(columns=["male", "female"]).reset_index().rename_axis(columns=None)


def fetch_polygons(area: str, log: Log) -> GeoDataFrame:
    """The municipalities of 2022 at the service's greatest detail: `id`, `name`, `geometry`."""
    codes = _area_codes(area, log)
    _refuse_too_new(codes[0])
    with closing(_Download(Text("Downloading polygons from IBGE"), len(codes), log)) as download:
        parts = [
            download.get(f"mesh-{code}", partial(_download_mesh, code), partial(_parse_mesh, code))
            for code in codes
        ]
    polygons: GeoDataFrame = pd.concat(parts).sort_values("id", ignore_index=True)
    _warn_of_missing(polygons["id"], codes, log)
    polygons.insert(1, "name", polygons["id"].map(official_names()).fillna(polygons["id"]))
    return polygons


def _area_codes(area: str, log: Log) -> list[str]:
    """The 2-digit code of each state in the area, or the 7-digit code of one municipality."""
    area = label(area)
    if is_country(area):
        return list(STATE_OF_CODE)
    if state := state_of(area):
        if namesakes := codes_named(area):
            raise InputError(
                '"{area}" is both a state and a municipality. Write {state} or {municipalities}.',
                area=area,
                state=state,
                municipalities=[with_state(code) for code in namesakes],
            )
        return [CODE_OF_STATE[state]]
    (code,) = identify([area], None, log, where="IBGE")
    if code:
        return [code]
    if re.fullmatch(r"\d{7}", area) and area[:2] in STATE_OF_CODE:
        return [area]  # it may be newer than the bundled list
    near = candidates(area)
    raise InputError(
        '"{area}" does not name one municipality or state. Write it as "Sobral/CE", an IBGE code, '
        '"CE" or "BR".{suggestion}',
        area=area,
        suggestion=Text(" It may be: {places}.", places=listing(near)) if near else "",
    )


def _refuse_too_new(code: str) -> None:
    if new := mesh.UNDRAWN.get(code):
        raise InputError(
            "{name} was founded in {year}, so the last census has it within {parents}. Fetch "
            "those, or only its estimates (--what estimates).",
            name=with_state(code),
            year=new.year,
            parents=[with_state(parent) for parent in new.parents],
        )


class _Download:
    """The steps of one download, each from the cache where it can be."""

    def __init__(self, task: Text, steps: int, log: Log) -> None:
        self.task, self.steps, self.log = task, steps, log
        self.client = Client()
        self.dates: list[date] = []
        self.failure: Failure | None = None
        log.progress(task, 0, steps)

    def get(
        self, name: str, download: Callable[[Client], list[str]], parse: Callable[[list[str]], Any]
    ) -> Any:
        saved = ibge_cache.load(name)
        try:
            data = parse(saved.replies) if saved else None
        except Failure:
            saved = None
        # After one failure, old copies serve at once: each state would wait as long again.
        if saved is None or not (saved.is_fresh or self.failure):
            try:
                fresh = ibge_cache.Entry(date.today(), download(self.client))
                data = parse(fresh.replies)
                ibge_cache.save(name, fresh, self.log)
                saved = fresh
            except Failure as failure:
                if saved is None:
                    raise _unreachable(failure) from None
                self.failure = failure
        self.dates.append(saved.fetched)
        self.log.progress(self.task, len(self.dates), self.steps)
        return data

    def close(self) -> None:
        self.client.close()
        if len(self.dates) < self.steps:
            return
        oldest = min(self.dates).isoformat()
        if self.failure:
            self.log.warn(
                "IBGE's service failed ({reason}), so the copy downloaded on {date} is used.",
                reason=self.failure.reason,
                date=oldest,
            )
        else:
            self.log.remark("The data from IBGE was downloaded on {date}.", date=oldest)


def _unreachable(failure: Failure) -> InputError:
    return InputError(
        "The download from IBGE failed ({reason}). Check the internet connection and try again "
        "later, or download the data from IBGE's site and name that file.",
        reason=failure.reason,
    )


def _fetch_tables(
    tables: Sequence[ibge_tables.Aggregate], area: str, count: str, task: Text, log: Log
) -> pd.DataFrame:
    """A municipality comes with its whole state, which then serves its neighbours offline."""
    codes = _area_codes(area, log)
    with closing(_Download(task, len(codes) * len(tables), log)) as download:
        parts = [
            download.get(
                f"table-{table.number}{table.part}-{code[:2]}",
                partial(ibge_tables.download, table, code[:2]),
                partial(ibge_tables.parse, table, code[:2]),
            )
            for code in codes
            for table in tables
        ]
    rows: pd.DataFrame = pd.concat(parts)
    latest = rows["year"].max()
    # No one is counted in a municipality before it exists.
    rows = rows[rows["id"].str.startswith(tuple(codes)) & (rows[count] > 0)]
    if rows.empty:
        _refuse_too_new(codes[0])
        raise InputError('IBGE has no figures for "{area}". Check the code.', area=area)
    _warn_of_missing(rows["id"][rows["year"] == latest], codes, log)
    written = rows["name"].str.replace(_STATE_AFTER_NAME, "", regex=True)
    rows = rows.assign(name=rows["id"].map(official_names()).fillna(written).astype("str"))
    return rows.sort_values(["id", "year"], ignore_index=True)


def _warn_of_missing(ids: pd.Series, codes: Sequence[str], log: Log) -> None:
    expected = {code for code in mesh.municipalities()["id"] if code.startswith(tuple(codes))}
    if missing := sorted(expected - set(ids)):
        log.warn(
            "IBGE's latest data lacks some municipalities: {places}.",
            places=listing(map(with_state, missing)),
        )


def _download_mesh(code: str, client: Client) -> list[str]:
    if code in STATE_OF_CODE:
        path = f"malhas/estados/{code}?intrarregiao=municipio&{_MESH_OPTIONS}"
    else:
        path = f"malhas/municipios/{code}?{_MESH_OPTIONS}"
    return [client.get(path, lambda reply: _parse_mesh(code, [reply]))]


def _parse_mesh(code: str, replies: list[str]) -> GeoDataFrame:
    from popgeo.read.gis.common import LayerFile
    from popgeo.read.gis.formats.geojson import parse_geojson

    try:
        (reply,) = replies
        layer = parse_geojson(reply, LayerFile(Path(), "IBGE"), Log())
        layer = layer.assign(id=layer["codarea"].astype("str"))
    except (ValueError, KeyError):
        raise unexpected() from None
    is_right = layer["id"].str.fullmatch(r"\d{7}") & layer["id"].str.startswith(code)
    if not (is_right & layer.geom_type.isin(["Polygon", "MultiPolygon"])).all():
        raise unexpected()
    layer = layer.loc[~layer["id"].isin(mesh.LAGOONS), ["id", "geometry"]]
    return layer.set_crs(mesh.SIRGAS_2000, allow_override=True)
