"""What a map shows for orientation: boundaries over it, and municipalities in grey around it."""

import geopandas as gpd
import numpy as np

from popgeo.model.results import Results

BOUNDARIES_OVER = {"zones": "sectors", "places": "committees"}
_REACH = 0.85  # from the middle, in the layer's longer side: enough for a wide page


def surroundings(results: Results, layer: str) -> gpd.GeoDataFrame | None:
    """`id`, `name` and `state`, in the layer's CRS. The layer's own places are not among them."""
    every, features = results.surroundings, results.layers[layer].features
    if every is None or not np.isfinite(bounds := features.total_bounds).all():
        return None
    corners = gpd.GeoSeries.from_xy(bounds[[0, 0, 2, 2]], bounds[[1, 3, 1, 3]], crs=features.crs)
    low, high = corners.to_crs(every.crs).total_bounds.reshape(2, 2)
    middle, reach = (low + high) / 2, _REACH * (high - low).max()
    boxes = every.bounds.to_numpy()
    near = ((boxes[:, :2] <= middle + reach) & (boxes[:, 2:] >= middle - reach)).all(axis=1)
    if layer == "places" and not results.study.places:
        near &= ~every["id"].isin(features["id"]).to_numpy()
    if not near.any():
        return None
    return every.loc[near, ["id", "name", "state", "geometry"]].to_crs(features.crs)
