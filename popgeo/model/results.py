"""Everything that a run found, in the one shape that the writers read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import geopandas as gpd
import pandas as pd

from popgeo.language.text import Language, Text
from popgeo.model.study import Study
from popgeo.model.trajectories import BASE, Paths, find_paths, long_table


@dataclass(frozen=True)
class Layer:
    """One map layer, a row per unit. A unit that has no polygon has a missing geometry.

    `features` has id, name, area_ha and the geometry, in the CRS of the user's layer, and:
    - places: uf, saturation, why (a sentence), flag (a boundary change, or empty);
    - committees: members (a count), recommended (a method, or empty);
    - zones: class, density, saturation, street_m;
    - sectors: habitable_ha, saturation, street_m; with today's population also present,
      remaining, over_saturation; with an allocation also year_90 and year_100.
    """

    features: gpd.GeoDataFrame
    attributes: pd.DataFrame | None = None  # the user's own columns, row for row


@dataclass(frozen=True)
class Source:
    role: Text
    path: Path
    sha256: str


@dataclass(frozen=True)
class Results:
    """A study's results. A table is None where the study does not give rise to it.

    Cells of object columns may be `Text`, which the writers translate.
    """

    study: Study
    title: str
    language: Language
    method: str | None = None  # the one that is mapped
    scenario: str = BASE  # the one that is mapped; assumed populations have no base
    generic_years: bool = False  # years count from 0, not from a calendar

    paths: Sequence[Paths] = ()
    # The censuses (or a scenario's assumed populations) of each level, with method "census".
    observed: Sequence[Paths] = ()
    # Textbook curves that nobody asked for, drawn beside `auto` in charts and kept out of tables.
    references: Sequence[Paths] = ()
    layers: Mapping[str, Layer] = field(default_factory=dict)  # places, committees, zones, sectors

    # id, name, year, total, urban, rural
    census: pd.DataFrame | None = None
    # id, situation, method, used, saturation, sse, rmse, note, r2, inflection_year, equation,
    # the parameters, scenario
    fits: pd.DataFrame | None = None
    # Of a single place's regression: method, situation, year, observed, fitted, residual,
    # standardised, normal_quantile, leverage, cooks_distance
    diagnostics: pd.DataFrame | None = None
    # The shifted histories of `comparison`: id, similar_id, similar_name, census_year, year,
    # population
    comparison: pd.DataFrame | None = None
    # level, id, year, population
    estimates: pd.DataFrame | None = None
    # level, id, method, emp, empm, chosen
    scores: pd.DataFrame | None = None
    # method, base_year, target_year, places, mape, medape, bias, coverage (all four in %)
    backtest: pd.DataFrame | None = None
    # method, size, places, mape, medape, bias, coverage
    backtest_sizes: pd.DataFrame | None = None
    # id, name, method, observed, projected, error_pct
    backtest_errors: pd.DataFrame | None = None
    # committee, id, name, share (of the place's area, or 1 for a whole member), urban_share
    membership: pd.DataFrame | None = None
    # Places outside every basin, or where polygons and list disagree: id, name, finding,
    # by_polygons, by_list
    membership_findings: pd.DataFrame | None = None
    # sector, class, area_ha, density, saturation, street_m; saturation = area_ha × density
    capacity: pd.DataFrame | None = None
    # class, preset, area_ha, full_density, occupancy, density, street_m_ha, saturation, street_m
    classes: pd.DataFrame | None = None
    # item (zoned, excluded, overlapped, unzoned, outside_sectors), area_ha
    land_account: pd.DataFrame | None = None
    # id, name, present_density, projected_density, saturation_density (hab/ha), typical (the
    # kind of neighbourhood that the last is typical of), finding (empty when coherent)
    coherence: pd.DataFrame | None = None
    # level, id, scenario, year, population, then in L/s water_mean, water_peak_day,
    # water_peak_hour, sewage_mean, sewage_minimum, sewage_peak_start, sewage_peak_end
    flows: pd.DataFrame | None = None
    # What each row of `flows` rests on: level, id, name, scenario, year, projected,
    # design_population, street_m
    design: pd.DataFrame | None = None
    # Each sector under each other scenario, at the horizon: scenario, id, name, saturation,
    # saturation_difference, population, population_difference
    differences: pd.DataFrame | None = None

    zoned_place: str | None = None  # the id of the place whose people the sectors share
    parent_regions: "pd.Series[str] | None" = None  # by place, where they must sum to a parent
    unplaced_from: Mapping[str, int] = field(default_factory=dict)  # by scenario
    assumptions: Sequence[tuple[Text, str]] = ()  # label, value
    sources: Sequence[Source] = ()
    credits: Sequence[str] = ()
    warnings: Sequence[Text] = ()

    @cached_property
    def projections(self) -> pd.DataFrame:
        """level, id, name, situation, scenario, method, year, population, low, high."""
        return long_table(self.paths)

    def mapped(self, level: str) -> Paths | None:
        """A level's paths under the study's own method and scenario."""
        return find_paths(self.paths, level, self.scenario, self.method)
