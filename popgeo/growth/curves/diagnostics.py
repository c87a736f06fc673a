"""What the four classic plots of a regression show, for one series."""

from statistics import NormalDist

import numpy as np
import pandas as pd

from popgeo.growth.curves.forms import Curves, Form
from popgeo.growth.curves.regression import straightened
from popgeo.growth.history import History
from popgeo.growth.notes import Note
from popgeo.model.arrays import Floats

_ON_BOUND = Note.LOWEST_SATURATION | Note.HIGHEST_SATURATION


def diagnostics(
    curve: Curves, history: History, *, linearised: bool, fixed: bool
) -> pd.DataFrame | None:
    """Residuals, leverage and Cook's distance; None if the fit leaves no residual to study.

    Observed, fitted and residual are people. The rest are on the scale that was fitted.
    """
    form = Form(int(curve.form[0]))
    fitted = curve.at(history.years)
    x, y = straightened(form, history, curve.saturation)
    counted = np.isfinite(x[0])
    year, observed, expected = (a[0, counted] for a in (history.years, history.people, fitted))
    if linearised:
        on_line = straightened(form, History(history.years, fitted), curve.saturation)[1]
        residual = (y - on_line)[0, counted]
        design = np.column_stack([np.ones_like(year), x[0, counted]])
    else:
        residual = observed - expected
        free = not fixed and not curve.notes[0] & _ON_BOUND.value
        design = _jacobian(form, x[0, counted], expected, curve, free)
    points, parameters = design.shape
    if points <= parameters or np.allclose(observed, expected, rtol=1e-9):
        return None
    leverage = (np.linalg.qr(design)[0] ** 2).sum(axis=1)
    spare = np.where(leverage < 1 - 1e-9, 1 - leverage, np.nan)
    standardised = residual / np.sqrt(residual @ residual / (points - parameters) * spare)
    return pd.DataFrame(
        {
            "year": year.astype(np.int64),
            "observed": observed,
            "fitted": expected,
            "residual": observed - expected,
            "standardised": standardised,
            "normal_quantile": _normal_quantiles(np.nan_to_num(standardised)),
            "leverage": leverage,
            "cooks_distance": standardised**2 * leverage / (parameters * spare),
        }
    )


def _jacobian(form: Form, x: Floats, fitted: Floats, curve: Curves, free: bool) -> Floats:
    """Columns that span the curve's derivatives by its parameters, which is all leverage needs."""
    ps = curve.saturation[0]
    slope = {
        Form.GEOMETRIC: fitted,
        Form.DECREASING: ps - fitted,
        Form.LOGISTIC: fitted * (ps - fitted),
        Form.MULTIPLICATIVE: fitted - curve.p0[0],
    }.get(form, np.ones_like(x))
    by_saturation = [fitted] if free and np.isfinite(ps) else []
    return np.column_stack([slope, slope * x, *by_saturation])


def _normal_quantiles(values: Floats) -> Floats:
    """Blom's plotting positions up to ten points, and midpoints beyond."""
    offset = 3 / 8 if len(values) <= 10 else 1 / 2
    positions = (values.argsort().argsort() + 1 - offset) / (len(values) + 1 - 2 * offset)
    return np.array([NormalDist().inv_cdf(one) for one in positions])
