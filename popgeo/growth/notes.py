"""What can be said of a series' fit. Several may hold, so each series carries a set of bits."""

from enum import IntFlag, auto

import numpy as np

from popgeo.growth.panel import Panel
from popgeo.language.log import Log
from popgeo.language.text import Text, followed_by, listing, plural
from popgeo.model.arrays import Integers, Mask, Objects
from popgeo.model.method_words import method_words


class Note(IntFlag):
    NOBODY = auto()
    TWO_CENSUSES = auto()
    EMPTIED = auto()
    FLAT = auto()
    FROM_ZERO = auto()
    NOT_SLOWING = auto()
    TOO_FEW = auto()
    NOT_LINEARISED = auto()
    LOWEST_SATURATION = auto()
    HIGHEST_SATURATION = auto()
    STEEPEST = auto()
    NO_EXPONENT = auto()
    POOR_FIT = auto()
    MISSES_LAST = auto()
    OVER_SATURATION = auto()
    WAS_OVER_SATURATION = auto()
    FULL = auto()
    SLOWED = auto()
    MEETS_PARENT = auto()
    DAMPED = auto()
    SOARS = auto()
    FOLLOWS_REGION = auto()
    STAYS = auto()
    SPLIT_TOO_SHORT = auto()
    SPLIT_IS_SHORTER = auto()
    BORROWED_URBAN_RATE = auto()
    GAPS_FILLED = auto()
    NO_SHARE_TREND = auto()
    ALONE = auto()
    NO_TOWNS = auto()
    TOWNS_EXTENDED = auto()
    TOWN_SCALED = auto()
    UNLIKE_TOWNS = auto()
    NO_INDICATOR = auto()
    INDICATOR_EXTENDED = auto()
    ONE_RATIO = auto()


# These hold for a place's urban and rural series alike, and are told once.
_OF_BOTH = Note.SPLIT_IS_SHORTER | Note.TWO_CENSUSES
_UNWARNED = Note.NOBODY | Note.SLOWED | Note.MEETS_PARENT
_PARTS = {"urban": Text("urban"), "rural": Text("rural")}

WORDS = {
    Note.NOBODY: Text("Nobody at any census, so it stays at zero."),
    Note.TWO_CENSUSES: Text(
        "Two censuses cannot show a Ps, so it was set by rule: their sum for logistic, and twice "
        "the last for decreasing."
    ),
    Note.EMPTIED: Text("Nobody at the last census, so it stays at zero."),
    Note.FLAT: Text("The censuses show no change to fit, so it stays constant."),
    Note.FROM_ZERO: Text(
        "This curve cannot start from zero, so the last two censuses were used, with another "
        "curve if one of them is zero."
    ),
    Note.NOT_SLOWING: Text(
        "The last three censuses do not rise at a slowing rate, so they give no Ps; the rule for "
        "two censuses was used on the last two."
    ),
    Note.TOO_FEW: Text("Too few censuses with people for a regression, so points were used."),
    Note.NOT_LINEARISED: Text(
        "The series cannot be linearised (no Ps given, or a census with no logarithm), so it was "
        "fitted by regression."
    ),
    Note.LOWEST_SATURATION: Text("The fitted Ps ended on its lower bound, the largest census."),
    Note.HIGHEST_SATURATION: Text(
        "The fitted Ps ended on its upper bound, ten times the largest census."
    ),
    Note.STEEPEST: Text(
        "The fit ended on a bound of its steepness: the censuses look like a step."
    ),
    Note.NO_EXPONENT: Text(
        "No exponent between 0.01 and 5 fits the censuses, so the arithmetic curve was used."
    ),
    Note.POOR_FIT: Text("The curve explains less than half of the variation between censuses."),
    Note.MISSES_LAST: Text("The curve misses the last census by more than 10%."),
    Note.OVER_SATURATION: Text(
        "The given Ps is below the last census, so the population declines towards it."
    ),
    Note.WAS_OVER_SATURATION: Text(
        "An earlier census is not below the given Ps, so only the last two were used."
    ),
    Note.FULL: Text("The population reaches the given Ps, and is held there."),
    Note.SLOWED: Text("Its growth slows as it nears the given Ps."),
    Note.MEETS_PARENT: Text("The result was then rescaled to the parent projection."),
    Note.DAMPED: Text("It falls below a tenth of the last census, and decays gently from there."),
    Note.SOARS: Text("It grows to more than ten times the last census, which is seldom seen."),
    Note.FOLLOWS_REGION: Text("Only one census, so it follows its region."),
    Note.STAYS: Text("Only one census and no region to follow, so it stays constant."),
    Note.SPLIT_TOO_SHORT: Text(
        "Urban and rural are missing from recent censuses, so the total was projected and then "
        "split by the UN method."
    ),
    Note.SPLIT_IS_SHORTER: Text("Censuses with no urban and rural counts were left out."),
    Note.BORROWED_URBAN_RATE: Text(
        "It has no urban and rural growth rates of its own, so its region's were used, or its "
        "urban share was kept."
    ),
    Note.GAPS_FILLED: Text("A missing census was estimated from its others and from its region."),
    Note.NO_SHARE_TREND: Text("Its share was zero at a census, so it keeps its last share."),
    Note.ALONE: Text(
        "It is alone in its region, with no parent projection, so it is simply extrapolated."
    ),
    Note.NO_TOWNS: Text("No larger town to compare it with, so the arithmetic curve was used."),
    Note.TOWNS_EXTENDED: Text(
        "A similar town's history ends before the horizon, and was continued in a straight line."
    ),
    Note.TOWN_SCALED: Text(
        "A similar town was already larger at its first census, so its history was scaled down."
    ),
    Note.UNLIKE_TOWNS: Text("It is shrinking, but is compared with towns that grew."),
    Note.NO_INDICATOR: Text(
        "The indicator does not reach from its last census into the future, so the arithmetic "
        "curve was used."
    ),
    Note.INDICATOR_EXTENDED: Text(
        "The indicator ends before the horizon, and was continued in a straight line."
    ),
    Note.ONE_RATIO: Text("The indicator covers one census only, so its ratio is kept constant."),
}


def noted(where: Mask, note: Note) -> Integers:
    return np.where(where, note.value, 0)


def sentences(notes: Integers) -> Objects:
    """Each series' notes in words, or an empty string."""
    kinds, kind = np.unique(notes, return_inverse=True)
    words = np.full(len(kinds), "", dtype=object)
    for position, bits in enumerate(kinds.tolist()):
        for note in Note(bits):
            words[position] = followed_by(words[position], WORDS[note])
    return words[kind]


def announce(
    panel: Panel, method: str, places: Integers, situations: Objects, notes: Integers, log: Log
) -> None:
    """One warning for each kind of note and situation, however many series it concerns."""
    for note in Note(int(np.bitwise_or.reduce(notes))) & ~_UNWARNED:
        has_it = notes & note.value != 0
        if note == Note.EMPTIED:  # many towns have no countryside left
            has_it &= situations != "rural"
        if note in _OF_BOTH:
            warn_of(panel, np.unique(places[has_it]), method, WORDS[note], log)
            continue
        for part in np.unique(situations[has_it]):
            warn_of(panel, places[has_it & (situations == part)], method, WORDS[note], log, part)


def warn_of(
    panel: Panel, places: Mask | Integers, method: str, note: Text, log: Log, part: str = "total"
) -> None:
    if not len(names := panel.named(places)):
        return
    subject = method_words(method).phrase
    if part in _PARTS:
        subject = Text("{method} ({part})", method=subject, part=_PARTS[part])
    log.warn(
        plural(
            "By {method}, for {names}: {note}",
            "By {method}, for {count:,} places ({names}): {note}",
            len(names),
            method=subject,
            names=listing(names, most=3),
            note=note,
        )
    )
