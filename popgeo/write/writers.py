"""The parts of a full output. Each writer is imported when it is needed: some are heavy."""

from collections.abc import Callable
from pathlib import Path

from popgeo.model.results import Results
from popgeo.write.tables import layer_tables, tables, write_csv

Writer = Callable[[Results, Path], None]
_GEOPACKAGE = "results.gpkg"


def _geopackage(results: Results, path: Path) -> None:
    from popgeo.write.gis.geopackage import write_geopackage

    write_geopackage(results, path)


def _project(results: Results, path: Path) -> None:
    from popgeo.write.gis.project import write_project

    write_project(results, path, _GEOPACKAGE)


def _report(results: Results, path: Path) -> None:
    from popgeo.write.report import write_report

    write_report(results, path)


def _workbook(results: Results, path: Path) -> None:
    from popgeo.write.workbook import write_workbook

    write_workbook(results, path)


def _figures(results: Results, folder: Path) -> None:
    from popgeo.write.figures.gallery import write_figures

    folder.mkdir()
    write_figures(results, folder)


def _tables(results: Results, folder: Path) -> None:
    folder.mkdir()
    for name, frame in (tables(results) | layer_tables(results)).items():
        write_csv(frame, folder / f"{name}.csv", results.language)


ONE_FILE: dict[str, Writer] = {".xlsx": _workbook, ".gpkg": _geopackage, ".html": _report}
FILES: dict[str, Writer] = {
    _GEOPACKAGE: _geopackage,
    "results.qgz": _project,
    "report.html": _report,
    "results.xlsx": _workbook,
}
PARTS: dict[str, Writer] = {"figures": _figures, "tables": _tables, **FILES}
