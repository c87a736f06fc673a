"""The words that say where a number comes from, and what a public audience is spared."""

import re
from pathlib import Path
from typing import Any

from popgeo.language.text import Text, listing, translate
from popgeo.model.results import Results, Source
from popgeo.version import __version__
from popgeo.write.story.labels import joined, method_name, value_name

VON_SPERLING = (
    "VON SPERLING, M. Introdução à qualidade das águas e ao tratamento de esgotos. 4. ed. "
    "Belo Horizonte: UFMG, 2014."
)
_MUNICIPALITY = re.compile(r"[1-5]\d{6}")
_IBGE_YEARS = {1940, 1950, 1960, 1970, 1980, 1991, 1996, 2000, 2007, 2010, 2022}


def basis(results: Results) -> Text:
    """The method that is mapped and, where there are several, the scenario."""
    method = method_name(results.method or "census")
    if len({paths.scenario for paths in results.paths}) < 2:
        return Text("method: {method}", method=method)
    scenario = value_name("scenario", results.scenario)
    return Text("method: {method}; scenario: {scenario}", method=method, scenario=scenario)


def is_public(results: Results) -> bool:
    return results.study.report.audience == "public"


def ibge_years(results: Results) -> list[int]:
    """The years counted, if they are IBGE's: nobody else counts Brazil's municipalities in them."""
    census = results.census
    if census is None or census.empty:
        return []
    if not all(map(_MUNICIPALITY.fullmatch, census["id"].unique())):
        return []
    years = sorted(map(int, census["year"].unique()))
    return years if set(years) <= _IBGE_YEARS else []


def publishers(results: Results) -> list[str]:
    """Whose the data is: as the user states, and failing that as far as popgeo can tell."""
    known = [] if results.study.report.sources else _known_publishers(results)
    said = (translate(one, results.language) for one in (*known, *results.credits))
    return list(dict.fromkeys(one.strip().rstrip(".") for one in said))


def uncredited(results: Results) -> list[str]:
    """The data files whose publisher is unknown, if the user has stated no source."""
    if results.study.report.sources:
        return []
    known = _of_census(results)
    unknown = (one.path for one in results.sources if not one.publisher and one.path not in known)
    return _data_files(list(unknown))


def signed(results: Results) -> list[Source]:
    """The files that name their publisher, but for the censuses, which are credited as such."""
    known = _of_census(results)
    return [one for one in results.sources if one.publisher and one.path not in known]


def credit_line(results: Results) -> Text:
    """For a figure that stands alone. A file is named only if nothing better is known of it."""
    credits = publishers(results)
    if (files := uncredited(results)) and not is_public(results):
        credits.append(translate(listing(files, most=6), results.language))
    return Text(
        "Source: {sources}. Made with popgeo {version}.",
        sources="; ".join(credits) or Text("the study's own data"),
        version=__version__,
    )


def of_counts(results: Results) -> str:
    """The source under a table of the censuses."""
    if ibge_years(results) and not results.study.report.sources:
        return Text("IBGE, demographic censuses")
    return _stated(results) or Text("the study's own data")


def of_results(results: Results, *others: str, with_people: bool = True) -> Text:
    """The source under what popgeo worked out, from the censuses and `others` ("from the…")."""
    data = [*([Text("from IBGE")] if with_people and ibge_years(results) else []), *others]
    if stated := _stated(results):
        return Text("prepared by the authors, from: {sources}", sources=stated)
    if not data:
        return Text("prepared by the authors")
    return Text("prepared by the authors, with data {of}", of=joined(data))


def of_land(results: Results, *, with_people: bool = True) -> Text:
    """The same where the zoning or the sectors enter, which are not IBGE's."""
    data = [] if results.classes is None else [Text("from the zoning")]
    data += [Text("from the city's subdivision")] if results.study.sectors else []
    return of_results(results, *data, with_people=with_people)


def assumptions(results: Results) -> list[tuple[Text, str]]:
    """A public audience is told that a file was used, and not its name."""
    names = {source.path.name for source in results.sources} if is_public(results) else set()

    def unnamed(value: Any) -> Any:
        if isinstance(value, Text):
            return Text(value.template, **{key: unnamed(one) for key, one in value.values.items()})
        if isinstance(value, list | tuple):
            return [unnamed(one) for one in value]
        return Text("the authors' data") if isinstance(value, str) and value in names else value

    return [(label, unnamed(value)) for label, value in results.assumptions]


def _stated(results: Results) -> str:
    return "; ".join(one.strip().rstrip(".") for one in results.study.report.sources)


def _of_census(results: Results) -> set[Path]:
    """The files of what only a census counts, if the census is IBGE's."""
    study = results.study
    if not ibge_years(results):
        return set()
    tables = [part.files for part in (study.census, study.households, study.ages) if part]
    return {table.file for of_part in tables for table in of_part}


def _known_publishers(results: Results) -> list[Text]:
    known = [Text("Population: IBGE, demographic censuses.")] if ibge_years(results) else []
    return known + [
        Text("{role}: {who}", role=one.role, who=one.publisher) for one in signed(results)
    ]


def _data_files(paths: list[Path]) -> list[str]:
    """The study file and a shapefile's companions say nothing of where the data is from."""
    shapefiles = {path.with_suffix(""): path for path in paths if path.suffix.lower() == ".shp"}
    tables = (".csv", ".xls", ".xlsx", ".ods")
    named = (
        path if path.suffix.lower() in tables else shapefiles.get(path.with_suffix(""), path)
        for path in paths
    )
    return list(dict.fromkeys(path.name for path in named if path.suffix.lower() != ".toml"))
