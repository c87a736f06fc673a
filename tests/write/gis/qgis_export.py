"""Export every print layout of a project, and print what QGIS says. Run by the system's Python.

python3 qgis_export.py FOLDER...   (it leaves layout0.pdf and so on in each folder)
"""

import json
import sys
from pathlib import Path

from qgis import core


def exported(layout, path):
    settings = core.QgsLayoutExporter.PdfExportSettings()
    settings.textRenderFormat = core.QgsRenderContext.TextFormatAlwaysText
    if layout.atlas().enabled():
        outcome, _ = core.QgsLayoutExporter.exportToPdf(layout.atlas(), str(path), settings)
    else:
        outcome = core.QgsLayoutExporter(layout).exportToPdf(str(path), settings)
    items = [item for item in layout.items() if isinstance(item, core.QgsLayoutItem)]
    page = layout.pageCollection().page(0).pageSize()
    return {
        "file": str(path),
        "done": outcome == core.QgsLayoutExporter.Success,
        "boxes": {item.id(): item.sceneBoundingRect().getCoords() for item in items},
        "north": not layout.itemById("north").isMissingImage(),
        "scale": layout.itemById("map").scale(),
        "page": [page.width(), page.height()],
    }


def main():
    application = core.QgsApplication([], True)
    application.initQgis()
    project, seen = core.QgsProject.instance(), {}
    for folder in map(Path, sys.argv[1:]):
        project.read(str(folder / "results.qgz"))
        layouts = enumerate(project.layoutManager().printLayouts())
        labelled = [one for one in project.mapLayers().values() if one.labeling()]
        seen[folder.name] = {
            "layouts": {one.name(): exported(one, folder / f"layout{n}.pdf") for n, one in layouts},
            "weights": {
                one.name(): one.labeling().settings().format().font().weight() for one in labelled
            },
        }
        project.clear()
    print(json.dumps(seen), flush=True)
    application.exitQgis()


if __name__ == "__main__":
    main()
