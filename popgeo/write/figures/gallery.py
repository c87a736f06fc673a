"""Each picture of the story, drawn once: bare for the documents, and titled for figures/."""

from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property, partial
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

    @cached_property
    def pixels(self) -> Image.Image:
        return Image.fromarray(self.canvas.pixels())


def svg_of(results: Results, picture: Captioned) -> str:
    """16 cm wide, with its legend, but with no title or source: a caption has those."""
    return _drawing(results, picture).canvas.svg(plain(picture.title, results.language))


def png_of(results: Results, picture: Captioned) -> bytes:
    """The same, as pixels."""
    drawing = _drawing(results, picture)
    return drawing.png.result() if drawing.png else _png([drawing.pixels])


def write_figures(results: Results, folder: Path) -> None:
    """Write every picture as a PNG and an SVG."""
    story, packed = story_of(results), {}
    packer = ThreadPoolExecutor(1)  # Pillow packs one picture while the next is drawn
    for picture in story.pictures:
        folder.mkdir(parents=True, exist_ok=True)
        body, page = _drawing(results, picture), Canvas(0)
        parts = [_head(results, picture), body, _foot(results, picture.note)]
        packed[picture.name] = packer.submit(_png, [part.pixels for part in parts])
        for part in parts:
            page.place(part.canvas, 0, page.height)
            page.height += part.canvas.height
        markup = page.svg(plain(picture.title, results.language))
        (folder / f"{picture.name}.svg").write_text(markup, encoding="utf-8", newline="\n")
    told = {block.name for block in walk(story.sections, Captioned)}
    for picture in story.pictures:
        if picture.name in told:  # for the chapter, which is written later
            body = _drawing(results, picture)
            body.png = packer.submit(_png, [body.pixels])
    packer.shutdown(wait=False)
    for name, content in packed.items():
        (folder / f"{name}.png").write_bytes(content.result())


def _png(strips: list[Image.Image]) -> bytes:
    """The strips, of one width, from the top down."""
    page, top = Image.new("RGB", (strips[0].width, sum(one.height for one in strips))), 0
    for strip in strips:
        page.paste(strip, (0, top))
        top += strip.height
    file = BytesIO()
    page.save(file, "PNG", dpi=(DPI, DPI), compress_level=2)
    return file.getvalue()


def _drawing(results: Results, picture: Captioned) -> _Drawing:
    def draw() -> _Drawing:
        body = _draw(results, picture)
        padded = Canvas(body.height + _ABOVE_PT)
        padded.place(body, 0, _ABOVE_PT)
        return _Drawing(padded)

    return story_of(results).once(f"picture {picture.name}", draw)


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
            of_layer = partial(maps.Maps, results, picture.layer)
            return story_of(results).once(f"layer {picture.layer}", of_layer).draw(picture)
    raise TypeError(f"no way to draw a {type(picture).__name__}")


def _head(results: Results, picture: Captioned) -> _Drawing:
    about = results.title
    if isinstance(picture, Map) and _is_projected(results, picture):
        about = Text("{study} · {basis}", study=about, basis=basis(results))
    return _lettered(results, 2, (picture.title, _TITLE_PT, 3), (about, 9, 2))


def _foot(results: Results, note: str) -> _Drawing:
    """Most pictures have no note, and share theirs."""
    story, key = story_of(results), f"foot {plain(note, results.language)}"
    texts = (note, SIZE_PT, 4), (story.credit, SIZE_PT, 8)
    return story.once(key, lambda: _lettered(results, 3, *texts))


def _lettered(results: Results, above_pt: float, *texts: tuple[str, float, int]) -> _Drawing:
    """Each text comes with its size, and the most lines that it may take."""
    canvas = Canvas(above_pt)
    for text, size, most in texts:
        bold = size == _TITLE_PT
        for line in wrapped(plain(text, results.language), WIDTH_PT - 2, most, size, bold):
            looks = {"bold": True} if bold else {"colour": GREY}
            canvas.write(0.5, canvas.height + 0.65 * size, line, size=size, **looks)
            canvas.height += 1.3 * size
    canvas.height += 2
    return _Drawing(canvas)


def _is_projected(results: Results, picture: Map) -> bool:
    is_timed = picture.theme.years is not None or picture.theme.key == "year_full"
    return is_timed and results.mapped(LEVELS[picture.layer]) is not None
