"""Places founded between censuses, and those they were cut from."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from popgeo.growth.auto.adjacency import Adjacency, sum_by
from popgeo.growth.panel import Panel
from popgeo.language.text import Text, followed_by, listing
from popgeo.model.arrays import Floats, Integers, Mask, Objects

# How far short of its state's typical change a place must fall (in logarithms) to be suspected,
# and to be suspected whatever the size of the new place.
_SLIGHT_SHORTFALL = 0.03
_STEEP_SHORTFALL = 0.25
# The part of a new place that a neighbour's missing people must match: any neighbour's, and
# those of the one that misses the most.
_LARGE_PART = 0.5
_SMALL_PART = 0.2
_EXPLAINED = 0.8  # of a new place: once other neighbours miss this much, no more are suspected
# The municipalities installed in 2013, by IBGE's codes, and those that each was cut from.
INSTALLED = 2013
_RECORDED = {
    ("1504752", "Mojuí dos Campos"): ("1506807",),
    ("4212650", "Pescaria Brava"): ("4209409",),
    ("4220000", "Balneário Rincão"): ("4207007",),
    ("4314548", "Pinto Bandeira"): ("4302105",),
    ("5006275", "Paraíso das Águas"): ("5000203", "5002951", "5003256"),
}
FOUNDED_IN_2013 = [code for code, _ in _RECORDED]
_LOST_TO = {old: name for (_, name), olds in _RECORDED.items() for old in olds}


@dataclass(frozen=True)
class Changes:
    """Masks of places × censuses. Each census is judged on itself and the earlier ones."""

    founded: Mask  # the first count of a place that the first census lacks
    exposed: Mask  # may have given land to a new place since its previous count
    false_fall: Mask  # probably did
    donors: pd.DataFrame  # census, new, old: the rows behind each false fall that has a neighbour

    @classmethod
    def of(cls, panel: Panel, adjacency: Adjacency) -> Self:
        counted = np.isfinite(panel.total)
        exists = counted.cumsum(axis=1) > 0
        founded = np.diff(exists, axis=1, prepend=exists[:, :1])
        exposed, false_fall = np.zeros_like(founded), np.zeros_like(founded)
        donors = [pd.DataFrame({"census": [], "new": [], "old": []}, dtype=np.int64)]
        state = pd.factorize(panel.states)[0]
        nearby = adjacency.where(state[adjacency.place] == state[adjacency.neighbour])
        unmapped = adjacency.sum(np.ones(len(panel))) == 0
        recorded = pd.Index(panel.ids).isin(FOUNDED_IN_2013)
        if 0 < (after := int(np.searchsorted(panel.years, INSTALLED))) < len(panel.years):
            cut = pd.Index(panel.ids).isin(_LOST_TO) & exists[:, after - 1]
            false_fall[:, after] = cut & counted[:, after]
        for census in np.flatnonzero(founded.any(axis=0)).tolist():
            new, now = founded[:, census], panel.total[:, census]
            new = new & ~recorded
            pairs = _older_neighbours(nearby, new, exists[:, census])
            exposed[pairs.neighbour, census] = True
            expected = _expected(panel, census, state, exposed[:, census])
            pairs = pairs.where(_explains_new_place(pairs, expected, now))
            false_fall[pairs.neighbour, census] = True
            false_fall[:, census] |= _fell_blindly(panel, census, state, new, unmapped, expected)
            donors.append(
                pd.DataFrame({"census": census, "new": pairs.place, "old": pairs.neighbour})
            )
        return cls(founded, exposed | false_fall, false_fall, pd.concat(donors))


def false_falls(panel: Panel, neighbours: pd.DataFrame | None) -> Mask:
    has_new_places = np.isnan(panel.total[:, 0]).any()  # only they need their neighbours
    adjacency = Adjacency.among(panel.ids, neighbours if has_new_places else None)
    return Changes.of(panel, adjacency).false_fall


def boundary_flags(panel: Panel, neighbours: pd.DataFrame | None) -> Objects:
    """For each place, what suggests that its boundaries changed; else an empty string."""
    changes = Changes.of(panel, Adjacency.among(panel.ids, neighbours))
    takers: dict[tuple[int, int], list[str]] = {}
    for census, new, old in changes.donors.sort_values("new").to_numpy().tolist():
        takers.setdefault((old, census), []).append(panel.names[new])
    flags = np.full(len(panel), "", dtype=object)
    for place, census in np.argwhere(changes.founded | changes.false_fall).tolist():
        before, year = panel.years[census - 1 : census + 1].tolist()
        if changes.founded[place, census]:
            flag = Text(
                "First counted in {year}: probably founded after {before}.",
                year=year,
                before=before,
            )
        elif before < INSTALLED <= year and (name := _LOST_TO.get(panel.ids[place])):
            flag = Text("It lost territory to {name} in {year}.", name=name, year=INSTALLED)
        else:
            names = takers.get((place, census))
            flag = Text(
                "It may have lost territory between {before} and {year}: it fell behind the rest "
                "of its state, and {names} appeared nearby. Check the law that set the "
                "boundaries.",
                names=listing(names, most=4) if names else Text("a new place"),
                before=before,
                year=year,
            )
        flags[place] = followed_by(flags[place], flag)
    return flags


def _older_neighbours(nearby: Adjacency, new: Mask, exists: Mask) -> Adjacency:
    """Pairs of a new place and an older one that it touches, or touched.

    Adjacency is today's, so a place founded later still may have come between the two.
    """
    touching = pd.DataFrame({"place": nearby.place, "neighbour": nearby.neighbour})
    direct = touching[new[nearby.place]]
    onward = touching[~exists[nearby.place]].rename(columns={"place": "between"})
    bridged = direct.rename(columns={"neighbour": "between"}).merge(onward, on="between")
    both = pd.concat([direct, bridged[["place", "neighbour"]]]).drop_duplicates()
    pairs = Adjacency(both["place"].to_numpy(), both["neighbour"].to_numpy(), nearby.size)
    return pairs.where((exists & ~new)[pairs.neighbour])


def _expected(panel: Panel, census: int, state: Integers, exposed: Mask) -> Floats:
    """What each place would have counted, had it changed like its state's undisturbed places."""
    before = panel.total[:, census - 1]
    ratio = pd.Series(panel.total[:, census]) / before
    typical = ratio.where(~exposed & (before > 0)).groupby(state).transform("median")
    return np.asarray(before * typical.fillna(1), dtype=np.float64)


def _explains_new_place(pairs: Adjacency, expected: Floats, now: Floats) -> Mask:
    missing = np.nan_to_num(expected - now)[pairs.neighbour].clip(min=0)
    ranked = pd.Series(missing).sort_values(ascending=False, kind="stable")
    explained = (
        (ranked.groupby(pairs.place[ranked.index]).cumsum() - ranked).sort_index().to_numpy()
    )
    part = np.where(explained == 0, _SMALL_PART, _LARGE_PART)
    matches = (missing >= part * now[pairs.place]) & (explained < _EXPLAINED * now[pairs.place])
    slight, steep = (
        (now < expected * np.exp(-shortfall))[pairs.neighbour]
        for shortfall in (_SLIGHT_SHORTFALL, _STEEP_SHORTFALL)
    )
    return np.asarray(steep | (slight & matches))


def _fell_blindly(
    panel: Panel, census: int, state: Integers, new: Mask, unmapped: Mask, expected: Floats
) -> Mask:
    """Where neighbours are not known, only a real fall beside a state's new places counts."""
    before, now = panel.total[:, census - 1], panel.total[:, census]
    newcomers = sum_by(state, np.where(new & unmapped, now, 0))[state]
    steep = now < expected * np.exp(-_STEEP_SHORTFALL)
    matches = before - now >= _LARGE_PART * newcomers
    return np.asarray((newcomers > 0) & (now < before) & (steep | matches))
