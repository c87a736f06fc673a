"""Each place's polygon: from the user's layer, or from the bundled mesh."""

from collections.abc import Iterable, Sequence

import geopandas as gpd
import numpy as np
import pandas as pd

from popgeo.land.geometry.area import hectares, require_overlap
from popgeo.land.geometry.fields import attributes as own_columns
from popgeo.land.geometry.repair import union_by, valid_polygons
from popgeo.language.errors import InputError
from popgeo.language.log import Log
from popgeo.language.text import Text, listing
from popgeo.model.labels import fold, label
from popgeo.model.results import Layer
from popgeo.pipeline.inputs.census import Census, require_states
from popgeo.pipeline.inputs.land import Features
from popgeo.pipeline.inputs.naming import Directory, is_code
from popgeo.read.places import mesh
from popgeo.read.places.municipalities import (
    candidates,
    identify,
    is_part_code,
    official_names,
    state_of,
    with_state,
)
from popgeo.read.places.states import STATE_NAMES, STATE_OF_CODE

_ROWS_TO_GUESS_FROM = 200
_ID_FIELDS = ("id", "code", "codigo")
_NAME_FIELDS = ("name", "nome")


def place_layer(census: Census, own: Features | None, log: Log, zoned: str | None = None) -> Layer:
    """A row for each selected place, in order of id. The `zoned` one has a map of its own."""
    places = Directory.of(census.selected).places.sort_values("id", ignore_index=True)
    if own is None:
        shapes, attributes = _from_mesh(census, places, log), None
    else:
        shapes, attributes = _from_layer(own, census.directory, log)
    features = gpd.GeoDataFrame(places.join(shapes, on="id"), geometry="geometry", crs=shapes.crs)
    unmapped = features.geometry.isna() & (features["id"] != zoned)
    if own is None:
        _warn_of_undrawn(set(features["id"]), log)
        unmapped &= ~features["id"].isin(list(mesh.UNDRAWN))
    if unmapped.any():
        _warn_unmapped(features[unmapped], own, log)
    if attributes is not None:
        attributes = attributes.reindex(features["id"]).reset_index(drop=True)
    return Layer(features, attributes)


def places_without_census(
    state: str | None, own: Features | None, basins: Features, log: Log
) -> Layer:
    """The municipalities to join to basins when no census names them."""
    if own is not None:
        return own_places(own, require_states(state) if state else [], log)
    features = mesh.polygons()
    if state is not None:
        rows = np.flatnonzero(features["uf"].isin(require_states(state)))
    else:
        _, drawn = valid_polygons(basins.layer, Log(), where=basins.where)
        reach = gpd.GeoSeries(drawn, crs=basins.layer.crs).to_crs(features.crs)
        rows = np.unique(features.sindex.query(reach, predicate="intersects")[1])
        if not len(rows):
            require_overlap(features, basins.layer, Text("Brazil"), basins.where)
    _warn_of_undrawn(set(features["id"].iloc[rows]), log)
    return Layer(features.iloc[rows].reset_index(drop=True))


def surroundings(layers: Iterable[Layer]) -> gpd.GeoDataFrame | None:
    """Every municipality with its state's name, if the study has anything on a map."""
    if not any(layer.features.geometry.count() for layer in layers):
        return None
    every = mesh.polygons()
    return every.assign(state=every["uf"].map(STATE_NAMES))


def own_places(own: Features, states: Sequence[str], log: Log) -> Layer:
    """A layer's places under their IBGE codes, or else under the layer's own ids."""
    municipalities = mesh.municipalities()
    fields = {fold(name): name for name in own.layer.columns}
    named_by = [fields[name] for name in _NAME_FIELDS if name in fields]
    usual = [fields[name] for name in _ID_FIELDS if name in fields]
    field = own.field or _id_field(own, Directory(municipalities), usual + named_by)
    labels = [label(value) for value in own.layer[field]]
    codes = identify(
        labels, [*states] * len(labels) if len(states) == 1 else None, log, where=own.where
    )
    if sum(code is not None for code in codes) < len(codes) / 2:  # not a layer of municipalities
        codes = [None] * len(codes)
    ids = [code or text for code, text in zip(codes, labels, strict=True)]
    if lagoons := sorted(set(ids) & set(mesh.LAGOONS)):
        log.warn(
            "{file}: these codes are of lagoons, not municipalities, and were skipped: {codes}.",
            file=own.where,
            codes=lagoons,
        )
    shapes, attributes = _merged(own, ["" if one in lagoons else one for one in ids], log)
    names = shapes.index.to_series().map(official_names())
    own_names = attributes[named_by[0]].map(label) if named_by else shapes.index.to_series()
    uf = shapes.index.to_series().str[:2].map(STATE_OF_CODE).where(names.notna(), "")
    features = shapes.assign(name=names.astype("str").fillna(own_names), uf=uf.astype("str"))
    features = features[["name", "uf", "area_ha", "geometry"]]
    kept = features["uf"].isin([*states, ""]) | (not states)
    return Layer(features[kept].reset_index(), attributes[kept].reset_index(drop=True))


def _from_mesh(census: Census, places: pd.DataFrame, log: Log) -> gpd.GeoDataFrame:
    place_of = {place: place for place in places["id"] if is_code(place)}
    selected = set(places["id"])
    place_of |= {
        code: group for code, group in census.directory.groups.items() if group in selected
    }
    nameless = places[~places["id"].isin(list(place_of.values()))]
    states = set(places["uf"][places["id"].isin(list(place_of))])
    place_of |= _homonyms_settled(nameless[nameless["uf"] == ""], states, set(place_of), log)
    shapes = mesh.polygons(list(place_of))
    ids = shapes["id"].map(place_of)
    shapes = shapes[["area_ha", "geometry"]].set_index(ids)
    if ids.is_unique:
        return shapes
    return shapes.dissolve(level=0, aggfunc="sum")


def _homonyms_settled(
    places: pd.DataFrame, states: set[str], taken: set[str], log: Log
) -> dict[str, str]:
    """The codes of bare names that only one municipality of the other places' states bears."""
    if places.empty:
        return {}
    known = mesh.municipalities()
    known = known[known["uf"].isin(list(states)) & ~known["id"].isin(list(taken))]
    folded = known["name"].map(fold)
    settled = {}
    for place, name in zip(places["id"], places["name"], strict=True):
        matches = known[folded == fold(name)]
        if len(matches) == 1:
            settled[matches["id"].iloc[0]] = place
            log.warn(
                '"{name}" was mapped as the municipality in {state}, like the other places.',
                name=name,
                state=matches["uf"].iloc[0],
            )
    return settled


def _from_layer(
    own: Features, directory: Directory, log: Log
) -> tuple[gpd.GeoDataFrame, pd.DataFrame]:
    field = own.field or _id_field(own, directory)
    ids = directory.find(list(own.layer[field]))
    if not any(ids):
        raise InputError(
            '{file}: no value of "{field}" is a place of the census table. Set id_field to the '
            "field with the IBGE codes or the names.",
            file=own.where,
            field=field,
        )
    return _merged(own, ids, log)


def _merged(
    own: Features, ids: list[str] | list[str | None], log: Log
) -> tuple[gpd.GeoDataFrame, pd.DataFrame]:
    named = np.flatnonzero([bool(place) for place in ids])
    rows, polygons = valid_polygons(own.layer.iloc[named], log, where=own.where)
    group, places = pd.factorize(pd.Index(ids, dtype="str")[named[rows]])
    merged = gpd.GeoSeries(union_by(polygons, group), places.rename("id"), own.layer.crs)
    first = named[rows][np.unique(group, return_index=True)[1]]
    shapes = gpd.GeoDataFrame({"area_ha": hectares(merged), "geometry": merged})
    return shapes, own_columns(own.layer, first).set_axis(shapes.index)


def _id_field(own: Features, directory: Directory, usual: Sequence[str] = ()) -> str:
    """The field that names the most places; between equals, the one with codes."""
    sample = own.layer.drop(columns=own.layer.geometry.name)
    if len(directory.places) >= _ROWS_TO_GUESS_FROM:
        sample = sample.iloc[:: max(1, len(sample) // _ROWS_TO_GUESS_FROM)]

    def merit(field: str) -> tuple[int, int]:
        values = [label(value) for value in sample[field]]
        return len(set(directory.find(values)) - {None}), sum(map(is_code, values))

    merits = {field: merit(field) for field in sample.columns}
    best = max(merits, key=merits.__getitem__, default=None)
    if usual and (best is None or merits[best][0] < len(sample) / 2):
        return usual[0]
    if best is None or not merits[best][0]:
        raise InputError(
            "{file}: no field holds the places' IBGE codes or names. Set id_field to one of: "
            "{fields}.",
            file=own.where,
            fields=listing(sample.columns, most=30),
        )
    return str(best)


def _warn_of_undrawn(ids: set[str], log: Log) -> None:
    for code, new in mesh.UNDRAWN.items():
        if ids & {code, *new.parents}:
            log.warn(
                "{name} was founded in {year} from parts of these municipalities: {parents}. Their "
                "earlier counts include its people, and IBGE's estimates from then on do not. "
                "popgeo has no polygon for it, and draws them as they were; to map it, give a "
                "[places] layer.",
                name=with_state(code),
                year=new.year,
                parents=[with_state(parent) for parent in new.parents],
            )


def _warn_unmapped(places: pd.DataFrame, own: Features | None, log: Log) -> None:
    names = list(places["name"])
    if own is not None:
        log.warn(
            "{file} has no polygon for: {names}. They are in the tables, but on no map.",
            file=own.where,
            names=listing(names),
        )
        return
    described = [
        Text("{name} (is it {options}?)", name=name, options=" | ".join(options))
        if not (state_of(name) or is_part_code(place)) and (options := candidates(name))
        else name
        for place, name in zip(places["id"], names[:10], strict=False)
    ]
    log.warn(
        "No municipality's polygon was found for: {names}. They are in the tables, but on no "
        "map. To map them, add the IBGE code or the state, or give a [places] layer.",
        names=listing(described + names[10:]),
    )
