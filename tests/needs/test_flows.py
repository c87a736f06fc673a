import numpy as np
import pytest

from popgeo.model.study import DesignSection
from popgeo.needs.flows import Served, flows


def found(people, *, km, floating=0, rural=np.nan, year=2030, **design):
    served = (np.array([[value]], float) for value in (people, floating, rural, 1000 * km))
    every = flows(Served(np.array([year]), *served), DesignSection(**design))
    return {name: value.item() for name, value in every.items()}


def test_flows_by_hand():
    # 57,600 people at 150 L a day use 100 L/s and return 80; 50 km of street let in 5.
    assert found(57_600, km=50, losses=0.2, rural=864, rural_per_capita=90) == pytest.approx(
        {
            "water_mean": 125,
            "water_peak_day": 150,
            "water_peak_hour": 225,
            "sewage_mean": 85,
            "sewage_minimum": 45,
            "sewage_peak_start": 125,
            "sewage_peak_end": 149,
            "floating": 0,
            "served_water": 57_600,
            "served_sewer": 57_600,
            "storage_m3": 4320,
            "rural_water": 0.9,
        }
    )


def test_a_plan_with_coverage_and_holidaymakers():
    plan = found(14_000, km=40, floating=2000, coverage=0.9, sewer_coverage=0.5, losses=0.3)
    wanted = {"water_mean": 31.25, "water_peak_day": 42.86, "sewage_mean": 13.72}
    assert {name: round(plan[name], 2) for name in wanted} == wanted
    assert round(plan["storage_m3"]) == 1234
    assert (plan["served_water"], plan["served_sewer"]) == (12_600, 7000)
    # Half of 16,000 people return 11.11 L/s, and half of the residents 9.72; 4 L/s seep in.
    assert plan["sewage_peak_start"] == pytest.approx(1.5 * 100 / 9 + 4)
    assert plan["sewage_peak_end"] == pytest.approx(1.8 * 100 / 9 + 4)
    assert plan["sewage_minimum"] == pytest.approx(0.5 * 87.5 / 9 + 4)


@pytest.mark.parametrize(("year", "water"), [(2010, 200), (2025, 100 / 0.65), (2090, 125)])
def test_a_setting_runs_straight_between_its_years_and_level_outside(year, water):
    plan = found(57_600, km=0, year=year, losses={2030: 0.2, 2020: 0.5})
    assert plan["water_mean"] == pytest.approx(water)
