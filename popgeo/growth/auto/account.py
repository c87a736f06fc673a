"""What `auto` says of its own work: its fits, its warnings and its assumptions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from popgeo.growth.auto.adjacency import sum_by
from popgeo.growth.auto.learning import Lesson
from popgeo.growth.auto.model import DECADE, Model, Rule
from popgeo.growth.auto.pace import pick
from popgeo.growth.auto.terms import Evidence, Territory
from popgeo.growth.curves.equations import formulas
from popgeo.growth.fits import report_fits
from popgeo.growth.notes import warn_of
from popgeo.growth.panel import Panel
from popgeo.language.log import Log
from popgeo.language.text import Text, followed_by
from popgeo.model.arrays import Floats, Integers, Mask, Objects, Population, Years

_FAST = 3.0  # % a year: a place doubles within a generation
_FLATTENED = 0.75  # the part of its past rate below which a fast place's forecast is pointed out


@dataclass(frozen=True)
class Account:
    """Evidence is for the whole territory; `rows` are the places that were projected."""

    territory: Territory
    rows: Integers
    growth: Evidence
    rule: Rule
    urban: Evidence
    urban_rule: Rule
    error_scale: float


def fits(
    account: Account, given: Panel, population: Mapping[str, Population], log: Log
) -> pd.DataFrame:
    """A row for each total and each urban share.

    For a total, k is its own past yearly rate, c that of the places around it (either is empty
    where there is none), and s the factor on the shipped intervals.
    """
    territory, rows, growth, urban = account.territory, account.rows, account.growth, account.urban
    panel = territory.panel.take(rows)
    split = np.isfinite(population["urban"][:, 0])
    around = _rate_around(territory, growth)[rows]
    cautions = _cautions(account, around, population)
    for concerned, caution in cautions:
        warn_of(given, concerned, "auto", caution, log)

    unnoted = np.zeros(len(panel), dtype=np.int64)
    t0, p0 = panel.years[growth.pace.end[rows]], pick(panel.total, growth.pace.end[rows])
    totals = report_fits(
        panel,
        "auto",
        unnoted,
        log,
        note=_joined(cautions),
        equation=formulas(
            "P = {p0:,.0f}·e^(T(t) {lead:+.5f}·F(t − {t0}))",
            p0=p0,
            lead=growth.lead(account.rule)[rows] / 100,
            t0=t0,
        ),
        t0=t0.astype(np.float64),
        p0=p0,
        k=growth.pace.rate[rows] / 100,
        c=around / 100,
        s=np.full(len(panel), account.error_scale),
    )
    counted = urban.pace.end[rows]
    towns = report_fits(
        panel,
        "auto",
        unnoted[split],
        log,
        places=np.flatnonzero(split),
        situation="urban",
        equation=formulas(
            "U/R = (U₀/R₀)·e^(V(t) {lead:+.5f}·F(t − {t0}))",
            lead=urban.lead(account.urban_rule)[rows][split] / 100,
            t0=panel.years[counted][split],
        ),
        t0=panel.years[counted][split].astype(np.float64),
        p0=pick(panel.urban, counted)[split],
    )
    return pd.concat([totals, towns]).sort_values("id", kind="stable", ignore_index=True)


def assumptions(
    account: Account, taught: Sequence[Lesson], model: Model, years: Years
) -> dict[Text, str]:
    panel, censuses = account.territory.panel, model.calendar.censuses
    offset = model.calendar.offset(panel.years)
    source = Text(
        "derived from Brazil's municipalities in the censuses of {first} to {last}",
        first=censuses[0],
        last=censuses[-1],
    )
    if taught:
        source = Text(
            "{shipped}, then refitted on {count:,} places of the table, up to {year}",
            shipped=source,
            count=len(taught[0].rows),
            year=taught[0].target_year - offset,
        )
    first, last = model.calendar.growth((years[[0, -1]] + offset).astype(np.float64))
    return {
        Text("Weights of auto"): source,
        Text("T(t) and V(t), in auto"): Text(
            "the typical municipality's growth and urbanisation since the last census; it grows "
            "{first:.2f}% a year in {first_year} and {last:.2f}% in {last_year}",
            first=first,
            first_year=int(years[0]),
            last=last,
            last_year=int(years[-1]),
        ),
        Text("F(t), in auto"): Text(
            "the years for which a place's lead over the typical one counts; the lead loses "
            "{lost:.0%} each decade",
            lost=-np.expm1(-model.decay * DECADE),
        ),
    }


def _rate_around(territory: Territory, growth: Evidence) -> Floats:
    known = np.isfinite(growth.pace.rate)
    others = sum_by(territory.region, known)[territory.region] - known
    beside = territory.adjacency.sum(known)
    accompanied = (others > 0) | (beside > 0)
    rate = np.nan_to_num(growth.pace.rate)
    of_region = (sum_by(territory.region, rate)[territory.region] - rate) / np.maximum(others, 1)
    mean = np.where(beside > 0, territory.adjacency.sum(rate) / np.maximum(beside, 1), of_region)
    return np.where(accompanied, mean, np.nan)


def _cautions(
    account: Account, around: Floats, population: Mapping[str, Population]
) -> list[tuple[Mask, Text]]:
    territory, rows, growth = account.territory, account.rows, account.growth
    total, rate = population["total"], growth.pace.rate[rows]
    empty = total[:, 0] == 0
    no_past = np.isnan(rate) & ~empty
    cut = pick(territory.changes.false_fall.cumsum(axis=1), growth.pace.end)[rows] > 0
    earlier = territory.pace(growth.signal, growth.pace.start).rate[rows]
    ahead = min(DECADE, total.shape[1] - 1)
    flattened = total[:, ahead] < total[:, 0] * np.exp(_FLATTENED * rate * ahead / 100)
    old_split = (account.urban.pace.end < growth.pace.end)[rows] & (population["urban"][:, 0] > 0)
    return [
        (empty, Text("The last census counted nobody, and the forecast stays at zero.")),
        (
            no_past & cut,
            Text("Its last change seems to be a loss of territory, so it was not used."),
        ),
        (
            no_past & ~cut & np.isfinite(around),
            Text("It has no past rate of its own, so it follows the places around it."),
        ),
        (
            no_past & np.isnan(around),
            Text(
                "It has no past rate and no other place to follow, so it follows Brazil's typical "
                "municipality. Add an earlier census."
            ),
        ),
        (
            (rate >= _FAST) & ~(earlier < _FAST) & flattened,
            Text(
                "It has been growing fast, and is forecast to slow down, as most such places "
                "did. If what drives it will last, compare the textbook curves."
            ),
        ),
        (
            old_split,
            Text("Its urban share was carried forward from an earlier census."),
        ),
    ]


def _joined(notes: Sequence[tuple[Mask, Text]]) -> Objects:
    held = np.column_stack([concerned for concerned, _ in notes])
    _, example, kind = np.unique(held @ 2 ** np.arange(len(notes)), True, True)
    words = np.full(len(example), "", dtype=object)
    for position, note in np.argwhere(held[example]):
        words[position] = followed_by(words[position], notes[note][1])
    return words[kind]
