"""The folium map, as pieces for our own page, with Leaflet inlined and nothing linked."""

import re
from dataclasses import dataclass
from pathlib import Path

from markupsafe import Markup

_LINKED_IMAGE = re.compile(r"[\w-]+:\s*url\([^)]*\);")
_SOURCE_MAP = re.compile(r"//# sourceMappingURL=\S+")


@dataclass(frozen=True)
class MapParts:
    variable: str  # also the id of the map's element
    library: Markup
    styles: Markup
    script: Markup


def map_parts(*, base_map: bool) -> MapParts:
    import folium
    from xstatic.pkg import leaflet

    drawn = folium.Map(
        tiles=None,
        prefer_canvas=True,
        zoom_control=False,  # the page adds one in its own language
        zoom_snap=0,
        scroll_wheel_zoom=False,
        attribution_control=base_map,
    )
    drawn.options |= {"min_zoom": 1, "max_zoom": 21}  # as arguments, they only reach the tiles
    drawn.default_js, drawn.default_css = [], []
    drawn._id = "popgeo"  # folium's own is random, and the same study should give the same page
    if base_map:
        tiles = folium.TileLayer("OpenStreetMap", max_zoom=21, max_native_zoom=19)
        tiles._id = "base"
        tiles.add_to(drawn)
    # Only the script is taken: folium's header would fill the window and stop phones zooming.
    figure = drawn.get_root()
    figure.render()
    folder = Path(leaflet.BASE_DIR)
    return MapParts(
        drawn.get_name(),
        Markup(_SOURCE_MAP.sub("", (folder / "leaflet.js").read_text(encoding="utf-8"))),
        Markup(_LINKED_IMAGE.sub("", (folder / "leaflet.css").read_text(encoding="utf-8"))),
        Markup(figure.script.render()),  # type: ignore[attr-defined]
    )
