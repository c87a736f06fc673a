"""The parts of a full output. Each writer is imported when it is needed: some are heavy."""

from collections.abc import Callable
from pathlib import Path
from pkgutil import resolve_name

from popgeo.model.results import Results
from popgeo.write.tables import layer_tables, tables, write_csv

Writer = Callable[[Results, Path], None]
_GEOPACKAGE = "results.gpkg"


def _late(function: str, *more: str) -> Writer:
    return lambda results, path: resolve_name(f"popgeo.write.{function}")(results, path, *more)


def _tables(results: Results, folder: Path) -> None:
    folder.mkdir()
    for name, frame in (tables(results) | layer_tables(results)).items():
        write_csv(frame, folder / f"{name}.csv", results.language)


FILES: dict[str, Writer] = {
    _GEOPACKAGE: _late("gis.geopackage:write_geopackage"),
    "results.qgz": _late("gis.project:write_project", _GEOPACKAGE),
    "report.html": _late("report:write_report"),
    "report.docx": _late("chapter:write_chapter"),
    "results.xlsx": _late("workbook:write_workbook"),
}
ONE_FILE = {Path(name).suffix: write for name, write in FILES.items() if name != "results.qgz"}
PARTS = {"figures": _late("figures.gallery:write_figures"), "tables": _tables, **FILES}
