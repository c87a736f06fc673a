"""A layer's coordinate system: stated, declared or assumed, and checked against its coordinates."""

import re

import numpy as np
import shapely
from geopandas import GeoDataFrame
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from popgeo.language.errors import InputError
from popgeo.language.log import Log
from popgeo.language.text import Text
from popgeo.model.arrays import Floats
from popgeo.model.labels import fold
from popgeo.read.gis.common import points_outside
from popgeo.read.places import mesh

_BRAZIL = (-75.0, -34.5, -28.0, 6.0)
_WORLD = (-180.001, -90.001, 180.001, 90.001)
# SIRGAS 2000 in UTM 18S to 25S and 19N to 22N, its polyconic, and Web Mercator.
_USUAL_EPSG = (*range(31978, 31986), *range(31973, 31977), 5880, 3857)
# Away from Brazil, small numbers that span more than this are more likely a drawing in metres.
_WIDEST_FOREIGN_DEGREES = 5
# A state's layer is often kept whole in one UTM zone.
_AREA_OF_USE_MARGIN_DEGREES = 12
_FILE_IN_CRS = re.compile(r'(?:\+init=|grids=|PARAMETERFILE\["[^"]*",")([^\s"]*[/\\][^\s"]*)')


def with_crs(
    frame: GeoDataFrame, crs: str | None, log: Log, *, where: str, flags: str = ""
) -> GeoDataFrame:
    """Give the layer the CRS that the user stated, else its own, else SIRGAS 2000 for degrees.

    No coordinate is moved. A CRS that cannot be that of the coordinates is an error. `flags`
    is how the flag that states it starts, if there is one.
    """
    boxes = shapely.bounds(frame.geometry.to_numpy())
    boxes = boxes[np.isfinite(boxes).all(axis=1)]
    declared = frame.crs if frame.crs is not None and _is_on_earth(frame.crs) else None
    if crs is not None:
        chosen = parse_crs(crs, where)
        if declared is not None and not declared.equals(chosen, ignore_axis_order=True):
            log.warn(
                "{file}: read as {stated}, as `crs` says, though the layer declares {declared}.",
                file=where,
                stated=_name(chosen),
                declared=_name(declared),
            )
    elif declared is not None:
        chosen = declared
        _refuse_files(chosen.to_wkt(), where)
    else:
        chosen = _assume(boxes, where, flags, log)
    chosen = chosen.to_2d() if len(chosen.axis_info) > 2 else chosen
    if len(boxes):
        _check_fit(chosen, boxes, where, flags, log)
    return frame if chosen is frame.crs else frame.set_crs(chosen, allow_override=True)


def parse_crs(text: str, where: str) -> CRS:
    """A CRS from a code, its exact name, WKT or PROJ text."""
    text = text.strip()
    _refuse_files(text, where)
    code = re.fullmatch(r"(?:EPSG\W*)?(\d+)", text, flags=re.IGNORECASE)
    try:
        crs = CRS.from_user_input(f"EPSG:{code[1]}" if code else text)
    except (ProjError, ValueError):
        crs = None
    # PROJ takes any word for the nearest name that it knows.
    is_name = not code and not re.search(r"[:=\[{]", text)
    if crs is None or not _is_on_earth(crs) or (is_name and fold(crs.name) != fold(text)):
        raise InputError(
            '{file}: "{crs}" is not a known coordinate system for maps. Set `crs` to an EPSG '
            'code, such as "EPSG:31982" (SIRGAS 2000 / UTM zone 22S).',
            file=where,
            crs=text[:100],
        )
    return crs


def _refuse_files(definition: str, where: str) -> None:
    if reference := _FILE_IN_CRS.search(definition):
        raise points_outside(where, reference[1])


def _is_on_earth(crs: CRS) -> bool:
    # A GeoPackage says "no CRS" with one that is named "Undefined geographic SRS".
    return (crs.is_geographic or crs.is_projected) and not crs.name.startswith("Undefined")


def _assume(boxes: Floats, where: str, flags: str, log: Log) -> CRS:
    if len(boxes) and not _look_like_degrees(boxes):
        raise InputError(
            "{file}: the layer has no coordinate system, and its coordinates ({extent}) do not "
            "look like degrees. Set `crs`.{suggestion}",
            file=where,
            extent=_extent(boxes),
            suggestion=_suggestion(boxes, flags),
        )
    log.warn(
        "{file}: the layer has no coordinate system. Its coordinates look like degrees, and are "
        "taken as SIRGAS 2000 (EPSG:4674). If that is wrong, set `crs`.",
        file=where,
    )
    return CRS(mesh.SIRGAS_2000)


def _look_like_degrees(boxes: Floats) -> bool:
    span = (boxes[:, 2:].max(axis=0) - boxes[:, :2].min(axis=0)).max()
    is_plausible = _inside(_centre(boxes), _BRAZIL) or span <= _WIDEST_FOREIGN_DEGREES
    return _inside(boxes, _WORLD) and bool(is_plausible)


def _check_fit(crs: CRS, boxes: Floats, where: str, flags: str, log: Log) -> None:
    centre = _centre(boxes)
    if crs.is_geographic:
        fits = _inside(boxes, _WORLD)
    else:
        centre = _in_degrees(centre, crs)
        fits = _inside(centre, _WORLD) and not _inside(boxes, _BRAZIL)
    if not fits:
        raise InputError(
            "{file}: the coordinates ({extent}) cannot be in {crs}. "
            "Set `crs` to the system that they are really in.{suggestion}",
            file=where,
            extent=_extent(boxes),
            crs=_name(crs),
            suggestion=_suggestion(boxes, flags),
        )
    if crs.is_geographic and _inside(boxes[:, ::-1], _BRAZIL) and not _inside(centre, _BRAZIL):
        raise InputError(
            "{file}: the coordinates ({extent}) lie in the ocean, and would lie in Brazil with "
            'latitude and longitude swapped. Run "Swap X and Y coordinates" on it in QGIS.',
            file=where,
            extent=_extent(boxes),
        )
    if crs.is_projected and _is_far_from_home(centre, crs):
        log.warn(
            "{file}: in {crs} the layer lies at latitude {latitude:.1f}, longitude "
            "{longitude:.1f}, far from where that system is used, so its areas may be wrong. "
            "Check `crs`.{suggestion}",
            file=where,
            crs=_name(crs),
            latitude=centre[1],
            longitude=centre[0],
            suggestion=_suggestion(boxes, flags),
        )


def _is_far_from_home(degrees: Floats, crs: CRS) -> bool:
    home = crs.area_of_use
    if home is None or home.west > home.east:
        return False
    margin = _AREA_OF_USE_MARGIN_DEGREES
    return not _inside(
        degrees, (home.west - margin, home.south - margin, home.east + margin, home.north + margin)
    )


def _suggestion(boxes: Floats, flags: str) -> str:
    """The usual systems that put the layer in Brazil, each with the municipality it would be in."""
    centre = _centre(boxes)
    places = mesh.polygons()
    options = []
    for code in (4674, *_USUAL_EPSG):
        crs = CRS.from_epsg(code)
        degrees = _in_degrees(centre, crs)
        if "UTM" in crs.name and not 100_000 < centre[0] < 900_000:
            continue
        for place in places[places.intersects(shapely.Point(degrees))].head(1).itertuples():
            stated = f"{flags}crs EPSG:{code}" if flags else f'"EPSG:{code}"'
            options.append(f"{stated} ({place.name}/{place.uf})")
    if not options:
        return Text(' Ask whoever made the layer; most cities use UTM, such as "EPSG:31983".')
    return Text(" Choose the one that puts it in the right place: {options}.", options=options)


def _in_degrees(xy: Floats, crs: CRS) -> Floats:
    try:
        inverse = Transformer.from_crs(crs, crs.geodetic_crs, always_xy=True)
    except ProjError:
        return np.full(2, np.inf)
    return np.array(inverse.transform(float(xy[0]), float(xy[1])))


def _centre(boxes: Floats) -> Floats:
    # The median, since drawings often have a stray object at the origin.
    return np.asarray(np.median((boxes[:, :2] + boxes[:, 2:]) / 2, axis=0))


def _inside(coordinates: Floats, box: tuple[float, float, float, float]) -> bool:
    xy = coordinates.reshape(-1, 2)
    return bool(((xy >= box[:2]) & (xy <= box[2:])).all())


def _extent(boxes: Floats) -> Text:
    (west, south), (east, north) = boxes[:, :2].min(axis=0), boxes[:, 2:].max(axis=0)
    return Text(
        "x from {west:,.2f} to {east:,.2f}; y from {south:,.2f} to {north:,.2f}",
        west=west,
        east=east,
        south=south,
        north=north,
    )


def _name(crs: CRS) -> str:
    code = crs.to_epsg()
    return f"{crs.name} (EPSG:{code})" if code else crs.name
