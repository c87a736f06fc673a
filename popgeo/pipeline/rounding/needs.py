"""Whole people at each design stage: those of the projection table, with the margin on top."""

from dataclasses import replace

import numpy as np

from popgeo.model.results import Results
from popgeo.model.trajectories import by_own_methods
from popgeo.pipeline.needs.design import sums_at
from popgeo.pipeline.rounding.apportion import apportion, nearest


def whole_design(results: Results) -> Results:
    """The paths are whole already."""
    design, section = results.design, results.study.design
    if design is None or results.flows is None or section is None:
        return results
    whole, is_bound = design.copy(), section.margin == "upper"
    for paths in by_own_methods(results.paths):
        rows = (design["level"] == paths.level) & (design["scenario"] == paths.scenario)
        if not rows.any():
            continue
        stages, units = design[rows], len(paths.ids)
        projected = nearest(paths.served[:, np.isin(paths.years, stages["year"])])
        exact = stages["design_population"].to_numpy().reshape(units, -1)
        margin = exact - stages["projected"].to_numpy().reshape(units, -1)
        together = np.zeros(units, dtype=np.int64)
        if paths.level == "place":
            places = paths
            margin = of_places = nearest(margin) if is_bound else apportion(margin, together)
        elif paths.level != "sector":
            weights = sums_at(paths.level, places, results).served_weights(places.is_split)
            margin = nearest(margin if is_bound else weights @ of_places)
        elif is_bound:
            margin = paths.served_high[:, np.isin(paths.years, stages["year"])] - projected
        elif results.sectors_share_total:
            margin = apportion(margin, together)
        else:
            margin = apportion(margin, together, of_places[places.ids == results.zoned_place])
        whole.loc[rows, "projected"] = projected.ravel()
        whole.loc[rows, "design_population"] = (projected + margin).ravel()
    flows = results.flows.assign(population=whole["design_population"])
    return replace(results, design=whole, flows=flows)
