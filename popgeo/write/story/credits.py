"""The words that say where a map or a chart comes from."""

from pathlib import Path

from popgeo.language.text import Text, listing, translate
from popgeo.model.results import Results
from popgeo.version import __version__
from popgeo.write.story.labels import method_name, value_name


def basis(results: Results) -> Text:
    """The method that is mapped and, where there are several, the scenario."""
    method = method_name(results.method or "census")
    if len({paths.scenario for paths in results.paths}) < 2:
        return Text("method: {method}", method=method)
    scenario = value_name("scenario", results.scenario)
    return Text("method: {method}; scenario: {scenario}", method=method, scenario=scenario)


def credit_line(results: Results) -> Text:
    """The stated sources; the files' names too, unless the user has stated theirs."""
    credits = [
        translate(credit, results.language).strip().rstrip(".") for credit in results.credits
    ]
    files = _data_files([source.path for source in results.sources])
    if files and not results.study.report.sources:
        credits.insert(0, translate(listing(files, most=6), results.language))
    if not credits:
        credits = [translate(Text("the study's own data"), results.language)]
    return Text(
        "Source: {sources}. Made with popgeo {version}.",
        sources="; ".join(credits),
        version=__version__,
    )


def _data_files(paths: list[Path]) -> list[str]:
    """The study file and a shapefile's companions say nothing of where the data is from."""
    shapefiles = {path.with_suffix(""): path for path in paths if path.suffix.lower() == ".shp"}
    tables = (".csv", ".xls", ".xlsx", ".ods")
    named = (
        path if path.suffix.lower() in tables else shapefiles.get(path.with_suffix(""), path)
        for path in paths
    )
    return list(dict.fromkeys(path.name for path in named if path.suffix.lower() != ".toml"))
