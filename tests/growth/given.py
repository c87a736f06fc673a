"""Small panels for the tests of the methods. Places not named in a source are invented."""

import numpy as np
import pandas as pd

from popgeo.growth.forecast import Settings
from popgeo.growth.methods import forecast
from popgeo.growth.panel import Panel
from popgeo.language.log import Log

NAN = np.nan


def panel(years, urban=None, **totals):
    """Totals by place, and urban counts for those that have them."""
    ids = np.array(sorted(totals), dtype=object)
    total = np.array([totals[id_] for id_ in ids], dtype=float)
    town = np.array([(urban or {}).get(id_, [NAN] * len(years)) for id_ in ids], dtype=float)
    states = np.full(len(ids), "", dtype=object)
    return Panel(ids, ids, states, np.array(years), total, town, total - town)


def read_panel(path):
    return Panel.from_table(pd.read_csv(path, dtype={"code": str}).rename(columns={"code": "id"}))


def parent(by_year, region=""):
    return pd.DataFrame({"region": region, "year": by_year.keys(), "population": by_year.values()})


class Run:
    def __init__(self, places, method, to=2050, **settings):
        log = Log()
        self.forecast = forecast(places, to, method, Settings(**settings), log)
        self.total, self.urban, self.rural = (
            self.forecast.population[name] for name in ("total", "urban", "rural")
        )
        self.fits = self.forecast.fits
        self.fit = self.fits.iloc[0]
        self.warnings = log.warnings

    def at(self, year, situation="total"):
        return self.forecast.population[situation][:, year - self.forecast.years[0]]

    def curve(self, years):
        """The first place, in census years too."""
        every = np.concatenate([self.forecast.past[0], self.total[0]])
        return every[np.array(years) - self.forecast.past_years[0]]

    def warned(self, words):
        return sum(words in warning for warning in self.warnings)
