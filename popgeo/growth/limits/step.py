"""The one step from any method's free paths and bounds to those that are reported.

The order is the urban split, the parent, and last the Ps, which nothing may then undo.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from popgeo.growth.curves.points import SLOWEST_DECLINE
from popgeo.growth.fits import with_notes
from popgeo.growth.forecast import Forecast, Method, Settings
from popgeo.growth.limits.ceiling import approach, ceiling_of, given_saturation, shared_out
from popgeo.growth.limits.parent import Parent, named, parent_totals
from popgeo.growth.limits.urban import split_by_un
from popgeo.growth.notes import Note, noted
from popgeo.growth.panel import Panel
from popgeo.growth.shares.regions import quotient
from popgeo.growth.uncertainty.intervals import Bounds, place_bounds
from popgeo.language.log import Log
from popgeo.model.arrays import Population, Years
from popgeo.model.method_words import method_words
from popgeo.model.trajectories import is_split, served, with_served

_NOTICEABLE = 0.01  # the part of a place's people that an eased path must lose to be mentioned
_EASED_DECLINE = 0.045  # a year: an excess over Ps fades about as fast as a lead does in `auto`


def limited(method: Method, panel: Panel, years: Years, settings: Settings, log: Log) -> Forecast:
    free = split_by_un(panel, method.project(panel, years, settings, log), settings, log)
    parent = parent_totals(panel, years, settings, log, free.method, free.population["total"])
    met = free if parent is None else _meeting(parent, method, panel, free, settings, log)
    if settings.saturation is None:
        return met
    if parent is not None and method.saturation == "fitted":
        # The parent would make up in the countryside for the growth that the Ps took from a curve.
        unbounded = limited(method, panel, years, replace(settings, saturation=None), Log())
        met = replace(met, population=with_served(unbounded.population, served(met.population)))
    return _under_saturation(parent, method, panel, served(free.population), met, settings, log)


def limited_bounds(panel: Panel, forecast: Forecast, settings: Settings) -> Bounds:
    """Each place's interval, under its Ps."""
    low, high = place_bounds(panel, forecast, settings)
    people = forecast.population
    if high and settings.saturation is not None:
        saturation = np.nan_to_num(given_saturation(panel, settings), nan=np.inf)
        ceiling = np.maximum(saturation[:, None], served(people))
        if "urban" in high:
            high["urban"] = np.minimum(high["urban"], ceiling)
            ceiling = ceiling + np.nan_to_num(high["rural"])
        high["total"] = np.minimum(high["total"], ceiling)
    return low, high


def _meeting(
    parent: Parent, method: Method, panel: Panel, free: Forecast, settings: Settings, log: Log
) -> Forecast:
    """Scale the places, and the rest of their region if the table lacks it, to the parent."""
    if method.is_share:  # it divided the parent itself
        return free
    reached = parent.regions.sum(free.population["total"])
    if parent.partial.any():
        alone = replace(settings, saturation=None, context=None, regions=None, parent=None)
        project = method.project_rest or method.project
        for region in np.flatnonzero(parent.partial).tolist():
            rest = project(parent.rest_of(region, panel), free.years, alone, Log())
            reached[region] += rest.population["total"][0]
    factor = quotient(parent.totals, reached, 1)[parent.regions.of_place]
    notes = noted(np.isfinite(factor[:, 0]), Note.MEETS_PARENT)
    return replace(
        free,
        population={name: np.nan_to_num(factor, nan=1) * p for name, p in free.population.items()},
        fits=with_notes(free.fits, panel, notes, log),
    )


def _under_saturation(
    parent: Parent | None,
    method: Method,
    panel: Panel,
    own: Population,
    met: Forecast,
    settings: Settings,
    log: Log,
) -> Forecast:
    """People with no room go to the region's other towns, or leave. None becomes rural.

    `own` is each place's served people before the parent.
    """
    saturation, town = given_saturation(panel, settings), served(met.population)
    eased = method.saturation == "eased"
    fitted = (np.isfinite(panel.total).sum(axis=1) > 1) & (method.saturation == "fitted")
    over = own[:, 0] > saturation
    rate = _EASED_DECLINE if eased else SLOWEST_DECLINE
    ceiling = ceiling_of(own[:, 0], met.years, saturation, rate)
    # A fitted curve has its own way down.
    ceiling = np.where((fitted & over)[:, None], np.maximum(own, saturation[:, None]), ceiling)
    hold = partial(np.minimum, ceiling)
    hold = partial(approach, ceiling=ceiling, start=town[:, 0]) if eased else hold
    if parent is not None:
        country = parent.regions.sum(met.population["total"] - town)
        wanted = np.where(parent.partial[:, None], np.nan, parent.totals - country)
        town = shared_out(town, hold, parent.regions, wanted)
        if (short := (parent.regions.sum(hold(town)) < wanted * (1 - 1e-9)).any(axis=1)).any():
            log.warn(
                "The places of {regions} have no room for all of the parent projection, so they "
                "add up to less than it.",
                regions=named(parent.regions.names[short]),
            )
    held = hold(town)
    lost = (held < town * (1 - (_NOTICEABLE if eased else 1e-9))).any(axis=1)
    notes = noted(lost & ~over, Note.SLOWED if eased else Note.FULL)
    notes |= noted(over & ~fitted, Note.OVER_SATURATION)
    if method.saturation == "held" and not notes.any():
        log.warn(
            "By {method}, the given saturation is never reached, so it changes no projection.",
            method=method_words(met.method).phrase,
        )
    fits = with_notes(met.fits, panel, notes, log)
    place = panel.rows(fits["id"])
    bounded = fits["situation"] == np.where(is_split(met.population), "urban", "total")[place]
    given = fits["saturation"].mask(bounded & np.isfinite(saturation[place]), saturation[place])
    return replace(
        met, population=with_served(met.population, held), fits=fits.assign(saturation=given)
    )
