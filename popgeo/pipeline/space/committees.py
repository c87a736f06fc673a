"""Who sits on which committee, by list or by polygons, and each committee's outline."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd

from popgeo.growth.panel import Panel
from popgeo.land.basins.membership import Basins, basins, findings, respelt
from popgeo.language.errors import InputError
from popgeo.language.log import Log
from popgeo.language.text import listing
from popgeo.model.results import Layer
from popgeo.model.study import CommitteesSection
from popgeo.pipeline.inputs.land import Features
from popgeo.pipeline.inputs.loading import Inputs


@dataclass(frozen=True)
class Committees:
    membership: pd.DataFrame
    layer: Layer
    findings: pd.DataFrame | None = None


def committees(section: CommitteesSection, inputs: Inputs, places: Layer, log: Log) -> Committees:
    if inputs.basins is not None:
        join = _drawn_list if section.list_decides else _from_polygons
        return join(section, inputs.basins, inputs, places.features, log)
    assert inputs.members is not None
    return _from_list(inputs.members, places.features, log)


def _from_list(members: pd.DataFrame, places: gpd.GeoDataFrame, log: Log) -> Committees:
    membership = members[["committee", "id", "name"]].assign(share=1.0, urban_share=1.0)
    if len(left_out := places["name"][~places["id"].isin(membership["id"])]):
        log.warn(
            "These places are on no committee, and count in the study's total alone: {names}.",
            names=listing(left_out),
        )
    _announce_shared_members(membership, log)
    seats = places[["id", "area_ha", "geometry"]].merge(membership[["committee", "id"]], on="id")
    outlines = seats.dissolve("committee", aggfunc={"area_ha": lambda ha: ha.sum(skipna=False)})
    outlines = outlines.reindex(membership["committee"].unique()).rename_axis("id").reset_index()
    outlines.loc[outlines.geometry.is_empty, "geometry"] = None
    features = outlines.assign(name=outlines["id"])[["id", "name", "area_ha", "geometry"]]
    return Committees(membership.reset_index(drop=True), Layer(_counted(features, membership)))


def _drawn_list(
    section: CommitteesSection,
    polygons: Features,
    inputs: Inputs,
    places: gpd.GeoDataFrame,
    log: Log,
) -> Committees:
    """The list decides. A committee that the polygons lack is drawn as its members."""
    assert inputs.members is not None
    joined = _joined(section, polygons, inputs, places[places.geometry.notna()], log)
    members = inputs.members
    spelt = respelt(members, joined, log).drop_duplicates(["committee", "id"])
    listed = _from_list(spelt, places, log)
    undrawn = listed.layer.features[~listed.layer.features["id"].isin(joined.polygons["id"])]
    if len(empty := joined.polygons["name"][~joined.polygons["id"].isin(spelt["committee"])]):
        log.warn(
            "{file}: the list gives these basins no member, so they have no people: {names}.",
            file=polygons.where,
            names=listing(empty),
        )
    undrawn = undrawn[joined.polygons.columns].to_crs(joined.polygons.crs)
    features = pd.concat([joined.polygons, undrawn], ignore_index=True)
    attributes = joined.attributes.reset_index(drop=True).reindex(features.index)
    return Committees(
        listed.membership,
        Layer(_counted(features, listed.membership), attributes),
        findings(joined, members, log, list_decides=True),
    )


def _joined(
    section: CommitteesSection,
    polygons: Features,
    inputs: Inputs,
    places: gpd.GeoDataFrame,
    log: Log,
) -> Basins:
    return basins(
        places[["id", "name", "geometry"]],
        polygons.layer,
        log,
        name_field=polygons.field,
        rule=section.rule,
        where=polygons.where,
        seats=_seats_of_groups(inputs),
        min_share=section.min_share,
    )


def _from_polygons(
    section: CommitteesSection,
    polygons: Features,
    inputs: Inputs,
    places: gpd.GeoDataFrame,
    log: Log,
) -> Committees:
    if len(unmapped := places["name"][places.geometry.isna()]):
        raise InputError(
            "These places have no polygon, so their basin cannot be found: {names}. Add their "
            "IBGE code or state to the census, or give a [places] layer that has them.",
            names=listing(unmapped),
        )
    joined = _joined(section, polygons, inputs, places, log)
    if section.rule == "any":
        _announce_shared_members(joined.membership, log)
    if inputs.census:
        _announce_unsplit(joined.membership, inputs.census.panel, log)
    layer = Layer(_counted(joined.polygons, joined.membership), joined.attributes)
    return Committees(joined.membership, layer, findings(joined, inputs.members, log))


def _seats_of_groups(inputs: Inputs) -> gpd.GeoDataFrame | None:
    """A comparable area's seat is that of the member that the user listed first."""
    if inputs.seats is None or inputs.census is None or not inputs.census.directory.groups:
        return inputs.seats
    first_member = {
        group: place for place, group in reversed(list(inputs.census.directory.groups.items()))
    }
    group_of = {place: group for group, place in first_member.items()}
    return inputs.seats.assign(id=inputs.seats["id"].replace(group_of))


def _announce_unsplit(membership: pd.DataFrame, panel: Panel, log: Log) -> None:
    unsplit = membership["id"].isin(panel.ids[np.isnan(panel.urban).all(axis=1)])
    spread = membership["name"][unsplit & (membership["share"] != membership["urban_share"])]
    if len(spread):
        log.warn(
            "These places have no urban and rural counts, so all their people were split by area, "
            'and none put with the seat: {names}. Add those counts, or use the rule "seat".',
            names=listing(spread.unique()),
        )


def _announce_shared_members(membership: pd.DataFrame, log: Log) -> None:
    shared = membership[membership.duplicated("id")].drop_duplicates("id")
    if len(shared):
        log.warn(
            "These places count whole in each of their committees, and once in the study's "
            "total: {names}.",
            names=listing(shared["name"]),
        )


def _counted(features: gpd.GeoDataFrame, membership: pd.DataFrame) -> gpd.GeoDataFrame:
    members = membership["committee"].value_counts().reindex(features["id"], fill_value=0)
    return features.assign(members=members.to_numpy(), recommended="")
