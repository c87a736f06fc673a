"""What a figure's SVG holds, measured as a viewer would lay it out."""

import re
from typing import NamedTuple
from xml.etree import ElementTree

import numpy as np
import shapely
from matplotlib.font_manager import FontProperties, fontManager
from matplotlib.textpath import TextPath

from popgeo.write.story.palettes import FONTS

SVG = "{http://www.w3.org/2000/svg}"
INSTALLED = [name for name in FONTS if name in fontManager.get_font_names()]


class Word(NamedTuple):
    text: str
    size: float
    box: shapely.Geometry  # of its ink


def _placed(element, offset=(0, 0)):
    if found := re.fullmatch(r"translate\((\S+) (\S+)\)", element.get("transform", "")):
        offset = np.add(offset, [float(found[1]), float(found[2])])
    yield element, offset
    for inner in element:
        yield from _placed(inner, offset)


def words(svg):
    found = []
    for text, (right, down) in _placed(ElementTree.fromstring(svg)):
        if text.tag == f"{SVG}text" and text.get("class") != "halo":
            size = float(text.get("font-size"))
            font = FontProperties(family=INSTALLED, weight=text.get("font-weight", "normal"))
            ink = TextPath((0, 0), text.text.replace("$", r"\$"), size, font).vertices
            width = ink[:, 0].max()
            x = float(text.get("x")) + right
            x -= width * {"start": 0, "middle": 0.5, "end": 1}[text.get("text-anchor")]
            y = float(text.get("y")) + down
            found.append(Word(text.text, size, shapely.box(x, y - 0.7 * size, x + width, y)))
    return found


def said(svg):
    texts = ElementTree.fromstring(svg).iter(f"{SVG}text")
    return [text.text for text in texts if text.get("class") != "halo"]


def paths(svg, **attributes):
    """The points of each line or ring of the paths that have these attributes."""
    found = []
    for path, offset in _placed(ElementTree.fromstring(svg)):
        if path.tag == f"{SVG}path" and attributes.items() <= path.attrib.items():
            for part in path.get("d").split("M")[1:]:
                steps = np.array(re.findall(r"-?\d+", part), float).reshape(-1, 2)
                found.append(steps.cumsum(axis=0)[1:] / 10 + offset)
    return found


def assert_legible(svg):
    """No word is under 8 pt, off the picture, or over another."""
    _, _, width, height = map(float, ElementTree.fromstring(svg).get("viewBox").split())
    every, page = words(svg), shapely.box(-0.5, -0.5, width + 0.5, height + 0.5)
    assert width == 453.6  # 16 cm
    assert min(word.size for word in every) >= 8
    assert [word.text for word in every if not page.contains(word.box)] == []
    boxes = [word.box for word in every]
    pairs = shapely.STRtree(boxes).query(boxes, predicate="intersects").T
    assert [(every[a].text, every[b].text) for a, b in pairs if a < b] == []
