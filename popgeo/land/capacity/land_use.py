"""What each class of a land-use table means in people and street per hectare."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from popgeo.land.geometry.area import M2_PER_HA
from popgeo.language.errors import Faults, InputError
from popgeo.language.log import Log
from popgeo.language.text import Language, Text, listing
from popgeo.model.labels import fold, label, suggestion


class Preset(NamedTuple):
    density: float  # people per hectare
    street_m_ha: float
    portuguese: tuple[str, ...]


# Metropolitan São Paulo at saturation: Alem Sobrinho and Tsutiya (1999), through von Sperling.
PRESETS = {
    "luxury": Preset(100, 150, ("luxo", "residencial de luxo", "alto padrão")),
    "middle": Preset(120, 180, ("médio", "residencial médio", "padrão médio", "médio padrão")),
    "popular": Preset(150, 200, ("popular", "residencial popular", "misto popular")),
    "mixed-low-rise": Preset(300, 150, ("misto-baixo", "misto central", "misto de baixa altura")),
    "apartments": Preset(450, 150, ("apartamentos", "residencial central", "vertical")),
    "mixed-industrial": Preset(600, 150, ("misto-industrial", "misto com indústria leve")),
    "offices": Preset(1000, 200, ("escritórios", "comercial central")),
    "non-residential": Preset(0, 0, ("não-residencial", "não habitável")),
}
_SPELLINGS = {word: name for name, preset in PRESETS.items() for word in (name, *preset.portuguese)}
_BY_FOLDED = {fold(word): name for word, name in _SPELLINGS.items()}

NUMBERS = ["density", "street_m_ha", "occupancy", "lot_m2", "far", "dwelling_m2", "household_size"]
_DWELLINGS = ["lot_m2", "far", "dwelling_m2"]
_RULES = ["preset", "full_density", "occupancy", "street_m_ha", "household_size"]
_Row = dict[str, Any]


def preset_names(language: Language) -> list[str]:
    return [one.portuguese[0] if language == "pt-BR" else name for name, one in PRESETS.items()]


def class_rules(table: pd.DataFrame | None, household_size: float | None, log: Log) -> pd.DataFrame:
    """Each class's rules, NaN where the table is silent.

    Only a class that limits dwellings has a household_size: the one that its density rests on.
    """
    rows: list[_Row] = [
        {"class": label(row["class"]), "preset": label(row.get("preset"))}
        | {key: float(row[key]) if pd.notna(row.get(key)) else np.nan for key in NUMBERS}
        for row in ([] if table is None else table.to_dict("records"))
    ]
    names = pd.Index([row["class"] for row in rows], dtype=object)
    unfilled = [row["class"] for row in rows if not row["preset"] and not _filled(row, NUMBERS)]

    faults = Faults()
    if names.has_duplicates:
        faults.append(
            Text(
                "The land-use table has more than one row for: {classes}. Keep one for each.",
                classes=listing(names[names.duplicated()].unique()),
            )
        )
    if unfilled:
        faults.append(
            Text(
                "The land-use table has nothing filled in for: {classes}. Give each a preset or "
                "a density; where nobody may live, the density is 0.",
                classes=listing(unfilled, most=50),
            )
        )
    rules = []
    for row in rows:
        with faults.gathering():
            rules.append(_rule(row["class"], row, household_size))
    faults.raise_any()
    _announce_unused(rows, household_size, log)
    return pd.DataFrame(rules, index=names, columns=_RULES).astype(dict.fromkeys(_RULES[1:], float))


def _rule(name: str, row: _Row, household_size: float | None) -> tuple[object, ...]:
    _check_ranges(name, row)
    preset = _preset_name(name, row["preset"])
    density, street_m_ha, _ = PRESETS.get(preset, (np.nan, np.nan, ()))
    size = np.nan
    if pd.notna(row["density"]):
        density = row["density"]
    elif _filled(row, _DWELLINGS):
        dwellings, size = _dwellings_per_ha(name, row), _household(name, row, household_size)
        density = dwellings * size
    if pd.notna(row["street_m_ha"]):
        street_m_ha = row["street_m_ha"]
    return preset, density, row["occupancy"], street_m_ha, size


def _check_ranges(name: str, row: _Row) -> None:
    for key in NUMBERS:
        value = row[key]
        divides = key in ("lot_m2", "dwelling_m2", "household_size")
        if value < 0 or np.isinf(value) or (divides and value == 0):
            raise InputError(
                'Land-use class "{name}": {column} cannot be {value}. Correct or erase it.',
                name=name,
                column=key,
                value=value,
            )
    if row["occupancy"] > 1:
        raise InputError(
            'Land-use class "{name}": occupancy is {value}, but must be from 0 to 1. For 80%, '
            "write 0.8.",
            name=name,
            value=row["occupancy"],
        )


def _preset_name(name: str, preset: str) -> str:
    if preset and fold(preset) not in _BY_FOLDED:
        raise InputError(
            'Land-use class "{name}": there is no preset "{preset}".{hint} The presets are: '
            "{presets}.",
            name=name,
            preset=preset,
            hint=suggestion(preset, _SPELLINGS),
            presets=[f"{key} ({value.portuguese[0]})" for key, value in PRESETS.items()],
        )
    return _BY_FOLDED.get(fold(preset), "")


def _dwellings_per_ha(name: str, row: _Row) -> float:
    filled = _filled(row, _DWELLINGS)
    if filled == {"lot_m2"}:
        return float(M2_PER_HA / row["lot_m2"])
    if filled == {"far", "dwelling_m2"}:
        return float(M2_PER_HA * row["far"] / row["dwelling_m2"])
    raise InputError(
        'Land-use class "{name}" has {columns}. Give either lot_m2 alone (one dwelling a lot), or '
        "far with dwelling_m2.",
        name=name,
        columns=sorted(filled),
    )


def _household(name: str, row: _Row, household_size: float | None) -> float:
    size: float | None = (
        row["household_size"] if pd.notna(row["household_size"]) else household_size
    )
    if size is None:
        raise InputError(
            'Land-use class "{name}" needs the people per dwelling. Fill in its household_size, '
            "or set [zoning] household_size.",
            name=name,
        )
    return float(size)


def _filled(row: _Row, keys: list[str]) -> set[str]:
    return {key for key in keys if pd.notna(row[key])}


def _announce_unused(rows: list[_Row], household_size: float | None, log: Log) -> None:
    by_dwellings = [row for row in rows if _filled(row, _DWELLINGS)]
    if stated := [row["class"] for row in by_dwellings if pd.notna(row["density"])]:
        log.warn(
            "These classes have a density, so their lot size or floor-area ratio was not used: "
            "{classes}.",
            classes=listing(stated),
        )
    idle = any(pd.notna(row["household_size"]) and not _filled(row, _DWELLINGS) for row in rows)
    if idle or (household_size is not None and len(stated) == len(by_dwellings)):
        log.warn(
            "A household size was given where no density comes from a lot size or a floor-area "
            "ratio, and was not used there."
        )
