"""The inputs that lie on the map: places, committees, zonings and sectors."""

from dataclasses import dataclass, field, replace

import geopandas as gpd
import pandas as pd

from popgeo.land.capacity.saturation import Exclusion, Sectors, Zoning, check_classes
from popgeo.language.errors import Faults, InputError
from popgeo.language.log import Log
from popgeo.language.text import Text, listing
from popgeo.model.study import (
    CommitteesSection,
    LayerHints,
    LayerSource,
    Scenario,
    SeatsSource,
    Study,
    TableHints,
    ZoningSection,
)
from popgeo.pipeline.inputs.census import Census
from popgeo.pipeline.inputs.whereabouts import announce_other_town
from popgeo.read.census.sector_table import read_sector_table
from popgeo.read.census.series import (
    read_sector_census,
)
from popgeo.read.gis.layers import find_field, is_layer, read_layer
from popgeo.read.land_use import read_land_use
from popgeo.read.places.lookups import read_members, read_seats, seats_from_frame
from popgeo.read.places.mesh import SIRGAS_2000, UNDRAWN
from popgeo.read.places.municipalities import with_state


@dataclass(frozen=True)
class Features:
    """A user's layer, with the one field that matters in it."""

    layer: gpd.GeoDataFrame
    field: str
    where: str


@dataclass
class LandInputs:
    census: Census | None = None
    places: Features | None = None
    members: pd.DataFrame | None = None
    basins: Features | None = None
    seats: gpd.GeoDataFrame | None = None
    zoning: Zoning | None = None
    zoned_place: str | None = None
    scenario_zonings: dict[str, Zoning] = field(default_factory=dict)
    exclusions: list[Exclusion] = field(default_factory=list)
    sectors: Sectors | None = None
    sector_census: pd.DataFrame | None = None
    sector_table: pd.DataFrame | None = None  # in place of `sectors`, where they have no polygons
    tracts: Features | None = None


def load_land(inputs: LandInputs, study: Study, log: Log, faults: Faults) -> None:
    if study.places:
        with faults.gathering():
            inputs.places = read_features(study.places, study.places.id_field, log)
    if study.committees:
        _load_committees(inputs, study.committees, log, faults)
    if study.zoning or study.sectors:
        with faults.gathering():
            inputs.zoned_place = _zoned_place(study, inputs.census, log)
    for exclusion in study.exclusions:
        with faults.gathering():
            layer = read_layer(exclusion, log)
            inputs.exclusions.append(Exclusion(layer, exclusion.buffer_m, exclusion.file.name))
    _load_sectors(inputs, study, log, faults)


def load_zonings(
    inputs: LandInputs, study: Study, household_size: float | None, log: Log, faults: Faults
) -> None:
    """`household_size` is the one counted, for classes in dwellings that are given no other."""
    if study.zoning:
        _load_zonings(inputs, study, study.zoning, household_size, log, faults)
    if inputs.census and inputs.zoned_place and not faults:
        drawn = [inputs.zoning or inputs.sectors, *inputs.scenario_zonings.values()]
        for where, layer in {one.where: one.layer for one in drawn if one}.items():
            with faults.gathering():
                announce_other_town(layer, where, inputs.zoned_place, inputs.census, log)


def read_features(source: LayerSource, wanted: str | None, log: Log, flags: str = "") -> Features:
    layer, where = read_layer(source, log, flags=flags), source.file.name
    return Features(layer, find_field(layer, wanted, where=where) if wanted else "", where)


def _load_committees(
    inputs: LandInputs, section: CommitteesSection, log: Log, faults: Faults
) -> None:
    if section.members:
        with faults.gathering():
            inputs.members = read_members(section.members, log)
            if inputs.census:
                inputs.members = _members_in_census(
                    inputs.members,
                    inputs.census,
                    section.members.file.name,
                    section.list_decides,
                    log,
                )
    if section.polygons:
        with faults.gathering():
            inputs.basins = read_features(section.polygons, section.name_field, log, "--")
    if section.seats:
        with faults.gathering():
            inputs.seats = load_seats(section.seats, log)


def load_seats(source: SeatsSource, log: Log) -> gpd.GeoDataFrame:
    as_layer = is_layer(source.file)
    used = {"file", *(LayerHints if as_layer else TableHints).model_fields}
    for hint in sorted(source.model_fields_set - used):
        log.warn(
            "{where}: `{hint}` does not apply to a file of this kind, and was not used.",
            where=source.file.name,
            hint=hint,
        )
    if not as_layer:
        return seat_points(read_seats(source, log))
    layer = read_layer(LayerSource(**source.model_dump(include=used)), log)
    return seats_of_layer(layer, source.file.name, log)


def seats_of_layer(layer: gpd.GeoDataFrame, where: str, log: Log) -> gpd.GeoDataFrame:
    if not layer.geom_type.dropna().isin(["Point", "MultiPoint"]).all():
        raise InputError("{file}: the seats must be points. Choose another layer.", file=where)
    points = layer.geometry.representative_point().to_crs(SIRGAS_2000)
    table = pd.DataFrame(layer.drop(columns=layer.geometry.name))
    return seat_points(
        seats_from_frame(table.assign(longitude=points.x, latitude=points.y), log, where)
    )


def seat_points(seats: pd.DataFrame) -> gpd.GeoDataFrame:
    points = gpd.points_from_xy(seats["longitude"], seats["latitude"], crs=SIRGAS_2000)
    return gpd.GeoDataFrame(seats[["id"]], geometry=points)


def _members_in_census(
    members: pd.DataFrame, census: Census, where: str, decides: bool, log: Log
) -> pd.DataFrame:
    for code, new in UNDRAWN.items():
        is_inside = census.panel.years[-1] < new.year and set(new.parents) & set(census.panel.ids)
        if is_inside and (members["id"] == code).any():
            log.warn(
                "{file}: {name} is newer than the census, which counts its people in {parents}. "
                "They go to the committees of those.",
                file=where,
                name=with_state(code),
                parents=[with_state(parent) for parent in new.parents],
            )
            members = members[members["id"] != code]
    found = census.directory.find(list(members["id"]), list(members["name"]))
    names = census.selected.drop_duplicates("id", keep="last").set_index("id")["name"]
    ids = pd.Series(found, index=members.index, dtype="str")
    present = ids.isin(names.index)
    if decides and not present.all():
        raise InputError(
            "{file}: these members are not among the study's places, so their committees would "
            "come out too small: {names}. Add their censuses, or correct or remove their rows.",
            file=where,
            names=listing(
                members["name"].where(members["name"] != "", members["id"])[~present].unique()
            ),
        )
    return members.assign(id=ids, name=ids.map(names))[present].drop_duplicates(["committee", "id"])


def _load_zonings(
    inputs: LandInputs,
    study: Study,
    section: ZoningSection,
    size: float | None,
    log: Log,
    faults: Faults,
) -> None:
    with faults.gathering():
        inputs.zoning = _with_size(_zoning(section, log), size, log)
        check_classes(inputs.zoning)
    for name, scenario in study.scenarios.items():
        changed = _zoning_of(scenario, section)
        if changed == section and "densities" not in scenario.model_fields_set:
            continue
        try:
            zoning = _zoning(changed, log, None if scenario.zoning else inputs.zoning)
            zoning = _with_size(zoning, size, log)
            inputs.scenario_zonings[name] = replace(zoning, densities=scenario.densities)
            check_classes(inputs.scenario_zonings[name])
        except InputError as error:
            faults += [
                Text('Scenario "{name}": {warning}', name=name, warning=fault)
                for fault in error.faults
                if fault not in faults
            ]


def _with_size(zoning: Zoning, size: float | None, log: Log) -> Zoning:
    if size is None or zoning.household_size or zoning.land_use is None:
        return zoning
    given = zoning.land_use.reindex(columns=["lot_m2", "far", "density", "household_size"]).notna()
    if not ((given["lot_m2"] | given["far"]) & ~given["density"] & ~given["household_size"]).any():
        return zoning
    log.warn(
        "The zoning's dwellings were taken to hold {size:.2f} people each, as last counted. For "
        "another figure, set [zoning] household_size.",
        size=size,
    )
    return replace(zoning, household_size=size)


def _zoning_of(scenario: Scenario, base: ZoningSection) -> ZoningSection:
    changes = {key: getattr(scenario, key) for key in ("class_field", "land_use", "occupancy")}
    given = {key: value for key, value in changes.items() if value is not None}
    if scenario.zoning or scenario.class_field:
        given["name_field"] = None  # it names the study's own classes
    return base.model_copy(update=given | dict(scenario.zoning or {}))


def _zoning(section: ZoningSection, log: Log, same_layer: Zoning | None = None) -> Zoning:
    faults, where = Faults(), section.file.name
    with faults.gathering():
        layer = same_layer.layer if same_layer else read_layer(section, log, flags="--")
        zones = Features(layer, find_field(layer, section.class_field, where=where), where)
    with faults.gathering():
        land_use = read_land_use(section.land_use, log) if section.land_use else None
    faults.raise_any()
    return zoning_from(zones, land_use, section)


def zoning_from(zones: Features, land_use: pd.DataFrame | None, section: ZoningSection) -> Zoning:
    def found(wanted: str | None) -> str | None:
        return wanted and find_field(zones.layer, wanted, where=zones.where)

    return Zoning(
        zones.layer,
        zones.field,
        land_use,
        zones.where,
        occupancy=section.occupancy,
        default_density=section.default_density,
        household_size=section.household_size,
        overlap=section.overlap_rule if section.order else section.overlap,
        order=tuple(section.order),
        density_field=found(section.density_field),
        name_field=found(section.name_field),
    )


def _zoned_place(study: Study, census: Census | None, log: Log) -> str | None:
    by_sectors = study.zoning is None or bool(study.sectors and study.sectors.place)
    section = study.sectors if by_sectors else study.zoning
    setting, wanted = (
        "[sectors] place" if by_sectors else "[zoning] place",
        section and section.place,
    )
    if census is None:
        if wanted:
            log.warn("{setting} has no effect, as the study has no census.", setting=setting)
        return None
    places = list(census.selected["id"].unique())
    if wanted:
        places = [p for p in census.directory.require([wanted], setting) if p in places]
    if len(places) == 1:
        return str(places[0])
    saturations = [study.projection.saturation, *(s.saturation for s in study.scenarios.values())]
    if "zoning" in saturations or wanted or by_sectors or study.developments:
        raise InputError(
            "Say which of the study's places the zoning or the sectors are of: set {setting} to "
            "its name or IBGE code.",
            setting=setting,
        )
    log.warn(
        "The study has several places, so no population was shared among the sectors. "
        "To share it, set [zoning] place."
    )
    return None


def _load_sectors(inputs: LandInputs, study: Study, log: Log, faults: Faults) -> None:
    if not (section := study.sectors):
        return
    if section.polygons and section.id_field:
        with faults.gathering():
            found = read_features(section.polygons, section.id_field, log, "--sector-")
            name_field = section.name_field and find_field(
                found.layer, section.name_field, where=found.where
            )
            inputs.sectors = Sectors(found.layer, found.field, found.where, name_field)
    if section.census:
        with faults.gathering():
            field, town = section.id_field or "sector", list(filter(None, [inputs.zoned_place]))
            counts = read_sector_census(section.census, field, log, within=town)
            inputs.sector_census = counts
            if not section.file:
                inputs.sector_table = read_sector_table(
                    section.census, counts["id"], field, town, log
                )
    if section.tracts:
        with faults.gathering():
            inputs.tracts = read_features(section.tracts, section.tracts.population_field, log)
