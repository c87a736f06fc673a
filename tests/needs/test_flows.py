import numpy as np
import pytest

from popgeo.model.study import DesignSection
from popgeo.needs.flows import flows


def test_flows_by_hand():
    # 57,600 people at 150 L a day use 100 L/s and return 80; 50 km of street let in 5.
    found = flows(np.array([57_600.0]), np.array([50_000.0]), DesignSection(losses=0.2))
    assert {name: value.item() for name, value in found.items()} == pytest.approx(
        {
            "water_mean": 125,
            "water_peak_day": 150,
            "water_peak_hour": 225,
            "sewage_mean": 85,
            "sewage_minimum": 45,
            "sewage_peak_start": 125,
            "sewage_peak_end": 149,
        }
    )
