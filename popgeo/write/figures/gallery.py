"""Maps and charts as PNG and SVG, for reports written in a word processor."""

import warnings
from itertools import chain
from pathlib import Path

from popgeo.model.results import Results


def write_figures(results: Results, folder: Path) -> list[Path]:
    """Write every figure that the results allow, and return the files."""
    import matplotlib

    from popgeo.write.figures.charts import charts
    from popgeo.write.figures.maps import maps
    from popgeo.write.figures.page import SETTINGS

    written = []
    with matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()  # a caller's own style must not change ours
        matplotlib.rcParams.update(SETTINGS)
        # Such a letter shows as a box in the PNG, and as itself in the SVG.
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        for name, page in chain(maps(results), charts(results)):
            folder.mkdir(parents=True, exist_ok=True)
            written += page.save(folder, name)
    return written
