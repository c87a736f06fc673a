"""Every projection method by name, and the steps that they share."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from popgeo.growth.auto.method import auto
from popgeo.growth.curves.forms import Form
from popgeo.growth.curves.method import by_curve
from popgeo.growth.forecast import Forecast, Method, Settings
from popgeo.growth.indirect.comparison import comparison
from popgeo.growth.indirect.indicator import indicator
from popgeo.growth.limits.step import limited
from popgeo.growth.limits.urban import split_censuses
from popgeo.growth.panel import Panel
from popgeo.growth.shares import methods as shares
from popgeo.growth.shares.regions import Regions
from popgeo.language.errors import InputError
from popgeo.language.log import Log
from popgeo.language.text import listing, plural
from popgeo.model.labels import suggestion
from popgeo.model.method_words import method_id, method_words


def _curve(form: Form) -> Method:
    fitted = form in (Form.DECREASING, Form.LOGISTIC)
    return Method(partial(by_curve, form), ("fit", "separate"), "fitted" if fitted else "held")


def _share(name: str, rule: shares.Rule, region: shares.Extrapolation, *uses: str) -> Method:
    project = partial(shares.by_share, name, rule, region)
    return Method(project, ("region", *uses), is_share=True)


_IN_A_LINE = partial(by_curve, Form.ARITHMETIC)
METHODS = {
    "auto": Method(auto, ("region",), "eased"),
    "arithmetic": _curve(Form.ARITHMETIC),
    "geometric": _curve(Form.GEOMETRIC),
    "decreasing": _curve(Form.DECREASING),
    "logistic": _curve(Form.LOGISTIC),
    "multiplicative": _curve(Form.MULTIPLICATIVE),
    "constant-share": _share("constant-share", shares.constant_share, shares.IN_TWO_GROUPS),
    "ratio": _share("ratio", shares.ratio, shares.IN_A_LINE, "fit"),
    "aibi": _share("aibi", shares.aibi, shares.IN_TWO_GROUPS),
    "logistic-share": _share("logistic-share", shares.logistic_share, shares.IN_TWO_GROUPS),
    "csp-vsg": _share("csp-vsg", shares.csp_vsg, shares.IN_A_LINE),
    "comparison": Method(comparison, ("similar",), project_rest=_IN_A_LINE),
    "indicator": Method(indicator, ("indicator", "fit"), project_rest=_IN_A_LINE),
}
TEXTBOOK = ("arithmetic", "geometric", "decreasing", "logistic")
CURVES = (*TEXTBOOK, "multiplicative")


def check_method(name: str) -> str:
    if (name := method_id(name)) not in METHODS:
        raise InputError(
            'There is no method "{name}".{hint} Use one of: {known}.',
            name=name,
            hint=suggestion(name, METHODS),
            known=list(METHODS),
        )
    return name


def needs_region(method: str) -> bool:
    """Whether a place can only be projected together with the rest of its region."""
    return METHODS[check_method(method)].is_share


def forecast_within(
    panel: Panel, table: Panel, horizon: int, method: str, settings: Settings, log: Log
) -> tuple[Panel, Forecast]:
    """A place's share is of its whole region in `table`, even when it alone is reported."""
    if len(table) == len(panel) or not (needs_region(method) or settings.parent is not None):
        return panel, forecast(panel, horizon, method, settings, log)
    regions = Regions.of(table, settings.regions).of_place
    region = table.take(np.isin(regions, regions[table.rows(panel.ids)]))
    if isinstance(settings.saturation, float):
        settings = replace(settings, saturation=pd.Series(settings.saturation, index=panel.ids))
    whole = forecast(replace(region, reported=frozenset(panel.ids)), horizon, method, settings, log)
    rows = region.rows(panel.ids)

    def kept(table: pd.DataFrame) -> pd.DataFrame:
        return table[table["id"].isin(list(panel.ids))].reset_index(drop=True)

    return region.take(rows), replace(
        whole,
        population={name: people[rows] for name, people in whole.population.items()},
        fits=kept(whole.fits),
        past=None if whole.past is None else whole.past[rows],
        lift=None if whole.lift is None else whole.lift[rows],
        comparison=None if whole.comparison is None else kept(whole.comparison),
    )


def forecast(panel: Panel, horizon: int, method: str, settings: Settings, log: Log) -> Forecast:
    """Project every place, for each year from the panel's last census to the horizon."""
    chosen = METHODS[check_method(method)]
    years = np.arange(panel.years[-1], horizon + 1)
    if len(years) < 2:
        raise InputError(
            "The horizon, {horizon}, is not after the last census, {year}. Choose a later one.",
            horizon=horizon,
            year=int(panel.years[-1]),
        )
    _warn_of_unused(settings, method, panel, log)
    _warn_of_absent(panel, log)
    # Formulas are worked for all places, and discarded for those they do not apply to.
    with np.errstate(all="ignore"):
        return limited(chosen, panel, years, settings, log)


def _warn_of_unused(settings: Settings, method: str, panel: Panel, log: Log) -> None:
    uses = set(METHODS[method].uses)
    has_gaps = np.isnan(panel.total).any() or len(panel.years) == 1
    if has_gaps or (settings.parent is not None and (settings.parent["region"] != "").any()):
        uses.add("region")
    given = {
        "fit": settings.fit is not None,
        "separate": settings.urban == "separate",
        "region": settings.regions is not None,
        "similar": bool(settings.similar),
        "indicator": settings.indicator is not None,
    }
    unused = [name for name, is_given in given.items() if is_given and name not in uses]
    if unused:
        log.warn(
            "These settings were left out of {method}, which cannot use them: {settings}.",
            method=method_words(method).phrase,
            settings=['urban = "separate"' if name == "separate" else name for name in unused],
        )
    if settings.urban and not split_censuses(panel).any():
        log.warn("The setting urban has no effect, as the censuses have no urban and rural counts.")
    if settings.parent_as and settings.parent is None:
        log.warn("The setting parent_as has no effect, as there is no parent projection.")


def _warn_of_absent(panel: Panel, log: Log) -> None:
    absent = panel.named(np.isnan(panel.total[:, -1]))
    if len(absent):
        log.warn(
            plural(
                "{names} has no count in {year}, and was projected from earlier censuses. Remove "
                "it if it was merged into another place.",
                "{count:,} places have no count in {year}, and were projected from earlier "
                "censuses: {names}. Remove any that were merged into other places.",
                len(absent),
                year=int(panel.years[-1]),
                names=listing(absent, most=5),
            )
        )
