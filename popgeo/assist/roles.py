"""A guess at what each of a user's files is for, for them to confirm in the study."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import geopandas as gpd
import pandas as pd

from popgeo.language.errors import Faults, InputError
from popgeo.language.log import Log
from popgeo.model.labels import fold, label, match_labels
from popgeo.model.study import LayerSource, TableSource
from popgeo.pipeline.inputs.naming import match_sectors
from popgeo.read.census.reader import read_census
from popgeo.read.census.series import read_sector_census
from popgeo.read.gis.layers import SeveralLayers, find_field, is_layer, read_layer
from popgeo.read.table_kinds import table_kind

# What a file's name, or else one of its fields, says of it. The first match counts.
_LAYER_WORDS = {
    "basins": r"baci|basin|ugrhi|watershed|comite",
    "tracts": r"tract|censitari|cdsetor|cdgeocodi",
    "exclusions": r"^rios?($|d[eoa])|river|hidrografia|drenag|corrego|cursos?d|nascente|^apps?$"
    r"|inund|flood|reserv|exclu",
    "zoning": r"zon|usodosolo|landuse|planodiretor",
    "sectors": r"bairro|setor|sector|distri|neighbo|regional",
    "places": r"munic|malha|cdmun|codarea|polygons",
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
    # IBGE's residents are V002 in 2010, and v0001 in 2022.
    "tracts": [r"^(pop|morad|habit|resid|pessoas|people)", r"^v002$", r"^v0001$"],
}
_NEEDS = {
    "exclusions": {"zoning"},
    "land_use": {"zoning"},
    "sectors": {"zoning"},
    "sector_census": {"zoning", "sectors"},
    "tracts": {"zoning", "sectors"},
    "parent": {"census"},
    "members": {"census"},
    "seats": {"basins"},
}
_COMPANIONS = {".dbf", ".shx", ".prj", ".cpg", ".cst", ".sbn", ".sbx", ".qix", ".qmd", ".qml"}


@dataclass(frozen=True)
class Hints:
    """What the user said, for the files that do not say it themselves."""

    class_field: str | None = None
    crs: str | None = None
    year: int | None = None


@dataclass(frozen=True)
class Guess:
    source: LayerSource | TableSource
    role: str  # a key of _LAYER_WORDS, a kind of table, "sector_census", or empty
    layer: gpd.GeoDataFrame | None = None
    field: str = ""

    @property
    def name(self) -> str:
        layer = getattr(self.source, "layer", None)
        return f"{self.source.file.name} ({layer})" if layer else self.source.file.name


def guess_roles(paths: Sequence[Path], hints: Hints, log: Log) -> list[Guess]:
    faults, guesses = Faults(), list[Guess]()
    files = [path for path in dict.fromkeys(paths) if path.suffix.lower() not in _COMPANIONS]
    for path in sorted(files, key=lambda path: not is_layer(path)):
        with faults.gathering():
            if not is_layer(path):
                guesses.append(_table(path, guesses, hints.year))
                continue
            for source, layer in _layers(LayerSource(file=path), hints.crs, log):
                guesses.append(_layer(source, layer, guesses, hints.class_field))
    faults.raise_any()
    return _of_use(guesses)


def _layers(
    source: LayerSource, crs: str | None, log: Log
) -> Iterator[tuple[LayerSource, gpd.GeoDataFrame]]:
    try:
        yield source, read_layer(source, log)
    except SeveralLayers as several:
        for name in several.names:
            yield from _layers(LayerSource(file=source.file, layer=name), crs, log)
    except InputError:
        if crs is None:
            raise
        yield from _layers(source.model_copy(update={"crs": crs}), None, log)


def _layer(
    source: LayerSource, layer: gpd.GeoDataFrame, earlier: Sequence[Guess], class_field: str | None
) -> Guess:
    fields = [str(name) for name in layer.columns if name != layer.geometry.name]
    by_name, by_fields = (
        [
            role
            for role, said in _LAYER_WORDS.items()
            if any(re.search(said, fold(w)) for w in words)
        ]
        for words in ([source.layer or source.file.stem], fields)
    )
    if not layer.geom_type.str.contains("Polygon|Collection").any():
        return Guess(source, "exclusions" if "exclusions" in by_name else "", layer)
    taken = {guess.role for guess in earlier}
    if class_field and "zoning" not in taken and match_labels([class_field], fields):
        return Guess(
            source, "zoning", layer, find_field(layer, class_field, where=source.file.name)
        )
    if "tracts" in by_fields and _named_field(fields, "tracts"):
        by_name = ["tracts"]
    # In a file of many layers, one that says nothing of itself is seldom wanted.
    vacant = [role for role in ("zoning", "sectors") if role not in taken and not source.layer]
    role = next(iter(by_name + by_fields + vacant), "")
    if role in taken - {"exclusions"}:
        return Guess(source, "")
    return Guess(source, role, layer, _field(layer, fields, role))


def _field(layer: gpd.GeoDataFrame, fields: list[str], role: str) -> str:
    filled = [name for name in fields if layer[name].notna().mean() > 0.5]
    if role != "tracts":  # a name or an acronym serves people better than a code
        filled.sort(key=lambda name: pd.api.types.is_numeric_dtype(layer[name]))
        filled = [name for name in filled if layer[name].map(label).nunique() > 1] or filled
    return _named_field(filled, role) or (filled[0] if filled and role in _FIELD_WORDS else "")


def _named_field(fields: list[str], role: str) -> str:
    patterns = _FIELD_WORDS.get(role, [])
    return next((name for one in patterns for name in fields if re.search(one, fold(name))), "")


def _table(path: Path, earlier: Sequence[Guess], year: int | None) -> Guess:
    source = TableSource(file=path)
    if year is not None and not _is_readable(source):
        dated = TableSource(file=path, year=year)
        source = dated if _is_readable(dated) else source
    kind: str = table_kind(source) or ""
    sectors = next((guess for guess in earlier if guess.role == "sectors" and guess.field), None)
    if kind in ("census", "") and sectors and _counts_sectors(source, sectors):
        kind = "sector_census"
    repeated = kind != "census" and any(guess.role == kind for guess in earlier)
    return Guess(source, "" if repeated else kind)


def _is_readable(source: TableSource) -> bool:
    try:
        read_census([source], Log())
    except InputError:
        return False
    return True


def _counts_sectors(source: TableSource, sectors: Guess) -> bool:
    assert sectors.layer is not None
    try:
        rows = read_sector_census(source, sectors.field, Log())["id"].unique().tolist()
    except InputError:
        return False
    matched = match_sectors(rows, sectors.layer[sectors.field].map(label))
    return len(matched) > max(1, len(rows) / 2)


def _of_use(guesses: list[Guess]) -> list[Guess]:
    """Take the role from a file that needs another which was not given."""
    roles = {guess.role for guess in guesses}
    if "estimates" in roles and "census" not in roles:  # a yearly series has the censuses in it
        return _of_use([replace(g, role="census") if g.role == "estimates" else g for g in guesses])
    return [
        guess if _NEEDS.get(guess.role, set()) <= roles else replace(guess, role="")
        for guess in guesses
    ]
