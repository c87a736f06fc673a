"""The layers in an archive: one chosen by name, or all together where they are parts of one."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame

from popgeo.language.errors import InputError
from popgeo.language.log import Log
from popgeo.language.text import listing
from popgeo.model.arrays import Integers
from popgeo.model.labels import fold, match_labels
from popgeo.read import archives
from popgeo.read.gis import common
from popgeo.read.gis.common import LayerFile
from popgeo.read.gis.crs import with_crs
from popgeo.read.gis.formats.databases import database_layers
from popgeo.read.gis.formats.detection import LAYER_SUFFIXES, layer_format

EVERY_LAYER = "*"
_MOST_OVERLAID = 0.25


@contextmanager
def unpacked(file: LayerFile) -> Iterator[list[LayerFile]]:
    """The layer files in an archive, in order of name."""
    with archives.unpacked(file.path, file.where) as (folder, members):
        paths = _layer_paths(folder, members)
        if not paths:
            raise InputError(
                "{file}: there is no layer in it, only: {members}. If one of those is another "
                "archive, unpack this one first.",
                file=file.where,
                members=listing([one.name for one in members] or ["-"]),
            )
        yield [
            replace(
                file, path=path, where=str(Path(file.where, path.relative_to(folder)).as_posix())
            )
            for path in paths
        ]


def choose_member(members: list[LayerFile], archive: LayerFile) -> LayerFile:
    """The file that holds the layer that the user named, or the only layer."""
    if len(members) == 1:
        return members[0]
    layers = [one for member in members for one in _layers_in(member)]
    short = [one.layer or one.path.stem for one in layers]
    long = [
        one.where.removeprefix(f"{archive.where}/") + (f"/{one.layer}" if one.layer else "")
        for one in layers
    ]
    is_named_in_full = archive.layer is not None and match_labels([archive.layer], long)
    names = long if is_named_in_full or len(set(short)) < len(short) else short
    if archive.layer is None and len(names) > 1:
        raise common.SeveralLayers(names, archive, can_join=True)
    return layers[names.index(common.choose_layer(names, archive))]


def _layers_in(member: LayerFile) -> list[LayerFile]:
    if layer_format(member) == "database":
        return [replace(member, layer=name) for name in database_layers(member)]
    return [replace(member, layer=None)]


def as_one_layer(
    members: list[LayerFile],
    read: Callable[[LayerFile, Log], GeoDataFrame],
    archive: LayerFile,
    log: Log,
) -> GeoDataFrame | None:
    """Cities publish a zoning as a file for each zone. None if the files are different layers."""
    is_asked = archive.layer == EVERY_LAYER
    if not is_asked and (archive.layer is not None or len(members) == 1):
        return None
    layers, own = [one for member in members for one in _layers_in(member)], Log()
    try:
        if not is_asked and any(one.layer for one in layers):
            return None
        frames = _in_one_crs([read(one, own) for one in layers], layers, own)
    except InputError:
        if is_asked:
            raise
        return None
    together = GeoDataFrame(pd.concat(frames, ignore_index=True))
    part = np.repeat(np.arange(len(frames)), list(map(len, frames)))
    if not is_asked and not _lie_side_by_side(together, part):
        return None
    names = [one.layer or one.path.stem for one in layers]
    if len(set(names)) < len({one.path.parent.name for one in layers}) == len(layers):
        names = [one.path.parent.name for one in layers]
    field = "layer" if "layer" not in map(fold, together.columns) else "file"
    log.extend(own)
    log.warn(
        "{file}: its {count} layers are read together: {layers}. The field `{field}` names each "
        "one; to read only one, set `layer`.",
        file=archive.where,
        count=len(names),
        layers=listing(names),
        field=field,
    )
    return together.assign(**{field: pd.array(names, dtype="str")[part]})


def _in_one_crs(
    frames: list[GeoDataFrame], layers: list[LayerFile], log: Log
) -> list[GeoDataFrame]:
    if all(frame.crs == frames[0].crs for frame in frames):
        return frames
    placed = [
        with_crs(f, None, log, where=one.where) for f, one in zip(frames, layers, strict=True)
    ]
    return [frame.to_crs(placed[0].crs) for frame in placed]


def _lie_side_by_side(together: GeoDataFrame, part: Integers) -> bool:
    """A few zones may be laid over others; a map of neighbourhoods is laid over them all."""
    shapes = shapely.make_valid(together.geometry.to_numpy())
    area = np.nan_to_num(shapely.area(shapes))
    of_part = np.bincount(part, area)
    point, under = shapely.STRtree(shapes).query(shapely.point_on_surface(shapes), "within")
    covered = np.unique(point[part[point] != part[under]])
    is_over = np.bincount(part[covered], area[covered], len(of_part)) > of_part / 2
    return bool(of_part.all() and len(of_part) > 1 and is_over.mean() <= _MOST_OVERLAID)


def _layer_paths(folder: Path, members: list[Path]) -> list[Path]:
    geodatabases = {one.parent for one in members if one.suffix.lower() == ".gdbtable"}
    by_suffix = [one for one in members if one.suffix.lower() in LAYER_SUFFIXES]
    # A KMZ may lie in a zip, but nothing deeper; beside real layers, a .json is only metadata.
    left_out = (".zip", ".7z", *[".kmz"] * (folder.suffix.lower() == ".kmz"))
    files = [one for one in by_suffix if one.suffix.lower() not in left_out]
    surely = [one for one in files if one.suffix.lower() != ".json"]
    return sorted([*geodatabases, *surely] or files)
