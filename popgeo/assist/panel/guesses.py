"""`init`'s guesses for the layers that are open in QGIS, from a sample of each."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import geopandas as gpd

from popgeo.assist.draft import draft_study
from popgeo.assist.roles import Guess, guess_layer, in_role
from popgeo.land.capacity.land_use import PRESETS, preset_names
from popgeo.language.log import Log
from popgeo.language.text import Language
from popgeo.model.method_words import METHOD_WORDS
from popgeo.model.study import LayerSource, TableSource
from popgeo.pipeline.inputs.naming import Directory
from popgeo.read.census.reader import read_census

# These need a setting that the panel does not show, or are only yardsticks.
_NOT_OFFERED = ("comparison", "indicator", "no-change", "census")


def choices(language: Language) -> dict[str, Any]:
    methods = [[key, words.name] for key, words in METHOD_WORDS.items() if key not in _NOT_OFFERED]
    presets = zip(PRESETS.items(), preset_names(language), strict=True)
    return {
        "methods": methods,
        "presets": [[key, name, preset.density] for (key, preset), name in presets],
    }


def guess_from_screen(asked: Mapping[str, Any], language: Language) -> dict[str, Any]:
    """A draft's settings, in which a layer's `file` is its place in the request's list."""
    guesses: list[Guess] = []
    for number, sample in enumerate(asked["layers"]):
        layer = gpd.GeoDataFrame.from_features(sample["features"], crs="EPSG:4326")
        guess = Guess(LayerSource(file=Path(str(number)), layer=sample["name"]), "", layer)
        told = sample.get("role")
        guesses.append(in_role(guess, told) if told else guess_layer(guess, guesses, None))
    places = []
    if sources := [TableSource.model_validate(one) for one in asked.get("census", [])]:
        guesses += [Guess(source, "census") for source in sources]
        known = Directory.of(read_census(sources, Log())).places
        names = known["name"].where(known["uf"] == "", known["name"] + "/" + known["uf"])
        places = [[str(code), name] for code, name in zip(known["id"], names, strict=True)]
    draft = draft_study(guesses, Path(), Log(), language=language)
    return {"settings": draft.settings, "places": places}
