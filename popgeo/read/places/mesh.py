"""The bundled municipalities of Brazil: names, true areas, neighbours and simplified polygons."""

from __future__ import annotations

import zipfile
from collections.abc import Collection
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

import pandas as pd

from popgeo.bundled import SHAPES

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

SIRGAS_2000 = "EPSG:4674"
# IBGE's meshes and tables give these codes of municipalities, and nobody lives on them.
LAGOONS = ("4300001", "4300002")


class Founding(NamedTuple):
    name: str
    year: int
    parents: tuple[str, ...]


# The municipalities that are newer than the mesh, whose parents' polygons still hold them.
UNDRAWN = {"5101837": Founding("Boa Esperança do Norte", 2025, ("5106240", "5107925"))}


def municipalities() -> pd.DataFrame:
    """Every municipality's `id`, `name`, `uf` and `area_ha`, in the order of the codes."""
    return _municipalities().copy(deep=False)


def neighbours() -> pd.DataFrame:
    """Each `id` and `neighbour` that share a border, listed both ways."""
    return _neighbours().copy(deep=False)


def polygons(ids: Collection[str] | None = None) -> GeoDataFrame:
    """The municipalities with these codes, in the order of the codes; others are left out."""
    every = _polygons()
    if ids is None:
        return every.copy()
    return every[every["id"].isin(list(ids))].reset_index(drop=True)


@cache
def _municipalities() -> pd.DataFrame:
    table = pd.read_csv(SHAPES / "municipalities.csv", dtype={"code": "str"}, na_filter=False)
    return table.rename(columns={"code": "id"})


@cache
def _neighbours() -> pd.DataFrame:
    pairs = pd.read_csv(SHAPES / "neighbours.csv", dtype="str").rename(columns={"code": "id"})
    cut = [(code, parent) for code, new in UNDRAWN.items() for parent in new.parents]
    pairs = pd.concat([pairs, pd.DataFrame(cut, columns=pairs.columns, dtype="str")])
    reverse = pairs.rename(columns={"id": "neighbour", "neighbour": "id"})
    return pd.concat([pairs, reverse]).sort_values(["id", "neighbour"], ignore_index=True)


@cache
def _polygons() -> GeoDataFrame:
    import geopandas
    import pyogrio

    with zipfile.ZipFile(SHAPES / "municipalities.fgb.zip") as archive:
        shapes = pyogrio.read_dataframe(archive.read("municipalities.fgb"), columns=[])
    # The script writes the table and the polygons in the same order.
    return geopandas.GeoDataFrame(municipalities(), geometry=shapes.geometry, crs=SIRGAS_2000)
