import re
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from benchmarks.accuracy import bounded, foreseen, summed
from popgeo.growth.auto.coefficients import NATIONAL
from popgeo.growth.uncertainty.backtest import score
from scripts.calibration.censuses import Censuses
from scripts.calibration.errors import project
from scripts.calibration.model import derive_model
from scripts.calibration.shared import derive_shared
from scripts.derive_coefficients import SHIPPED, module


@pytest.fixture
def censuses(real_data):
    return Censuses.read(real_data)


def test_the_shipped_coefficients_are_what_the_script_derives(censuses):
    """The bands come from a search that ends a little apart from one machine to another."""
    derived, shipped = module(censuses), SHIPPED.read_text(encoding="utf-8")
    parts = (re.split("ERRORS = |NATIONAL = ", source) for source in (derived, shipped))
    for ours, theirs, tolerance in zip(*parts, (1e-3, 0.02, 0.011), strict=True):
        assert numbers(ours) == approx(numbers(theirs), abs=tolerance)


def numbers(source):
    return [float(number) for number in re.findall(r"-?\d+\.?\d*", source)]


def test_the_intervals_hold_the_largest_cities_and_the_states(censuses):
    """The first release held 34% of the cities over 500,000, and 10 of the 27 states."""
    trial, settings = censuses.constant_trials()[0], censuses.settings
    result = foreseen(trial, "auto", settings)
    large = trial.past.total[trial.scored, -1] >= 500_000
    cities = score(bounded(trial, result, settings)[:, large, 0], trial.observed()[large, 0])
    *projected, counted = summed(trial, result, settings, None)
    assert 70 <= cities["coverage"] <= 90 and 70 <= score(projected, counted)["coverage"] <= 90


def test_stopped_at_2010_it_knows_nothing_later_and_gives_the_shipped_backtest(censuses):
    def altered(panel):
        factor = np.where(panel.years > 2010, 1.5, 1)
        return replace(panel, total=factor * panel.total, urban=panel.urban / factor)

    other = replace(
        censuses,
        enumerated=altered(censuses.enumerated),
        constant=altered(censuses.constant),
        projection=2 * censuses.projection,
    )
    blind = derive_model(censuses.until(2010))
    assert blind == derive_model(other.until(2010)) and blind.outlook is None
    assert derive_shared(censuses.until(2010)) == derive_shared(other.until(2010))
    trial = censuses.constant_trials()[0]
    people = project(trial, "auto", censuses.settings, blind).population["total"][trial.scored, -1]
    mape = 100 * np.abs(people / trial.observed()[:, 0] - 1).mean()
    assert mape == approx(NATIONAL.mape["auto"], abs=0.01)
    assert min(NATIONAL.mape, key=NATIONAL.mape.get) == "auto"
