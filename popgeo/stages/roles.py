"""A guess at what each of a user's files is for, for them to confirm in the study."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import geopandas as gpd
import pandas as pd

from popgeo.errors import Faults, InputError
from popgeo.keys import fold, label, match_labels
from popgeo.log import Log
from popgeo.read.kinds import table_kind
from popgeo.read.layers import LAYER_SUFFIXES, find_field, read_layer
from popgeo.read.series import read_sector_census
from popgeo.study import LayerSource, TableSource

# What a file's name, or else one of its fields, says of it. The first match counts.
_LAYER_WORDS = {
    "basins": r"baci|basin|ugrhi|watershed|comite",
    "tracts": r"tract|censitari|cdsetor|cdgeocodi",
    "zoning": r"zon|usodosolo|landuse|planodiretor",
    "sectors": r"bairro|setor|sector|distri|neighbo|regional",
    "places": r"munic|malha|cdmun|codarea|polygons",
    "exclusions": r"^rios?$|river|hidrograf|^apps?$|inund|flood|reserv|exclu",
}
_NAME_WORDS = [r"^(nome|name)$", r"^(nm|nome|name)", r"nome|name"]
_FIELD_WORDS = {
    "zoning": [
        r"^(sigla|sg)",
        r"^(zona|zone|classe?|uso)$",
        r"sigla|zon|class|uso",
        r"^layer$",
        *_NAME_WORDS,
    ],
    "sectors": [r"^(nm|nome)?(bairro|setor|sector|distrito)$", *_NAME_WORDS, r"^(id|cod)"],
    "basins": [r"^(nm|nome|name).*(baci|basin|ugrhi)", *_NAME_WORDS, r"baci|basin|ugrhi"],
    "tracts": [r"^(pop|morad|habit|resid|pessoas|people)", r"^v0*[12]$"],
}
_COMPANIONS = {".dbf", ".shx", ".prj", ".cpg", ".cst", ".sbn", ".sbx", ".qix", ".qmd", ".qml"}


@dataclass(frozen=True)
class Guess:
    path: Path
    role: str  # a key of _LAYER_WORDS, a kind of table, "sector_census", or empty
    layer: gpd.GeoDataFrame | None = None
    field: str = ""


def guess_roles(paths: Sequence[Path], class_field: str | None, log: Log) -> list[Guess]:
    faults, guesses = Faults(), list[Guess]()
    files = [path for path in dict.fromkeys(paths) if path.suffix.lower() not in _COMPANIONS]
    for path in sorted(files, key=lambda path: not _is_layer(path)):
        with faults.gathering():
            guess = (
                _layer(path, guesses, class_field, log)
                if _is_layer(path)
                else _table(path, guesses)
            )
            guesses.append(guess)
    faults.raise_any()
    return guesses


def _is_layer(path: Path) -> bool:
    if path.suffix.lower() == ".json" and path.is_file():  # GeoJSON, or a saved reply of IBGE's
        with path.open("rb") as file:
            return not file.read(200).lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"[")
    return path.suffix.lower() in LAYER_SUFFIXES


def _layer(path: Path, earlier: Sequence[Guess], class_field: str | None, log: Log) -> Guess:
    layer = read_layer(LayerSource(file=path), log)
    fields = [str(name) for name in layer.columns if name != layer.geometry.name]
    if not layer.geom_type.str.contains("Polygon|Collection").any():
        return Guess(path, "exclusions", layer)
    taken = {guess.role for guess in earlier}
    if class_field and "zoning" not in taken and match_labels([class_field], fields):
        return Guess(path, "zoning", layer, find_field(layer, class_field, where=path.name))
    said = (
        role
        for words in ([path.stem], fields)
        for role, pattern in _LAYER_WORDS.items()
        if any(re.search(pattern, fold(word)) for word in words)
    )
    role = next(said, next((role for role in ("zoning", "sectors") if role not in taken), ""))
    if role in taken - {"exclusions"}:
        return Guess(path, "")
    return Guess(path, role, layer, _field(layer, fields, role))


def _field(layer: gpd.GeoDataFrame, fields: list[str], role: str) -> str:
    filled = [name for name in fields if layer[name].notna().mean() > 0.5]
    if role != "tracts":  # a name or an acronym serves people better than a code
        filled.sort(key=lambda name: pd.api.types.is_numeric_dtype(layer[name]))
        filled = [name for name in filled if layer[name].map(label).nunique() > 1] or filled
    for pattern in _FIELD_WORDS.get(role, []):
        for name in filled:
            if re.search(pattern, fold(name)):
                return name
    return filled[0] if filled and role in _FIELD_WORDS else ""


def _table(path: Path, earlier: Sequence[Guess]) -> Guess:
    source = TableSource(file=path)
    kind: str = table_kind(source) or ""
    sectors = next((guess for guess in earlier if guess.role == "sectors" and guess.field), None)
    if kind in ("census", "") and sectors and _counts_sectors(source, sectors):
        kind = "sector_census"
    repeated = kind != "census" and any(guess.role == kind for guess in earlier)
    return Guess(path, "" if repeated else kind)


def _counts_sectors(source: TableSource, sectors: Guess) -> bool:
    assert sectors.layer is not None
    try:
        rows = read_sector_census(source, sectors.field, Log())["id"].unique()
    except InputError:
        return False
    matched = match_labels(rows, sectors.layer[sectors.field].map(label))
    return len(matched) > max(1, len(rows) / 2)
