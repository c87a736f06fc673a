import numpy as np
import pandas as pd

from popgeo.land.capacity.coherence import coherence
from popgeo.language.log import Log
from tests.land.shapes import said


def sectors(saturation, habitable_ha):
    ids = list(map(str, range(len(saturation))))
    areas = {"habitable_ha": habitable_ha, "area_ha": np.add(habitable_ha, 5)}  # each has a park
    return pd.DataFrame({"id": ids, "name": ids, "saturation": saturation, **areas})


def test_saturation_densities_are_named_by_the_published_ranges():
    log = Log()
    found = coherence(sectors([0, 5, 12, 60, 250, 900, 3000], [0, *[1] * 6]), None, None, log)
    words = ["no housing", "sparser", "large lots", "small lots", "multi", "apartment", "denser"]
    assert all(word in kind for word, kind in zip(words, found["typical"], strict=True))
    assert list(np.flatnonzero(found["finding"] != "")) == [1, 6]
    assert found["present_density"].isna().all()
    assert said(log, "whole towns typically have 25 to 125")


def test_present_and_projected_densities_are_checked():
    present, projected = np.array([[400, 30, 1200, 50], [800, 30, 1200, 300]], dtype=float)
    log = Log()
    found = coherence(sectors([1000, 0, 1000, 400], [10, 0, 10, 1]), present, projected, log)
    assert list(found.iloc[0, 2:5]) == [40, 80, 100]
    assert found["finding"][0] == ""
    assert "no habitable land" in found["finding"][1]
    assert "already above" in found["finding"][2]
    assert "turns a sparse sector" in found["finding"][3]
    assert log.warnings == []
