"""What is said and mapped of a study, worked out once for every writer."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from popgeo.language.text import Text
from popgeo.model.results import Results
from popgeo.write.story.blocks import Gallery, Section
from popgeo.write.story.credits import credit_line
from popgeo.write.story.findings import KeyFigure, findings, key_figures
from popgeo.write.story.headline import year_name
from popgeo.write.story.labels import TABLE_TITLES
from popgeo.write.story.pictures import Map
from popgeo.write.story.themes import Theme, themes


@dataclass(frozen=True, eq=False)
class Story:
    results: Results
    drawn: dict[str, Any] = field(default_factory=dict)  # pictures, by name, for the next writer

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
    def sections(self) -> list[Section]:
        from popgeo.write.story.sections import SECTIONS  # which ask this story for its maps

        return [section for tell in SECTIONS if (section := tell(self.results)).blocks]

    def theme(self, layer: str, key: str) -> Theme | None:
        return next((theme for theme in self.themes.get(layer, []) if theme.key == key), None)


def story_of(results: Results) -> Story:
    """The same story for the same results. It is kept on them, as a cached property would be."""
    story: Story = vars(results).setdefault("_story", Story(results))
    return story


def shapes(results: Results, layer: str) -> int:
    return int((~results.layers[layer].features.geometry.dropna().is_empty).sum())


def maps(results: Results, *wanted: tuple[str, str], **marks: bool) -> Gallery:
    """Those of the (layer, theme) pairs that the study has, and that show more than one shape."""
    found = []
    for layer, key in wanted:
        theme = story_of(results).theme(layer, key)
        if theme and shapes(results, layer) > 1:
            title = Text("{layer}: {theme}", layer=TABLE_TITLES[layer], theme=theme.title)
            if theme.years is not None:
                year = year_name(results, theme.years[-1])
                title = Text("{title}, {year}", title=title, year=year)
            found.append(Map(f"map_{layer}_{key}", title, layer, theme))
    return Gallery(found, **marks)
