"""Sectors that have no polygons: their names and areas, from the table of their counts."""

import re
from collections.abc import Collection

import numpy as np
import pandas as pd

from popgeo.language.log import Log
from popgeo.model.labels import fold
from popgeo.model.study import TableSource
from popgeo.read.census.populations import source_tables
from popgeo.read.census.series import of_sectors

_AREA = re.compile(r"(?:area|superficie).*?(km2|m2|ha|hectares)")
_HECTARES = {"km2": 100.0, "m2": 1e-4, "ha": 1.0, "hectares": 1.0}


def read_sector_table(
    source: TableSource, ids: "pd.Series[str]", field: str, within: Collection[str], log: Log
) -> pd.DataFrame:
    """id, name and area_ha, which is NaN unless a header gives an area with its unit."""
    sectors = pd.DataFrame({"id": ids.unique(), "name": ids.unique(), "area_ha": np.nan})
    for whole in source_tables(source, Log()):
        table = of_sectors(whole, field, within, Log())
        labels = max((c.labels for c in table.columns), key=lambda c: sectors["id"].isin(c).sum())
        first = np.unique(labels, return_index=True)[1]
        at = pd.Index(labels[first]).get_indexer(pd.Index(sectors["id"]))
        found, rows = at >= 0, first[at[at >= 0]]
        if names := table.first("sector", "name"):
            sectors.loc[found, "name"] = np.where(names.labels != "", names.labels, labels)[rows]
        for column in table.columns:
            if unit := _AREA.fullmatch(fold(column.title)):
                area = table.numbers([column], "measure").values[rows]
                sectors.loc[found, "area_ha"] = area * _HECTARES[unit[1]]
                break
    if len(sectors) > 1 and not (sectors["area_ha"] > 0).all():
        log.warn(
            "{file}: {count:,} of the sectors have no area, so their density plays no part in "
            'their forecast. Add a column "area_ha" or "area_km2", or give [sectors] file.',
            file=source.file.name,
            count=int((~(sectors["area_ha"] > 0)).sum()),
        )
    return sectors
