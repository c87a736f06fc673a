"""The line that says where a map or a chart comes from."""

from pathlib import Path

from popgeo.results import Results
from popgeo.text import Text, listing, translate
from popgeo.version import __version__

# The study file and a shapefile's companions say nothing of where the data is from.
_NOT_DATA = {".toml", ".dbf", ".shx", ".prj", ".cpg", ".qix", ".sbn", ".sbx", ".qmd", ".xml"}


def credit_line(results: Results) -> Text:
    """The stated sources; the files' names too, unless the user has stated theirs."""
    credits = [
        translate(credit, results.language).strip().rstrip(".") for credit in results.credits
    ]
    files = dict.fromkeys(
        Path(s.path).name for s in results.sources if s.path.suffix.lower() not in _NOT_DATA
    )
    if files and not results.study.report.sources:
        credits.insert(0, translate(listing(files, most=6), results.language))
    if not credits:
        credits = [translate(Text("the study's own data"), results.language)]
    return Text(
        "Source: {sources}. Made with popgeo {version}.",
        sources="; ".join(credits),
        version=__version__,
    )
