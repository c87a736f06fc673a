"""What each class of a land-use table means in people and street per hectare."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from popgeo.errors import Faults, InputError
from popgeo.keys import fold, label, suggestion
from popgeo.land.area import M2_PER_HA
from popgeo.log import Log
from popgeo.text import Text, listing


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
_RULES = ["preset", "full_density", "occupancy", "street_m_ha"]


def class_rules(table: pd.DataFrame | None, household_size: float | None, log: Log) -> pd.DataFrame:
    """preset, full_density, occupancy and street_m_ha by class; NaN where the table is silent."""
    given = (pd.DataFrame() if table is None else table).reindex(
        columns=["class", "preset", *NUMBERS]
    )
    names = pd.Index([label(name) for name in given["class"]], dtype=object)
    given = given.astype(dict.fromkeys(NUMBERS, np.float64)).set_axis(names)
    given["preset"] = [label(preset) for preset in given["preset"]]
    unfilled = (given["preset"].eq("") & given[NUMBERS].isna().all(axis=1)).to_numpy()

    faults = Faults()
    if names.has_duplicates:
        faults.append(
            Text(
                "The land-use table has more than one row for: {classes}. Keep one for each.",
                classes=listing(names[names.duplicated()].unique()),
            )
        )
    if unfilled.any():
        faults.append(
            Text(
                "The land-use table has nothing filled in for: {classes}. Give each a preset or "
                "a density; where nobody may live, the density is 0.",
                classes=listing(names[unfilled], most=50),
            )
        )
    rules = []
    for name, row in zip(names, given.to_dict("records"), strict=True):
        with faults.gathering():
            rules.append(_rule(name, row, household_size))
    faults.raise_any()
    _announce_unused(given, household_size, log)
    return pd.DataFrame(rules, index=names, columns=_RULES).astype(dict.fromkeys(_RULES[1:], float))


def _rule(
    name: str, row: dict[Any, Any], household_size: float | None
) -> tuple[str, float, float, float]:
    _check_ranges(name, row)
    preset = _preset_name(name, row["preset"])
    density, street_m_ha, _ = PRESETS.get(preset, (np.nan, np.nan, ()))
    if pd.notna(row["density"]):
        density = row["density"]
    elif any(pd.notna(row[key]) for key in ("lot_m2", "far", "dwelling_m2")):
        density = _dwellings_per_ha(name, row) * _household(name, row, household_size)
    if pd.notna(row["street_m_ha"]):
        street_m_ha = row["street_m_ha"]
    return preset, density, row["occupancy"], street_m_ha


def _check_ranges(name: str, row: dict[Any, Any]) -> None:
    for key in NUMBERS:
        value = row[key]
        divides = key in ("lot_m2", "dwelling_m2", "household_size")
        if value < 0 or np.isinf(value) or (divides and value == 0):
            raise InputError(
                'Land-use class "{name}": {column} cannot be {value}. Correct it, or leave it blank.',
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


def _dwellings_per_ha(name: str, row: dict[Any, Any]) -> float:
    filled = {key for key in ("lot_m2", "far", "dwelling_m2") if pd.notna(row[key])}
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


def _household(name: str, row: dict[Any, Any], household_size: float | None) -> float:
    size = row["household_size"] if pd.notna(row["household_size"]) else household_size
    if size is None:
        raise InputError(
            'Land-use class "{name}" needs the people per dwelling. Fill in its household_size, '
            "or set [zoning] household_size.",
            name=name,
        )
    return float(size)


def _announce_unused(given: pd.DataFrame, household_size: float | None, log: Log) -> None:
    by_dwellings = given[["lot_m2", "far", "dwelling_m2"]].notna().any(axis=1)
    stated = given["density"].notna()
    if (by_dwellings & stated).any():
        log.warn(
            "These classes have a density, so their lot size or floor-area ratio was not used: "
            "{classes}.",
            classes=listing(given.index[by_dwellings & stated]),
        )
    derived = by_dwellings & ~stated
    idle = given["household_size"].notna() & ~by_dwellings
    if idle.any() or (household_size is not None and not derived.any()):
        log.warn(
            "A household size was given where no density comes from a lot size or a floor-area "
            "ratio, and was not used there."
        )
