from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from popgeo.growth.auto.coefficients import ERRORS, MODEL, NATIONAL
from scripts.calibration.censuses import Censuses
from scripts.calibration.errors import project
from scripts.calibration.model import derive_model
from scripts.calibration.shared import derive_shared


@pytest.fixture
def censuses(real_data):
    return Censuses.read(real_data)


def test_the_shipped_model_is_what_the_script_derives(censuses):
    derived = derive_model(censuses)
    assert derived.decay == approx(MODEL.decay, abs=1e-3)
    for rule, shipped in ((derived.growth, MODEL.growth), (derived.urban, MODEL.urban)):
        for name, term in rule.terms.items():
            assert vars(term) == approx(vars(shipped.terms[name]), abs=1e-3)
    for name, state in derived.outlook.states.items():
        assert state.lead == approx(MODEL.outlook.states[name].lead, abs=1e-3)
    assert vars(derive_shared(censuses)) == approx(vars(ERRORS.shared), abs=1e-3)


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
