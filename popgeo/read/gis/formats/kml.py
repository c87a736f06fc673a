"""KML: every placemark, with its folder and its attributes wherever the exporter put them."""

import html
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame

from popgeo.language.errors import InputError
from popgeo.language.log import Log
from popgeo.language.text import listing
from popgeo.model.arrays import Floats
from popgeo.read import size_limits
from popgeo.read.gis import common
from popgeo.read.gis.closed_lines import closed_as_polygons, counted
from popgeo.read.gis.common import LayerFile
from popgeo.read.gis.encodings import decode_document

_CONTAINERS = ("Folder", "Document")
_NUMERIC_TYPES = ("int", "uint", "short", "ushort", "float", "double")
_MULTI = {
    "Polygon": shapely.MultiPolygon,
    "LineString": shapely.MultiLineString,
    "Point": shapely.MultiPoint,
}
_HTML_TAG = re.compile(r"<[^<>]*>")
_HTML_ROW = re.compile(r"<tr\b", re.IGNORECASE)
_HTML_CELL = re.compile(r"<t[dh]\b[^<>]*>", re.IGNORECASE)
_HTML_LINE = re.compile(r"<(?:br|li|p|div)\b[^<>]*>|\n", re.IGNORECASE)
_LABELLED = re.compile(r"(\w[\w ]{0,30}?) ?[:=](?!//) *(.*)")
_HTML_ROW_END = re.compile(r"</tr\b", re.IGNORECASE)


class _Placemarks:
    """Keeps one placemark's XML at a time. Prefixes are dropped, as some are undeclared."""

    def __init__(self, where: str) -> None:
        self.where = where
        self.open: list[Element] = []
        self.own: list[dict[str, str]] = []
        self.data: list[dict[str, str]] = []
        self.shapes: list[shapely.Geometry | None] = []
        self.containers: list[tuple[Element, ...]] = []
        self.numeric_fields: set[str] = set()
        self.links: list[str] = []
        self.tree = TreeBuilder()

    def start(self, name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(":")[2]
        if not self.open and tag not in ("kml", "Placemark", *_CONTAINERS):
            raise _not_kml(tag, self.where)
        self.open.append(self.tree.start(tag, attributes))
        size_limits.check_nesting(len(self.open), where=self.where)

    def refuse_entity(self, *_: object) -> None:
        raise common.points_outside(self.where, "XML DOCTYPE, ENTITY")

    def end(self, name: str) -> None:
        element = self.tree.end(self.open.pop().tag)
        if element.tag == "Placemark":
            self._add(element)
        elif element.tag == "NetworkLink":
            self.links.append(_text(element, ".//href"))
        elif element.tag == "SimpleField" and element.get("type") in _NUMERIC_TYPES:
            self.numeric_fields.add(element.get("name", ""))
        if self.open and self.open[-1].tag in _CONTAINERS and element.tag != "name":
            del self.open[-1][-1]

    def _add(self, placemark: Element) -> None:
        own = {"Name": _text(placemark, "name"), "description": _text(placemark, "description")}
        try:
            self.shapes.append(_shape(placemark))
        except (ValueError, shapely.errors.ShapelyError):
            feature = f"{len(self.shapes) + 1} {own['Name']}".strip()
            raise common.bad_geometry(feature, self.where) from None
        self.own.append(own)
        self.data.append(_extended_data(placemark) or _balloon(own["description"]))
        self.containers.append(tuple(one for one in self.open if one.tag in _CONTAINERS))


def read_kml(file: LayerFile, log: Log, *, packed_with: Sequence[LayerFile] = ()) -> GeoDataFrame:
    """Read a KML file, and the others of its KMZ. `file.layer` names the one folder to keep."""
    found = _Placemarks(file.where)
    for one in (file, *packed_with):
        _parse(one, found, log)
    packed = {one.path.name for one in packed_with}
    _report_links(
        [link for link in found.links if link.rpartition("/")[2] not in packed], found, log
    )
    trails = {
        containers: [name for one in containers if (name := _text(one, "name"))]
        for containers in set(found.containers)
    }
    paths = [trails[containers] for containers in found.containers]
    own = [
        {**fields, "folder": path[-1] if path else ""}
        for fields, path in zip(found.own, paths, strict=True)
    ]
    columns = [
        (name, _typed(values, is_numeric=name in found.numeric_fields))
        for name, values in common.columns_of(found.data, file.where)
    ]
    columns += [
        (name, _typed(values, is_numeric=False))
        for name, values in common.columns_of(own, file.where)
        if any(values)
    ]
    frame = common.layer_frame(columns, found.shapes, common.WGS_84, file.where, log)
    return _with_closed_lines(_choose_folder(frame, paths, file, log), file.where, log)


def _with_closed_lines(frame: GeoDataFrame, where: str, log: Log) -> GeoDataFrame:
    """Google Earth's users draw zones with the tool for paths."""
    shapes = frame.geometry.to_numpy().copy()
    rows = np.flatnonzero(frame.geom_type.isin(["LineString", "MultiLineString"]))
    parts, owner = shapely.get_parts(shapes[rows], return_index=True)
    names = (
        frame.get("Name", pd.Series(index=frame.index, dtype=object))
        .fillna("—")
        .to_numpy(object)[rows]
    )
    parts, is_closed = closed_as_polygons(parts, names[owner], where, log)
    if not len(closed := np.unique(owner[is_closed])):
        return frame
    for at in closed:
        own = parts[owner == at]
        join = shapely.MultiPolygon if is_closed[owner == at].all() else shapely.GeometryCollection
        shapes[rows[at]] = join(list(own)) if len(own) > 1 else own[0]
    log.warn(
        "{file}: closed lines were taken for the areas inside them: {names}.",
        file=where,
        names=counted(names[closed]),
    )
    return frame.set_geometry(shapes, crs=frame.crs)


def _parse(file: LayerFile, found: _Placemarks, log: Log) -> None:
    size_limits.check_file(file.path, size_limits.MAX_TEXT_LAYER_BYTES)
    text = decode_document(file.path.read_bytes(), file, log).lstrip()
    common.check_features(len(found.shapes) + text.count("<Placemark"), file.where)
    common.check_vertices(max(text.count(",") // 2, text.count("</")), file.where)
    found.tree = TreeBuilder()
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = found.start, found.end
    parser.CharacterDataHandler = found.tree.data
    # Entities can name other files, or multiply into gigabytes.
    parser.EntityDeclHandler = parser.SkippedEntityHandler = found.refuse_entity
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        raise common.damaged_at(error.lineno, file.where) from None


def _not_kml(root: str, where: str) -> InputError:
    if root.startswith(("OGR", "VRT")):
        return common.points_outside(where, root)
    if root.lower() == "html":
        return InputError(
            "{file}: this is a web page, not a layer. Download the layer again.", file=where
        )
    return InputError(
        "{file}: this XML ({root}) is not KML. If it is a layer, open it in QGIS and export it as "
        "a GeoPackage.",
        file=where,
        root=root[:60],
    )


def _report_links(links: list[str], found: _Placemarks, log: Log) -> None:
    if links and not found.shapes:
        raise common.points_outside(found.where, links[0])
    if links:
        log.warn(
            "{file}: its network links are not followed, so what they hold is missing: {links}.",
            file=found.where,
            links=listing(links, most=3),
        )


def _choose_folder(
    frame: GeoDataFrame, paths: list[list[str]], file: LayerFile, log: Log
) -> GeoDataFrame:
    if file.layer is not None:
        names = list(dict.fromkeys(name for path in paths for name in path)) or [file.path.stem]
        chosen = common.choose_layer(names, file)
        is_kept = [chosen in (path or [file.path.stem]) for path in paths]
        return frame[is_kept].reset_index(drop=True)
    counts = Counter(path[-1] for path in paths if path)
    if len(counts) > 1:
        log.warn(
            "{file}: its {count} folders are read together: {folders}. The field `folder` names "
            "each one; to read only one, set `layer`.",
            file=file.where,
            count=len(counts),
            folders=listing(f"{name} ({count})" for name, count in counts.items()),
        )
    return frame


def _text(element: Element, path: str) -> str:
    return (element.findtext(path) or "").strip()


def _extended_data(placemark: Element) -> dict[str, str]:
    untyped = {one.get("name", ""): _text(one, "value") for one in placemark.iter("Data")}
    return untyped | {one.get("name", ""): _text(one, ".") for one in placemark.iter("SimpleData")}


def _balloon(description: str) -> dict[str, str]:
    """A table of attributes, or lines of them as GeoServer and people write.

    >>> _balloon("<b>ZONA:</b> ZR-1<br>Lei: 12")
    {'ZONA': 'ZR-1', 'Lei': '12'}
    """
    if table := _html_table(description):
        return table
    lines = (html.unescape(_HTML_TAG.sub("", one)) for one in _HTML_LINE.split(description))
    return {found[1]: found[2] for line in lines if (found := _LABELLED.fullmatch(line.strip()))}


def _html_table(description: str) -> dict[str, str]:
    """The rows of two cells in a balloon, which is where ArcGIS keeps the attributes.

    >>> _html_table("<table><tr><th>ZONA</th><td><b>ZR-1</b></td></tr></table>")
    {'ZONA': 'ZR-1'}
    """
    fields = {}
    for row in _HTML_ROW.split(description)[1:]:
        cells = _HTML_CELL.split(_HTML_ROW_END.split(row)[0])[1:]
        if len(cells) == 2:
            name, value = (html.unescape(_HTML_TAG.sub("", cell)).strip() for cell in cells)
            fields[name] = "" if value == "<Null>" else value
    return fields


def _typed(values: list[str | None], *, is_numeric: bool) -> Any:
    texts = pd.Series([value or None for value in values], dtype="str")
    if is_numeric:
        numbers = pd.to_numeric(texts, errors="coerce")
        if numbers.count() == texts.count():
            return numbers
    return texts


def _shape(placemark: Element) -> shapely.Geometry | None:
    parts = [part for part in _parts(placemark) if not part.is_empty]
    if len(parts) < 2:
        return parts[0] if parts else None
    kind, *other_kinds = {part.geom_type for part in parts}
    return shapely.GeometryCollection(parts) if other_kinds else _MULTI[kind](parts)


def _parts(parent: Element) -> Iterator[shapely.Geometry]:
    for element in parent:
        match element.tag:
            case "MultiGeometry":
                yield from _parts(element)
            case "Polygon":
                # Some exporters list every hole in one element, of which GDAL keeps only one.
                holes = [_xy(one) for one in element.iterfind("innerBoundaryIs//coordinates")]
                for shell in element.iterfind("outerBoundaryIs//coordinates"):
                    yield common.polygon([_xy(shell), *holes])
            case "LinearRing":
                yield common.polygon([_xy(one) for one in element.iter("coordinates")])
            case "LineString":
                yield from (common.line(_xy(one)) for one in element.iter("coordinates"))
            case "Point":
                for one in element.iter("coordinates"):
                    yield from shapely.points(_xy(one))


def _xy(coordinates: Element) -> Floats:
    # Google Earth forgives spaces around the commas, so files have them.
    text = " ".join((coordinates.text or "").split()).replace(", ", ",").replace(" ,", ",")
    positions = [position.rstrip(",").split(",") for position in text.split()]
    if not {len(position) for position in positions} <= {2, 3}:
        raise ValueError("a position has two or three numbers")
    return np.array([position[:2] for position in positions], dtype=float).reshape(-1, 2)
