"""Each picture of the story, drawn once: bare for the documents, and titled for figures/."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property
from io import BytesIO
from pathlib import Path

from PIL import Image

from popgeo.language.text import Text
from popgeo.model.results import Results
from popgeo.write.figures import bars, charts, maps
from popgeo.write.figures.canvas import DPI, GREY, WIDTH_PT, Canvas
from popgeo.write.figures.lettering import SIZE_PT, plain, wrapped
from popgeo.write.story.blocks import Captioned
from popgeo.write.story.credits import basis
from popgeo.write.story.pictures import Bars, Chart, Locator, Map, Panels, Pyramid
from popgeo.write.story.story import story_of
from popgeo.write.story.themes import LEVELS

_TITLE_PT = 11


@dataclass(frozen=True)
class _Drawing:
    canvas: Canvas

    @cached_property
    def pixels(self) -> Image.Image:
        return self.canvas.pixels()


def svg_of(results: Results, picture: Captioned) -> str:
    """16 cm wide, with its legend, but with no title or source: a caption has those."""
    return _drawing(results, picture).canvas.svg(plain(picture.title, results.language))


def png_of(results: Results, picture: Captioned) -> bytes:
    """The same, as pixels."""
    return _packed(_drawing(results, picture).pixels)


def write_figures(results: Results, folder: Path) -> list[Path]:
    """Write every picture as a PNG and an SVG, and return the files."""
    written, packed = [], {}
    with ThreadPoolExecutor(1) as packer:  # Pillow packs one picture while the next is drawn
        for picture in story_of(results).pictures:
            folder.mkdir(parents=True, exist_ok=True)
            page, pixels = _titled(results, picture)
            png, svg = (folder / f"{picture.name}.{kind}" for kind in ("png", "svg"))
            packed[png] = packer.submit(_packed, pixels)
            markup = page.svg(plain(picture.title, results.language))
            svg.write_text(markup, encoding="utf-8", newline="\n")
            written += [png, svg]
    for png, content in packed.items():
        png.write_bytes(content.result())
    return written


def _drawing(results: Results, picture: Captioned) -> _Drawing:
    drawn, key = story_of(results).drawn, f"picture {picture.name}"
    if key not in drawn:
        drawn[key] = _Drawing(_draw(results, picture))
    found: _Drawing = drawn[key]
    return found


def _draw(results: Results, picture: Captioned) -> Canvas:
    match picture:
        case Chart():
            return charts.chart(picture, results.language)
        case Panels():
            return charts.panels(picture, results.language)
        case Bars():
            return bars.bars(picture, results.language)
        case Pyramid():
            return bars.pyramids(picture, results.language)
        case Locator():
            return maps.locator(picture, results)
        case Map():
            drawn, key = story_of(results).drawn, f"layer {picture.layer}"
            layer: maps.Maps = drawn.get(key) or maps.Maps(results, picture.layer)
            drawn[key] = layer
            return layer.draw(picture)
    raise TypeError(f"no way to draw a {type(picture).__name__}")


def _titled(results: Results, picture: Captioned) -> tuple[Canvas, Image.Image]:
    head, foot, about = Canvas(2), Canvas(3), results.title
    is_projected = isinstance(picture, Map) and (
        picture.theme.years is not None or picture.theme.key == "year_full"
    )
    if isinstance(picture, Map) and is_projected and results.mapped(LEVELS[picture.layer]):
        about = Text("{study} · {basis}", study=about, basis=basis(results))
    for strip, text, size, most in (
        (head, picture.title, _TITLE_PT, 3),
        (head, about, 9, 2),
        (foot, picture.note, SIZE_PT, 4),
        (foot, story_of(results).credit, SIZE_PT, 8),
    ):
        bold = size == _TITLE_PT
        for line in wrapped(plain(text, results.language), WIDTH_PT - 2, most, size, bold):
            looks = {"bold": True} if bold else {"colour": GREY}
            strip.write(0.5, strip.height + 0.65 * size, line, size=size, **looks)
            strip.height += 1.3 * size
    head.height += 5
    foot.height += 2

    body, page = _drawing(results, picture), Canvas(0)
    parts = [(head, head.pixels()), (body.canvas, body.pixels), (foot, foot.pixels())]
    pixels = Image.new("RGB", (body.pixels.width, sum(part.height for _, part in parts)), None)
    top = 0
    for canvas, part in parts:
        page.place(canvas, 0, page.height)
        pixels.paste(part, (0, top))
        page.height, top = page.height + canvas.height, top + part.height
    return page, pixels


def _packed(pixels: Image.Image) -> bytes:
    file = BytesIO()
    pixels.save(file, "PNG", dpi=(DPI, DPI), compress_level=2)
    return file.getvalue()
