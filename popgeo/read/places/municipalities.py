"""Finding a municipality's IBGE code from the ways people write its code or its name."""

import re
from collections import defaultdict
from collections.abc import Sequence
from difflib import get_close_matches
from functools import cache
from typing import NamedTuple

from popgeo.language.log import Log, by_id
from popgeo.model.labels import fold, label
from popgeo.read.places.former_names import SYNONYMS
from popgeo.read.places.mesh import UNDRAWN, municipalities
from popgeo.read.places.states import STATE_NAMES, STATE_OF_CODE, state_of

__all__ = ["Label", "candidates", "code_of", "identify", "official_names", "state_of"]

_CODE = re.compile(
    r"(\d{6})(?:-?(\d))?(?:[.,]0+)?|(\d{1,2})[., ](\d{3})[., ](\d{3})|(\d{3})[., ](\d{3})"
)
_CODE_THEN_NAME = re.compile(r"(\d{6,7})(?:\s*[-–:]\s*|\s+)(\D.*)")
_NAME_THEN_CODE = re.compile(r"(\D+?)\s*[-–(]\s*(\d{6,7})\)?")
_FOOTNOTE = re.compile(r"\s*(\((\d{1,2}|\*+)\)|\*+|[¹²³⁴⁵⁶⁷⁸⁹]+)$")
_NAME_THEN_STATE = re.compile(
    r"(.+?)\s*(?:\(([^()]+)\)|(?:[/,]|\s[-–])\s*([^/,–-]+)|[- ]([A-Z]{2}))"
)
_TRANSFERRED = re.compile(r"\(transf\. ?p/ ?([A-Z]{2})\)$")
_NEAR_MISS_SCORE = 0.8


class Label(NamedTuple):
    """What a cell says of a place. Each part may be empty."""

    code: str
    name: str
    state: str


def split_label(value: object) -> Label:
    """Take a cell apart.

    >>> split_label("230129 Sobral (CE)")
    Label(code='230129', name='Sobral', state='CE')
    """
    text, code = label(value), ""
    if not text:
        return Label("", "", "")
    if found := _CODE.fullmatch(text):
        return Label("".join(filter(None, found.groups())), "", "")
    if found := _CODE_THEN_NAME.fullmatch(text):
        code, text = found.groups()
    elif found := _NAME_THEN_CODE.fullmatch(text):
        text, code = found.groups()
    # TabNet keeps the old code of a municipality that went to another state.
    if found := _TRANSFERRED.search(text):
        return Label("", text[: found.start()].strip(), state_of(found[1]) or "")
    if found := _NAME_THEN_STATE.fullmatch(_FOOTNOTE.sub("", text)):
        written = found[2] or found[3] or found[4]
        if not written.isdecimal() and (state := state_of(written)):
            return Label(code, found[1], state)
    return Label(code, text, "")


@cache
def official_names() -> dict[str, str]:
    """Each municipality's name, by its 7-digit code."""
    table = municipalities()
    drawn = dict(zip(table["id"].tolist(), table["name"].tolist(), strict=True))
    return drawn | {code: new.name for code, new in UNDRAWN.items()}


@cache
def _by_six_digits() -> dict[str, str]:
    return {code[:6]: code for code in official_names()}


def code_of(digits: str) -> str | None:
    """The municipality of a 6- or 7-digit code.

    The last digit is not checked, since some real codes fail its formula.
    """
    return _by_six_digits().get(digits[:6]) if len(digits) in (6, 7) else None


def is_part_code(code: str) -> bool:
    """Whether it is IBGE's for a district, a neighbourhood or a tract."""
    return len(code) >= 9 and code.removesuffix("P").isdecimal() and code[:7] in official_names()


def name_key(name: str) -> str:
    return fold(_FOOTNOTE.sub("", name))


@cache
def _by_name() -> dict[str, list[str]]:
    codes = defaultdict(list)
    for code, name in official_names().items():
        codes[fold(name)].append(code)
    return dict(codes)


@cache
def _by_former_name() -> dict[str, list[str]]:
    codes = defaultdict(list)
    for state, names in SYNONYMS:
        keys = [fold(name) for name in names]
        for code in _within([c for key in keys for c in _by_name().get(key, [])], state):
            for key in keys:
                codes[key].append(code)
    return dict(codes)


def _within(codes: Sequence[str], state: str) -> list[str]:
    return [code for code in codes if not state or STATE_OF_CODE[code[:2]] == state]


def codes_named(name: str, state: str = "") -> list[str]:
    """The municipalities of this name, or else those that once had it."""
    key = name_key(name)
    return _within(_by_name().get(key, []), state) or _within(_by_former_name().get(key, []), state)


def is_name_of(name: str, code: str) -> bool:
    """Whether this is the municipality's name, now or once, perhaps with another in brackets."""
    return code in codes_named(name.partition(" (")[0], STATE_OF_CODE[code[:2]])


def with_state(code: str) -> str:
    return f"{official_names()[code]}/{STATE_OF_CODE[code[:2]]}"


def candidates(name: str) -> list[str]:
    """The municipalities that a name may mean: its homonyms, or else its near misses.

    >>> candidates("Sobrall/CE")
    ['Sobral/CE']
    """
    _, bare, state = split_label(name)
    codes = codes_named(bare, state) or codes_named(bare)
    if not codes:
        keys = [key for key, named in _by_name().items() if not state or _within(named, state)]
        near = get_close_matches(name_key(bare), keys, cutoff=_NEAR_MISS_SCORE)
        codes = [code for key in near for code in _within(_by_name()[key], state)]
    return [with_state(code) for code in codes]


def identify(
    labels: Sequence[object], states: Sequence[str] | None, log: Log, *, where: str
) -> list[str | None]:
    """The IBGE code of each code or name; None where it is no municipality, or may be several.

    >>> identify(["Sobral/CE", 530010, "Bom Jesus"], None, Log(), where="")
    ['2312908', '5300108', None]
    """
    written = [label(value) for value in labels]
    pairs = list(zip(written, [""] * len(written) if states is None else states, strict=True))
    distinct = list(dict.fromkeys(pairs))
    parts = []
    for text, state in distinct:
        part = split_label(text)
        parts.append(part._replace(state=part.state or state_of(state) or ""))
    found = dict(zip(distinct, identify_labels(parts, log, where=where), strict=True))
    return [found[pair] for pair in pairs]


def identify_labels(parts: Sequence[Label], log: Log, *, where: str) -> list[str | None]:
    options = [_options(part) for part in parts]
    codes = [found[0] if len(found) == 1 else None for found in options]
    _settle_homonyms(options, codes, log, where)
    former = [
        (code, f"{part.name} → {with_state(code)}")
        for part, code in zip(parts, codes, strict=True)
        if code and not part.code and code not in _by_name().get(name_key(part.name), [])
    ]
    if former:
        log.warn(
            "{where}: old names or spellings were taken for today's: {names}.",
            where=where,
            **by_id(former),
        )
    return codes


def _options(part: Label) -> list[str]:
    if part.code:
        return [code] if (code := code_of(part.code)) else []
    return codes_named(part.name, part.state)


def _settle_homonyms(
    options: Sequence[list[str]], codes: list[str | None], log: Log, where: str
) -> None:
    """Choose the homonym in the other places' state, when they are all in one."""
    prefixes = {code[:2] for code in codes if code}
    if len(prefixes) != 1:
        return
    state = STATE_OF_CODE[prefixes.pop()]
    settled = []
    for position, homonyms in enumerate(options):
        if len(homonyms) > 1 and len(near := _within(homonyms, state)) == 1:
            codes[position] = near[0]
            settled.append((near[0], with_state(near[0])))
    if settled:
        log.warn(
            "{where}: several municipalities have these names, and those in {state} were taken, "
            "where the other places are: {names}. Write the state or the IBGE code to choose.",
            where=where,
            state=STATE_NAMES[state],
            **by_id(settled),
        )
