"""Each picture of the story, drawn once: bare for the documents, and titled for figures/."""

from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path

from PIL import Image

from popgeo.language.text import Text
from popgeo.model.results import Results
from popgeo.write.figures import bars, charts, maps
from popgeo.write.figures.canvas import DPI, GREY, WIDTH_PT, Canvas
from popgeo.write.figures.lettering import SIZE_PT, plain, wrapped
from popgeo.write.story.blocks import Captioned, walk
from popgeo.write.story.credits import basis
from popgeo.write.story.pictures import Bars, Chart, Locator, Map, Panels, Pyramid
from popgeo.write.story.story import story_of
from popgeo.write.story.themes import LEVELS

_TITLE_PT = 11
_ABOVE_PT = 3  # clear of a caption


@dataclass
class _Drawing:
    canvas: Canvas
    png: Future[bytes] | None = None


def svg_of(results: Results, picture: Captioned) -> str:
    """16 cm wide, with its legend, but with no title or source: a caption has those."""
    return _drawing(results, picture).canvas.svg(plain(picture.title, results.language))


def png_of(results: Results, picture: Captioned) -> bytes:
    """The same, as pixels."""
    drawing = _drawing(results, picture)
    return drawing.png.result() if drawing.png else _packed(drawing.canvas.pixels())


def write_figures(results: Results, folder: Path) -> list[Path]:
    """Write every picture as a PNG and an SVG, and return the files."""
    story, written, packed, bare = story_of(results), [], {}, []
    told = {block.name for block in walk(story.sections, Captioned)}
    packer = ThreadPoolExecutor(1)  # Pillow packs one picture while the next is drawn
    for picture in story.pictures:
        folder.mkdir(parents=True, exist_ok=True)
        drawing = _drawing(results, picture)
        body = drawing.canvas.pixels()
        page, pixels = _titled(results, picture, drawing.canvas, body)
        png, svg = (folder / f"{picture.name}.{kind}" for kind in ("png", "svg"))
        packed[png] = packer.submit(_packed, pixels)
        markup = page.svg(plain(picture.title, results.language))
        svg.write_text(markup, encoding="utf-8", newline="\n")
        written += [png, svg]
        bare += [(drawing, body)] * (picture.name in told)
    for drawing, body in bare:  # for the chapter, which is written later
        drawing.png = packer.submit(_packed, body)
    packer.shutdown(wait=False)
    for png, content in packed.items():
        png.write_bytes(content.result())
    return written


def _drawing(results: Results, picture: Captioned) -> _Drawing:
    drawn, key = story_of(results).drawn, f"picture {picture.name}"
    if key not in drawn:
        body = _draw(results, picture)
        padded = Canvas(body.height + _ABOVE_PT)
        padded.place(body, 0, _ABOVE_PT)
        drawn[key] = _Drawing(padded)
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


def _titled(
    results: Results, picture: Captioned, bare: Canvas, body: Image.Image
) -> tuple[Canvas, Image.Image]:
    head, foot, about = Canvas(2), Canvas(3), results.title
    if isinstance(picture, Map) and _is_projected(results, picture):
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
    head.height += 2
    foot.height += 2

    page = Canvas(0)
    parts = [(head, head.pixels()), (bare, body), (foot, foot.pixels())]
    pixels = Image.new("RGB", (body.width, sum(part.height for _, part in parts)), None)
    top = 0
    for canvas, part in parts:
        page.place(canvas, 0, page.height)
        pixels.paste(part, (0, top))
        page.height, top = page.height + canvas.height, top + part.height
    return page, pixels


def _is_projected(results: Results, picture: Map) -> bool:
    is_timed = picture.theme.years is not None or picture.theme.key == "year_full"
    return is_timed and results.mapped(LEVELS[picture.layer]) is not None


def _packed(pixels: Image.Image) -> bytes:
    file = BytesIO()
    pixels.save(file, "PNG", dpi=(DPI, DPI), compress_level=2)
    return file.getvalue()
