"""CAD drawings in DXF: closed polylines become polygons, and the field `Layer` is their class."""

import io
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import BinaryIO

import numpy as np
import shapely
from geopandas import GeoDataFrame

from popgeo.language.log import Log
from popgeo.language.text import listing
from popgeo.model.arrays import Objects
from popgeo.read import size_limits
from popgeo.read.gis import common, gdal
from popgeo.read.gis.closed_lines import closed_as_polygons, counted
from popgeo.read.gis.common import LayerFile
from popgeo.read.gis.encodings import decode_document

# GDAL chooses a driver by the first bytes, so they are ours: comments that no other one claims.
_PREAMBLE = b"999\npopgeo\n" * 1000
# Merged, the zones inside a block would all take the layer of the block.
_OPTIONS = {"DXF_ENCODING": "UTF-8", "DXF_MERGE_BLOCK_GEOMETRIES": "FALSE"}
_ESCAPED_LETTER = re.compile(r"\\U\+(?!00[0-7])([0-9A-Fa-f]{4})")
_DRAWING = b""  # the entities that are in no block
_FARTHEST_M = 300_000
_ARC_VERTICES = 91  # GDAL draws a vertex every four degrees
_CURVES = (b"ARC", b"CIRCLE", b"ELLIPSE", b"SPLINE")
_PARTS = (b"VERTEX", b"SEQEND", b"BLOCK", b"ENDBLK", b"SECTION", b"ENDSEC", b"EOF")


@dataclass
class _Block:
    features: int = 0
    vertices: int = 0
    copies: dict[bytes, int] = field(default_factory=lambda: defaultdict(int))  # by block


def read_dxf(file: LayerFile, log: Log) -> GeoDataFrame:
    size_limits.check_file(file.path, size_limits.MAX_TEXT_LAYER_BYTES)
    drawing = _in_utf8(file, log)
    _check_size(io.BytesIO(drawing), file.where)
    with gdal.staged({}) as folder, gdal.configured(_OPTIONS):
        (folder / "layer.dxf").write_bytes(_PREAMBLE + drawing)
        frame = gdal.read(folder / "layer.dxf", file.where, log, encoding="UTF-8")
    if "PaperSpace" in frame:  # the frames and legends of sheets, which are no land
        frame = frame[frame["PaperSpace"] != 1]
    if file.layer is not None:
        chosen = common.choose_layer(sorted(set(frame["Layer"].dropna())), file)
        frame = frame[frame["Layer"] == chosen]
    frame = _closed_as_polygons(frame, file.where, log)
    _warn_of_strays(frame, file.where, log)
    return frame


def _warn_of_strays(frame: GeoDataFrame, where: str, log: Log) -> None:
    polygons = frame[frame.geom_type == "Polygon"]
    corners = polygons.bounds[["minx", "miny"]]
    if (far := (corners - corners.median()).abs().max(axis=1) > _FARTHEST_M).any():
        log.warn(
            "{file}: polygons of these layers lie far from the rest, and count as land: {layers}. "
            "If they are a frame or a legend, delete them in the drawing.",
            file=where,
            layers=listing(polygons["Layer"][far].unique()),
        )


def _in_utf8(file: LayerFile, log: Log) -> bytes:
    raw = file.path.read_bytes()
    text = decode_document(raw, file, log, declares_windows=b"ANSI_1252" in raw)
    return _ESCAPED_LETTER.sub(lambda code: chr(int(code[1], 16)), text).encode(errors="replace")


def _closed_as_polygons(frame: GeoDataFrame, where: str, log: Log) -> GeoDataFrame:
    parts, row = shapely.get_parts(frame.geometry.to_numpy(), return_index=True)
    is_line = shapely.get_type_id(parts) == shapely.GeometryType.LINESTRING
    layers = frame["Layer"].to_numpy(object)[row]
    parts, is_closed = closed_as_polygons(parts, layers, where, log)
    frame = frame.iloc[row].reset_index(drop=True).set_geometry(parts)
    is_open = is_line & ~is_closed
    of_zones = {*layers[is_closed], *_layers_with_rings(parts[is_open], layers[is_open])}
    is_left_open = is_open & np.asarray(frame["Layer"].isin(of_zones))
    if is_left_open.any():
        log.warn(
            "{file}: lines that are not closed enclose no area: {layers}. If they are zones, "
            "close them in the drawing.",
            file=where,
            layers=counted(layers[is_left_open]),
        )
    return frame


def _layers_with_rings(lines: Objects, layers: Objects) -> list[str]:
    """Where loose lines meet end to end round an area, which may be a zone or a block."""
    return [
        name
        for name in set(layers)
        if shapely.is_closed(
            shapely.get_parts(shapely.line_merge(shapely.multilinestrings(lines[layers == name])))
        ).any()
    ]


def _check_size(drawing: BinaryIO, where: str) -> None:
    """Count what the drawing expands to, since a few blocks inside blocks can make billions."""
    try:
        blocks = _blocks(drawing)
    except ValueError:
        raise common.damaged(where) from None
    sizes: dict[bytes, tuple[int, int]] = {}

    def size(name: bytes, depth: int) -> tuple[int, int]:
        size_limits.check_nesting(depth, where=where)
        if name not in sizes:
            block = blocks.get(name, _Block())
            inner = [(copies, size(other, depth + 1)) for other, copies in block.copies.items()]
            sizes[name] = (
                block.features + sum(copies * max(1, one[0]) for copies, one in inner),
                block.vertices + sum(copies * one[1] for copies, one in inner),
            )
        return sizes[name]

    features, vertices = size(_DRAWING, 0)
    common.check_features(features, where)
    common.check_vertices(vertices, where)


def _blocks(drawing: BinaryIO) -> dict[bytes, _Block]:
    blocks: dict[bytes, _Block] = defaultdict(_Block)
    block, section = blocks[_DRAWING], b""
    for kind, values, vertices in _entities(drawing):
        name = values.get(2, b"").upper()
        if kind == b"SECTION":
            block, section = blocks[_DRAWING], name
        elif section not in (b"BLOCKS", b"ENTITIES"):
            continue
        elif kind == b"BLOCK":
            block = blocks[name]
        elif kind == b"INSERT":
            columns, rows = (max(1, int(values.get(code, b"1"))) for code in (70, 71))
            block.copies[name] += columns * rows
        else:
            block.features += kind not in _PARTS
            block.vertices += _ARC_VERTICES if kind in _CURVES else vertices
    return blocks


def _entities(drawing: BinaryIO) -> Iterator[tuple[bytes, dict[int, bytes], int]]:
    """Each entity's kind, its values by group code, and its number of vertices."""
    kind, vertices = b"", 0
    values: dict[int, bytes] = {}
    for code_line in drawing:
        code, value = int(code_line), drawing.readline().strip()
        if code == 0:
            yield kind, values, vertices
            kind, values, vertices = value.upper(), {}, 0
            if kind.startswith(b"EOF"):
                return
        else:
            values[code] = value
            vertices += code == 10
    raise ValueError("the drawing has no end mark")
