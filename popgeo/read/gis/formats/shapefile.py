"""Shapefiles: their several files, in any case, checked against each other."""

import struct
from pathlib import Path

from geopandas import GeoDataFrame
from pyproj import CRS
from pyproj.exceptions import CRSError

from popgeo.language.errors import InputError
from popgeo.language.log import Log
from popgeo.read import size_limits
from popgeo.read.gis import common, gdal
from popgeo.read.gis.common import LayerFile
from popgeo.read.gis.encodings import BYTES_AS_TEXT, codec, decode_attributes

SIDECARS = (".shx", ".dbf", ".prj", ".cpg", ".cst")
_HEADER_BYTES = 100
_INDEX_ENTRY_BYTES = 8
_MOST_NOTE_BYTES = size_limits.MEGABYTE


def sidecars(path: Path) -> dict[str, Path]:
    """The files that go with a .shp, by suffix in lower case."""
    namesakes = [one for one in path.parent.iterdir() if one.stem.lower() == path.stem.lower()]
    namesakes.sort(key=lambda one: (one.stem == path.stem, one.name))
    return {
        one.suffix.lower(): one
        for one in namesakes
        if one.suffix.lower() in SIDECARS and one.is_file()
    }


def read_shapefile(file: LayerFile, log: Log) -> GeoDataFrame:
    common.choose_layer([file.path.stem], file)
    parts = {suffix: one for suffix, one in sidecars(file.path).items() if one.stat().st_size}
    for suffix, one in parts.items():
        size_limits.check_file(one, None if suffix in (".shx", ".dbf") else _MOST_NOTE_BYTES)
    _check_length(file.path, file.where)
    if ".prj" in parts and not _is_a_crs(parts[".prj"]):
        log.warn("{file}: its .prj file cannot be understood, and was not used.", file=file.where)
        del parts[".prj"]
    shown = {f"layer{suffix}": parts[suffix] for suffix in SIDECARS[:3] if suffix in parts}
    with gdal.staged({"layer.shp": file.path, **shown}) as folder:
        index = folder / "layer.shx"
        if ".shx" not in parts:
            index.write_bytes(_rebuilt_index(file))
            log.remark("{file}: the .shx file is missing, and is not needed.", file=file.where)
        _check_length(index, file.where)
        count = (index.stat().st_size - _HEADER_BYTES) // _INDEX_ENTRY_BYTES
        common.check_features(count, file.where)
        if ".dbf" in parts:
            _check_table(parts[".dbf"], count, file.where)
        else:
            log.warn(
                "{file}: the .dbf file is missing, so the layer has no fields. "
                "Copy all the files of the shapefile together.",
                file=file.where,
            )
        frame = gdal.read(folder / "layer.shp", file.where, log, encoding=BYTES_AS_TEXT)
    note = parts.get(".cpg") or parts.get(".cst")
    declared = codec(note.read_bytes().decode("utf-8-sig", "replace")) if note else None
    return decode_attributes(frame, file, log, declared=declared)


def _is_a_crs(prj: Path) -> bool:
    """Old ESRI files that are not WKT are left to GDAL."""
    text = prj.read_bytes().decode("utf-8-sig", "replace").strip()
    try:
        return "[" not in text or bool(CRS.from_wkt(text))
    except CRSError:
        return False


def _head(path: Path, size: int, where: str) -> bytes:
    with path.open("rb") as stream:
        head = stream.read(size)
    if len(head) < size:
        raise common.damaged(where)
    return head


def _check_length(path: Path, where: str) -> None:
    """GDAL reads a file that was cut short without a word, and gives no geometry for the rest."""
    (words,) = struct.unpack_from(">I", _head(path, _HEADER_BYTES, where), 24)
    if path.stat().st_size < 2 * words:
        raise common.damaged(where)


def _check_table(path: Path, shapes: int, where: str) -> None:
    rows, header_bytes, row_bytes = struct.unpack_from("<IHH", _head(path, 12, where), 4)
    if path.stat().st_size < header_bytes + rows * row_bytes:
        raise common.damaged(str(Path(where).with_name(path.name)))
    if rows != shapes:
        raise InputError(
            "{file}: it has {shapes:,} shapes, but its .dbf has {rows:,} rows, so they cannot be "
            "paired. Get the original files again; editing a .dbf in a spreadsheet does this.",
            file=where,
            shapes=shapes,
            rows=rows,
        )


def _rebuilt_index(file: LayerFile) -> bytes:
    entries = bytearray()
    size = file.path.stat().st_size
    with file.path.open("rb") as stream:
        header = stream.read(_HEADER_BYTES)
        end = 2 * int.from_bytes(header[24:28])
        while (offset := stream.tell()) < end:
            words = int.from_bytes(stream.read(8)[4:])
            if not words or offset + 8 + 2 * words > size:
                raise common.damaged(file.where)
            entries += struct.pack(">II", offset // 2, words)
            stream.seek(2 * words, 1)
    return (
        header[:24] + struct.pack(">I", (_HEADER_BYTES + len(entries)) // 2) + header[28:] + entries
    )
