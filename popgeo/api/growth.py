"""Censuses and their projections."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from popgeo.api.calls import StrPath, given, warning_log
from popgeo.growth.forecast import Settings
from popgeo.growth.uncertainty import backtest as backtesting
from popgeo.language.errors import InputError
from popgeo.language.log import Log
from popgeo.model.method_words import EVERY_METHOD, method_id
from popgeo.model.study import CensusSection, ProjectionSection, TableSource
from popgeo.model.trajectories import Paths, long_table
from popgeo.pipeline.inputs.census import Census, load_census, narrow
from popgeo.pipeline.inputs.consistency import horizon_after
from popgeo.pipeline.inputs.settings import growth_settings
from popgeo.pipeline.people.choice import project_each
from popgeo.pipeline.people.projecting import Projected, project_census
from popgeo.read.census.reader import census_from_frame
from popgeo.read.census.series import (
    estimates_from_frame,
    indicator_from_frame,
    parent_from_frame,
    read_estimates,
    read_indicator,
    read_parent,
)
from popgeo.read.study_file import build_study

Table = pd.DataFrame | StrPath


@dataclass(frozen=True)
class Projection:
    """`table` and `fits` have the columns of projections.csv and fits.csv, unrounded."""

    table: pd.DataFrame
    fits: pd.DataFrame
    warnings: tuple[str, ...]
    # What `households` and `ages` go on from: the census, and the first method's paths.
    _basis: tuple[Census, Paths] | None = field(default=None, repr=False, compare=False)


def read_census(
    path: StrPath | Sequence[StrPath],
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    year: int | None = None,
    columns: Mapping[str, str] | None = None,
) -> pd.DataFrame:
    """Read one or more census tables into id, name, year, total, urban, rural and uf."""
    paths = [path] if isinstance(path, str | PathLike) else path
    hints = given(
        sheet=sheet,
        encoding=encoding,
        separator=separator,
        decimal=decimal,
        year=year,
        columns=columns,
    )
    section = build_study(
        {"census": {"files": [Path(p) for p in paths], **hints}}, "read_census"
    ).census
    assert section is not None
    with warning_log() as log:
        return load_census(section, log).whole


def project(
    census: Table,
    to: int | None = None,
    method: str | Sequence[str] = "auto",
    *,
    fit: str | None = None,
    saturation: "float | Mapping[Any, float] | pd.Series[float] | None" = None,
    urban: str | None = None,
    parent: Table | None = None,
    parent_as: str | None = None,
    region: "str | Mapping[Any, str] | pd.Series[str] | None" = None,
    similar: Sequence[str] = (),
    indicator: Table | None = None,
    places: Sequence[str] = (),
    start: str | None = None,
    estimates: Table | None = None,
) -> Projection:
    """Project every place of a census table, year by year, up to the year `to`.

    >>> census = pd.DataFrame({"year": [1980, 1990, 2000], "total": [10585, 23150, 40000]})
    >>> round(project(census, to=2020, method="logistic").table["population"].iloc[-1])
    61534
    """
    by_place = isinstance(saturation, Mapping | pd.Series)
    options = given(
        fit=fit,
        urban=urban,
        start=start,
        parent_as=parent_as,
        similar=list(similar),
        saturation=None if by_place else saturation,
    )
    with warning_log() as log:
        counted = _census(census, places, log)
        study = build_study(given(horizon=to, projection=options), "project")
        settings = _settings(study.projection, counted, region, log, parent, indicator, estimates)
        settings = replace(settings, saturation=_saturation(saturation, counted))
        horizon = horizon_after(int(counted.panel.years[-1]), study.horizon)

        def one(method: str, settings: Settings, log: Log) -> Projected:
            return project_census(counted, settings, horizon, method, log)

        runs = project_each(_methods(method), one, settings, log, counted.around)
        fits = pd.concat([run.fits for run in runs], ignore_index=True)
        paths = [run.places for run in runs]
        return Projection(long_table(paths), fits, tuple(log.warnings), (counted, paths[0]))


def backtest(
    census: Table,
    *,
    year: int | None = None,
    methods: str | Sequence[str] | None = None,
    fit: str | None = None,
    region: "str | Mapping[Any, str] | pd.Series[str] | None" = None,
) -> pd.DataFrame:
    """Hold back the last census, or that of `year`, and rank the methods by their error on it."""
    section = build_study({"projection": given(fit=fit, backtest_year=year)}, "backtest").projection
    with warning_log() as log:
        counted = _census(census, (), log)
        settings = _settings(section, counted, region, log)
        names = None if methods is None or EVERY_METHOD in _methods(methods) else _methods(methods)
        return backtesting.backtest(
            counted.panel, settings, log, methods=names, year=section.backtest_year
        ).summary


def _methods(method: str | Sequence[str]) -> list[str]:
    names = [method] if isinstance(method, str) else method or [""]
    return [method_id(name) for name in names]


def _census(census: Table, places: Sequence[str], log: Log) -> Census:
    chosen = [places] if isinstance(places, str) else [str(place) for place in places]
    if isinstance(census, pd.DataFrame):
        return narrow(census_from_frame(census, log), CensusSection(places=chosen), log)
    return load_census(CensusSection(files=[_source(census)], places=chosen), log)


def _source(path: StrPath) -> TableSource:
    return TableSource(file=Path(path))


def _settings(
    section: ProjectionSection,
    census: Census,
    region: "str | Mapping[Any, str] | pd.Series[str] | None",
    log: Log,
    parent: Table | None = None,
    indicator: Table | None = None,
    estimates: Table | None = None,
) -> Settings:
    if (census.panel.states != "").any():  # a program's table may be of anywhere
        census.warn_of_years(log)
    lookup = None
    if isinstance(region, str):
        section = section.model_copy(update={"region": region})
    elif region is not None:
        lookup = pd.Series(region)
    if parent is not None:
        parent = (
            parent_from_frame(parent, log)
            if isinstance(parent, pd.DataFrame)
            else read_parent(_source(parent), log)
        )
    if indicator is not None:
        indicator = (
            indicator_from_frame(indicator, log)
            if isinstance(indicator, pd.DataFrame)
            else read_indicator(_source(indicator), log)
        )
    if estimates is not None:
        if section.start != "estimate":
            log.warn('Here estimates has no effect without start = "estimate".')
        estimates = (
            estimates_from_frame(estimates, log)
            if isinstance(estimates, pd.DataFrame)
            else read_estimates(_source(estimates), log)
        )
    return growth_settings(
        section, census, log, lookup=lookup, parent=parent, indicator=indicator, estimates=estimates
    )


def _saturation(
    saturation: "float | Mapping[Any, float] | pd.Series[float] | None", census: Census
) -> "float | pd.Series[float] | None":
    if isinstance(saturation, str):
        raise InputError("Here saturation is a number. For that of a zoning, call capacity first.")
    if not isinstance(saturation, Mapping | pd.Series):
        return None if saturation is None else float(saturation)
    people = pd.to_numeric(pd.Series(saturation).dropna(), errors="coerce").astype(float)
    if not people.between(0, float("inf"), inclusive="neither").all():
        raise InputError("Each saturation population must be a number above zero.")
    return people.set_axis(
        census.directory.require([str(key) for key in people.index], "saturation")
    )
