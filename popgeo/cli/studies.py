"""Each short command's arguments, as the study that a file would hold."""

from argparse import Namespace
from typing import Any

from popgeo.language.errors import InputError
from popgeo.model.study import Study
from popgeo.pipeline.inputs.consistency import lacking
from popgeo.read.study_file import build_study


def census_study(arguments: Namespace) -> Study:
    """For read, project and backtest, each of which has only some of these flags."""
    flags = vars(arguments)
    places = arguments.place or []
    methods = flags.get("method") or [None]
    census = _given(
        files=arguments.tables,
        state=arguments.state,
        places=places,
        groups={name: members.split(",") for name, members in arguments.group or []},
        columns=dict(arguments.column or []),
        **{key: flags[key] for key in ("sheet", "encoding", "separator", "decimal", "year")},
    )
    if not arguments.tables:
        census["fetch"] = _area_to_fetch(places, arguments.state)
    same_names = "fit saturation urban region regions parent parent_as similar indicator estimates"
    projection = _given(
        method=methods[0],
        compare=methods[1:],
        backtest_year=flags.get("hold_back"),
        **{key: flags.get(key) for key in same_names.split()},
    )
    return _study(arguments, census=census, projection=projection, horizon=flags.get("to"))


def capacity_study(arguments: Namespace) -> Study:
    _needs(arguments, "sectors", "sector_field")
    for flag in ("sector_field", "sector_layer", "sector_crs"):
        _needs(arguments, flag, "sectors")
    _needs(arguments, "buffer", "exclude")
    same_names = (
        "class_field occupancy default_density density_field household_size "
        "overlap order layer crs encoding"
    )
    hints = {key: getattr(arguments, key) for key in ("sheet", "separator", "decimal")}
    for flag in (*hints, "column"):
        _needs(arguments, flag, "land_use")
    zoning = _given(
        file=arguments.zoning,
        land_use=_given(file=arguments.land_use, columns=dict(arguments.column or []), **hints),
        **{key: getattr(arguments, key) for key in same_names.split()},
    )
    sectors = _given(
        file=arguments.sectors,
        id_field=arguments.sector_field,
        layer=arguments.sector_layer,
        crs=arguments.sector_crs,
    )
    exclusions = [_given(file=file, buffer_m=arguments.buffer) for file in arguments.exclude or []]
    return _study(arguments, zoning=zoning, sectors=sectors, exclusions=exclusions)


def basins_study(arguments: Namespace) -> Study:
    _needs(arguments, "place_field", "places")
    same_names = "name_field rule seats min_share members layer crs encoding"
    committees = _given(
        file=arguments.basins, **{key: getattr(arguments, key) for key in same_names.split()}
    )
    places = _given(file=arguments.places, id_field=arguments.place_field)
    return _study(
        arguments, committees=committees, places=places, census=_given(state=arguments.state)
    )


def _study(arguments: Namespace, **sections: object) -> Study:
    return build_study(_given(**sections), f"popgeo {arguments.command}")


def _given(**values: object) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value not in (None, [], {})}


def _needs(arguments: Namespace, flag: str, other: str) -> None:
    if getattr(arguments, flag) is not None and getattr(arguments, other) is None:
        raise InputError(lacking(*("--" + name.replace("_", "-") for name in (flag, other))))


def _area_to_fetch(places: list[str], state: str | None) -> str:
    if len(places) == 1 and not state:
        return places[0]
    if state:
        return state
    raise InputError(
        'Give a census table; or, to fetch one from IBGE, one --place such as "Sobral/CE", or a '
        "--state."
    )
