"""What is said and mapped of a study, worked out once for every writer."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from popgeo.language.text import Text
from popgeo.model.arrays import Mask
from popgeo.model.results import Results
from popgeo.model.variables import with_unit
from popgeo.write.outline import Outline
from popgeo.write.story import charts
from popgeo.write.story.blocks import Captioned, Gallery, Section, walk
from popgeo.write.story.credits import credit_line
from popgeo.write.story.findings import KeyFigure, findings, key_figures
from popgeo.write.story.labels import table_title
from popgeo.write.story.pictures import Map
from popgeo.write.story.table import Table
from popgeo.write.story.themes import Theme, themes

_Made = TypeVar("_Made")


@dataclass(frozen=True, eq=False)
class Story:
    results: Results
    _made: dict[str, Any] = field(default_factory=dict)

    def once(self, key: str, make: Callable[[], _Made]) -> _Made:
        """What one writer makes of the story, kept for the next."""
        if key not in self._made:
            self._made[key] = make()
        found: _Made = self._made[key]
        return found

    @cached_property
    def themes(self) -> dict[str, list[Theme]]:
        return themes(self.results)

    @cached_property
    def findings(self) -> list[Text]:
        return findings(self.results)

    @cached_property
    def key_figures(self) -> list[KeyFigure]:
        return key_figures(self.results)

    @cached_property
    def credit(self) -> Text:
        return credit_line(self.results)

    @cached_property
    def outline(self) -> Outline:
        from popgeo.write.story.sections import sections  # which ask this story for its maps

        return Outline.of(sections(self.results), self.results)

    @property
    def sections(self) -> list[Section]:
        return [*self.outline.main, *self.outline.appendix]

    @cached_property
    def pictures(self) -> list[Captioned]:
        """Those of the sections, and every other map and chart that is worth a file."""
        results = self.results
        layers = [(layer, theme.key) for layer, every in self.themes.items() for theme in every]
        bars = (charts.parts(results, layer) for layer in ("committees", "sectors"))
        more = [*maps(results, *layers).figures, *bars, charts.backtest(results)]
        more += [charts.scenarios(results), *charts.comparisons(results)]
        told = (one for one in walk(self.sections, Captioned) if not isinstance(one, Table))
        return list({one.name: one for one in (*more, *told) if one}.values())

    def theme(self, layer: str, key: str) -> Theme | None:
        return next((theme for theme in self.themes.get(layer, []) if theme.key == key), None)


def story_of(results: Results) -> Story:
    """The same story for the same results. It is kept on them, as a cached property would be."""
    story: Story = vars(results).setdefault("_story", Story(results))
    return story


def _drawn(results: Results, layer: str) -> Mask:
    geometry = results.layers[layer].features.geometry
    return np.asarray(~(geometry.isna() | geometry.is_empty))


def map_title(results: Results, layer: str, theme: Theme, what: str) -> str:
    """The layer, and `what` is shown of it, unless that is only the units themselves."""
    units = table_title(results, layer)
    if (layer, theme.key) == ("committees", "committee"):
        return units
    return Text("{layer}: {theme}", layer=units, theme=what)


def maps(results: Results, *wanted: tuple[str, str], **marks: Any) -> Gallery:
    """Those of the (layer, theme) pairs that the study has. One shape alone makes no map, nor
    does one value shared by all.
    """
    found = []
    for layer, key in wanted:
        theme = story_of(results).theme(layer, key)
        if theme is None or (drawn := _drawn(results, layer)).sum() < (
            1 if layer == "zones" else 2
        ):
            continue
        values = theme.last[drawn]
        # Whole people and homes leave a shared ratio differing in its last digit.
        is_shared = len(set(theme.last_classes[drawn])) == 1 and np.allclose(
            values, values[0], rtol=0.01
        )
        if np.isfinite(values).any() and (layer == "zones" or not is_shared):
            title = map_title(results, layer, theme, with_unit(theme.heading, theme.unit))
            note = Text("From yellow to brown, the darker class is the denser.")
            note_of_zoning = note if key == "class" else ""
            found.append(Map(f"map_{layer}_{key}", title, layer, theme, note=note_of_zoning))
    return Gallery(found, **marks)
