"""Open a folder's results in QGIS and print what it sees, as JSON. Run by the system's Python.

python3 qgis_probe.py FOLDER...   (it leaves QGIS's renderings in each folder)
"""

import json
import sys
from pathlib import Path

from qgis import core
from qgis.gui import QgsLayerTreeMapCanvasBridge, QgsMapCanvas
from qgis.PyQt.QtCore import QDate, QDateTime, QSize, Qt, QTime
from qgis.PyQt.QtXml import QDomDocument


def rendered(layers, extent, crs, path, frame=None):
    """The number of pixels of each colour."""
    settings = core.QgsMapSettings()
    settings.setLayers(layers)
    settings.setDestinationCrs(crs)
    settings.setOutputSize(QSize(900, 700))
    settings.setExtent(extent)
    if frame is not None:
        settings.setIsTemporal(True)
        settings.setTemporalRange(frame)
    context = core.QgsExpressionContext()
    context.appendScope(core.QgsExpressionContextUtils.mapSettingsScope(settings))
    settings.setExpressionContext(context)
    job = core.QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    image = job.renderedImage()
    image.save(str(path))
    counts = {}
    for x in range(0, 900, 10):
        for y in range(0, 700, 10):
            colour = image.pixelColor(x, y).name()
            counts[colour] = counts.get(colour, 0) + 1
    return counts


def painted(layer):
    """Each feature's colour, by id; None where QGIS would draw nothing."""
    context = core.QgsRenderContext()
    renderer = layer.renderer().clone()
    renderer.startRender(context, layer.fields())
    colours = {}
    for feature in layer.getFeatures():
        context.expressionContext().setFeature(feature)
        symbol = renderer.symbolForFeature(feature, context)
        colours[feature["id"]] = symbol and symbol.color().name()
    renderer.stopRender(context)
    return colours


def styles(layer):
    count, ids, names, *_ = layer.listStylesInDatabase()
    found = {}
    for style, name in zip(ids[:count], names[:count], strict=True):
        xml = QDomDocument()
        xml.setContent(layer.getStyleFromDatabase(style)[0])
        copy = layer.clone()
        assert copy.importNamedStyle(xml)[0]
        legend = [item.label() for item in copy.renderer().legendSymbolItems()]
        found[name] = {"colours": painted(copy), "legend": legend}
    return found


def in_frame(layer, frame):
    context = core.QgsVectorLayerTemporalContext()
    context.setLayer(layer)
    expression = layer.temporalProperties().createFilterString(context, frame)
    return [[f["id"], f["year"], f["population"] or 0] for f in layer.getFeatures(expression)]


def layer_facts(folder, name):
    layer = core.QgsVectorLayer(f"{folder / 'results.gpkg'}|layername={name}", name, "ogr")
    layer.loadDefaultStyle()  # as the desktop does; the constructor leaves out the time settings
    facts = {
        "valid": layer.isValid(),
        "count": layer.featureCount(),
        "aliases": layer.attributeAliases(),
        "abstract": layer.metadata().abstract(),
    }
    if layer.isSpatial():
        facts |= {
            "crs": layer.crs().authid(),
            "renderer": layer.renderer().type(),
            "labelled": layer.labelsEnabled(),
            "pixels": rendered([layer], layer.extent(), layer.crs(), folder / f"qgis_{name}.png"),
        }
        if not layer.temporalProperties().isActive():
            facts |= {"colours": painted(layer), "styles": styles(layer)}
    return facts


def project_facts(folder):
    project = core.QgsProject.instance()
    canvas = QgsMapCanvas()
    canvas.setObjectName("theMapCanvas")
    bridge = QgsLayerTreeMapCanvasBridge(project.layerTreeRoot(), canvas)
    bridge.setAutoSetupOnFirstLayer(False)
    loaded = project.read(str(folder / "results.qgz"))
    nodes = project.layerTreeRoot().findLayers()
    visible = [node.layer() for node in nodes if node.isVisible() and node.layer().isSpatial()]
    extent = canvas.extent()
    facts = {
        "loaded": loaded,
        "title": project.title(),
        "crs": project.crs().authid(),
        "groups": [node.name() for node in project.layerTreeRoot().children()],
        "layers": [[n.name(), n.layer().source(), n.layer().isValid()] for n in nodes],
        "visible": [layer.name() for layer in visible],
        "in_view": [
            extent.contains(layer.extent()) for layer in visible if "=surr" not in layer.source()
        ],
        "pixels": rendered(visible, extent, project.crs(), folder / "qgis_project.png")
        if visible
        else {},
    }
    timed = next((n.layer() for n in nodes if n.layer().temporalProperties().isActive()), None)
    if timed is not None:
        slider, settings = core.QgsTemporalNavigationObject(), project.timeSettings()
        slider.setTemporalExtents(settings.temporalRange())
        slider.setFrameDuration(core.QgsInterval(settings.timeStep(), settings.timeStepUnit()))
        last = timed.maximumValue(timed.fields().indexOf("start_date")).year()
        year = [QDateTime(QDate(y, 1, 1), QTime(0, 0), Qt.UTC) for y in (last, last + 1)]
        frames = [slider.dateTimeRangeForFrameNumber(number) for number in (0, 1)]
        frames.append(core.QgsDateTimeRange(*year, True, False))
        facts["frames"] = [in_frame(timed, frame) for frame in frames]
        facts["frame_pixels"] = rendered(
            [timed], extent, project.crs(), folder / "qgis_frame.png", frames[1]
        )
    project.clear()
    return facts


def main():
    application = core.QgsApplication([], True)
    application.initQgis()
    messages = []

    def note(message, tag, level):
        if level in (core.Qgis.Warning, core.Qgis.Critical):
            messages.append(f"{tag}: {message}")

    application.messageLog().messageReceived.connect(note)
    seen = {}
    for folder in map(Path, sys.argv[1:]):
        messages.clear()
        provider = core.QgsProviderRegistry.instance().providerMetadata("ogr")
        names = [found.name() for found in provider.querySublayers(str(folder / "results.gpkg"))]
        layers = {name: layer_facts(folder, name) for name in names if name != "layer_styles"}
        seen[folder.name] = {
            "layers": layers,
            "project": project_facts(folder),
            "messages": list(messages),
        }
    print(json.dumps(seen), flush=True)
    application.exitQgis()


if __name__ == "__main__":
    main()
