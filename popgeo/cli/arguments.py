"""The commands and their flags."""

import argparse
import re
from collections.abc import Callable, Sequence
from pathlib import Path

from popgeo.cli.parser import Parser
from popgeo.language.text import LANGUAGE_SPELLINGS, LANGUAGES, Language, Text
from popgeo.version import __version__


def parse(words: Sequence[str], language: Language) -> argparse.Namespace | None:
    """The command to run; None when there is none, and the help or the version was printed."""
    parser = Parser(prog="popgeo", language=language)
    parser.description = parser.say(
        Text("Population projections and zoning capacity, from census tables and GIS layers.")
    )
    parser.epilog = parser.say(Text('Start with "popgeo demo". Each command has its own --help.'))
    parser.add(
        "--version",
        action="version",
        version=f"popgeo {__version__}",
        help=Text("show the version"),
    )
    _language(parser)
    commands = parser.add_subparsers(
        title=parser.say(Text("commands")), dest="command", metavar=parser.say(Text("COMMAND"))
    )
    for name, summary, add_arguments in _commands():
        said = parser.say(summary)
        command = commands.add_parser(name, help=said, description=said, language=language)
        add_arguments(command)
        _language(command)
    try:
        arguments = parser.parse_args(words)
    except SystemExit:
        return None
    if arguments.command is None:
        parser.print_help()
        return None
    return arguments


def _commands() -> list[tuple[str, Text, Callable[[Parser], None]]]:
    return [
        ("demo", Text("run the two bundled studies"), _demo),
        ("init", Text("write a study and a land-use table for your files"), _init),
        ("check", Text("list every fault in a study's inputs"), _check),
        ("run", Text("run a study: GeoPackage, report, workbook and tables"), _run),
        ("read", Text("show a census table as popgeo understands it"), _read),
        ("project", Text("project the places of a census table"), _project),
        ("backtest", Text("rank the methods on a census held back"), _backtest),
        ("capacity", Text("find the saturation population of a zoning"), _capacity),
        ("basins", Text("join municipalities to basins"), _basins),
        ("fetch", Text("download censuses, estimates and polygons from IBGE"), _fetch),
    ]


def people(text: str) -> float:
    """A count of people, with or without thousands separators.

    >>> people("80.000"), people("1,500,000"), people("66708.7")
    (80000.0, 1500000.0, 66708.7)
    """
    if re.fullmatch(r"[1-9]\d{0,2}([., _])\d{3}(\1\d{3})*", text):
        return float(re.sub(r"\D", "", text))
    return number(text)


def number(text: str) -> float:
    return float(text.replace(",", "."))


def names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",")]


def column(text: str) -> tuple[str, str]:
    role, header = text.split("=", 1)
    return role.strip(), header


def language(text: str) -> str:
    return LANGUAGE_SPELLINGS.get(text.lower(), text)


def _language(parser: Parser) -> None:
    parser.add(
        "--lang",
        type=language,
        choices=LANGUAGES,
        default=argparse.SUPPRESS,
        help=Text("language of messages and results (default: your system's)"),
    )


def _out(parser: Parser, help: Text | None = None) -> None:
    usual = Text("a folder for everything, or one .csv, .xlsx, .gpkg or .html file")
    parser.add("-o", "--out", type=Path, help=help or usual)


def _demo(parser: Parser) -> None:
    _out(parser, Text("the folder to write to (default: popgeo-demo)"))


def _init(parser: Parser) -> None:
    parser.add("files", nargs="+", type=Path, metavar="FILE", help=Text("your tables and layers"))
    parser.add(
        "--class-field", metavar="FIELD", help=Text("the zoning's field with each zone's class")
    )
    parser.add(
        "--place", metavar="NAME", help=Text("the municipality to study, if the tables have many")
    )
    parser.add("--crs", help=Text("the CRS of layers that do not say theirs, such as EPSG:31982"))
    parser.add("--year", type=int, help=Text("the census year, for a table that does not say it"))
    _out(parser, Text("the folder to write to (default: the current one)"))


def _check(parser: Parser) -> None:
    parser.add("study", type=Path, metavar="STUDY.toml", help=Text("the study file"))
    _out(parser, Text("where to write faulty geometries (default: STUDY-faults.gpkg)"))


def _run(parser: Parser) -> None:
    parser.add("study", type=Path, metavar="STUDY.toml", help=Text("the study file"))
    _out(parser, Text("a folder (default: STUDY-results), or one .csv, .xlsx, .gpkg or .html file"))


def _read(parser: Parser) -> None:
    parser.add("tables", nargs="*", type=Path, metavar="TABLE", help=Text("census tables"))
    _out(parser)
    parser.add(
        "--place",
        action="append",
        metavar="NAME",
        help=Text('only this place, such as "Sobral/CE"; with no table, it is fetched from IBGE'),
    )
    parser.add("--state", metavar="UF", help=Text("only this state"))
    parser.add(
        "--group",
        action="append",
        type=column,
        metavar="NAME=A,B",
        help=Text("join places into one comparable area"),
    )
    parser.add("--encoding", help=Text("the text's encoding, such as cp1252"))
    parser.add("--year", type=int, help=Text("the census year, for a table that does not say it"))
    _table_hints(parser, Text("which column is the code, name, year, total, urban or rural"))


def _table_hints(parser: Parser, column_help: Text) -> None:
    parser.add("--sheet", help=Text("the sheet with the data"))
    parser.add("--separator", help=Text("the character between columns"))
    parser.add(
        "--decimal", choices=[",", "."], metavar="MARK", help=Text("the decimal mark: , or .")
    )
    parser.add("--column", action="append", type=column, metavar="ROLE=HEADER", help=column_help)


def _method_options(parser: Parser, method_help: Text) -> None:
    parser.add("--method", action="extend", type=names, metavar="M", help=method_help)
    parser.add(
        "--fit", choices=["points", "regression", "linearised"], help=Text("how a curve is fitted")
    )
    parser.add("--saturation", type=people, metavar="N", help=Text("a fixed saturation population"))
    parser.add(
        "--urban", choices=["separate", "un"], help=Text("how urban and rural are projected")
    )
    parser.add("--region", help=Text("what places are shares of: all, state, or a column"))
    parser.add(
        "--regions", type=Path, metavar="TABLE", help=Text("a table with each place's region")
    )


def _project(parser: Parser) -> None:
    _read(parser)
    parser.add("--to", type=int, metavar="YEAR", help=Text("the horizon (default: 2050)"))
    _method_options(
        parser,
        Text(
            "one or more of auto (the default), arithmetic, geometric, decreasing, logistic, "
            "multiplicative, constant-share, ratio, aibi, logistic-share, csp-vsg, comparison, "
            "indicator"
        ),
    )
    parser.add("--parent", type=Path, metavar="TABLE", help=Text("the region's own projection"))
    parser.add(
        "--parent-as",
        choices=["growth", "levels"],
        help=Text("follow the parent's growth from the last census, or meet its levels"),
    )
    parser.add(
        "--similar", action="append", metavar="NAME", help=Text("a larger town for comparison")
    )
    parser.add(
        "--indicator", type=Path, metavar="TABLE", help=Text("an indicator's past and forecast")
    )
    parser.add(
        "--estimates",
        type=Path,
        metavar="TABLE",
        help=Text("yearly estimates to score the methods on"),
    )


def _backtest(parser: Parser) -> None:
    _read(parser)
    parser.add(
        "--hold-back",
        type=int,
        metavar="YEAR",
        help=Text("the census to forecast (default: the last)"),
    )
    _method_options(parser, Text("the methods to test (default: all)"))


def _layer_hints(parser: Parser) -> None:
    parser.add("--layer", help=Text("the layer, in a file with several"))
    parser.add("--crs", help=Text("the layer's CRS, such as EPSG:31982"))
    parser.add("--encoding", help=Text("the text's encoding, such as cp1252"))


def _capacity(parser: Parser) -> None:
    parser.add("zoning", type=Path, metavar="ZONING", help=Text("the zoning polygons"))
    parser.add(
        "--class-field",
        required=True,
        metavar="FIELD",
        help=Text("the zoning's field with each zone's class"),
    )
    parser.add(
        "--land-use", type=Path, metavar="TABLE", help=Text("each class's density or preset")
    )
    parser.add(
        "--sectors", type=Path, metavar="LAYER", help=Text("polygons to add the capacity up by")
    )
    parser.add("--sector-field", metavar="FIELD", help=Text("the field that names each sector"))
    _out(parser)
    parser.add(
        "--occupancy",
        type=number,
        metavar="PART",
        help=Text("the part of each density that is reached, 0 to 1"),
    )
    parser.add(
        "--default-density",
        type=number,
        metavar="N",
        help=Text("hab/ha of classes that the table lacks"),
    )
    parser.add(
        "--density-field", metavar="FIELD", help=Text("the field with each polygon's own density")
    )
    parser.add("--household-size", type=number, metavar="N", help=Text("people per household"))
    parser.add(
        "--overlap",
        choices=["smallest", "lowest", "highest", "order"],
        help=Text("which zone counts where two overlap"),
    )
    parser.add("--order", type=names, metavar="A,B", help=Text("classes in order of precedence"))
    parser.add(
        "--exclude",
        action="append",
        type=Path,
        metavar="LAYER",
        help=Text("land where nobody may live"),
    )
    parser.add(
        "--buffer", type=number, metavar="METRES", help=Text("a buffer around the excluded layers")
    )
    _table_hints(parser, Text("which column of the land-use table is the class, density or other"))
    _layer_hints(parser)
    parser.add("--sector-layer", metavar="LAYER", help=Text("as --layer, for the sectors"))
    parser.add("--sector-crs", metavar="CRS", help=Text("as --crs, for the sectors"))


def _basins(parser: Parser) -> None:
    parser.add("basins", type=Path, metavar="BASINS", help=Text("the basin polygons"))
    parser.add(
        "--name-field", required=True, metavar="FIELD", help=Text("the field that names each basin")
    )
    parser.add("--state", metavar="UF", help=Text("only this state"))
    parser.add("--places", type=Path, metavar="LAYER", help=Text("your own municipal polygons"))
    parser.add(
        "--place-field", metavar="FIELD", help=Text("their field with the IBGE code or name")
    )
    parser.add(
        "--rule",
        choices=["largest", "seat", "any", "area"],
        help=Text("what makes a member (default: largest)"),
    )
    parser.add("--seats", type=Path, metavar="FILE", help=Text("each municipal seat's coordinates"))
    parser.add(
        "--min-share",
        type=number,
        metavar="PART",
        help=Text("for the rule any: the least part of the area, 0 to 1"),
    )
    parser.add(
        "--members", type=Path, metavar="TABLE", help=Text("a membership list to compare with")
    )
    _out(parser)
    _layer_hints(parser)


def _fetch(parser: Parser) -> None:
    parser.add(
        "area",
        metavar="AREA",
        help=Text('a municipality ("Sobral/CE" or its code), a state, or BR'),
    )
    parser.add(
        "--what",
        nargs="+",
        choices=["census", "estimates", "polygons"],
        default=["census", "estimates", "polygons"],
        help=Text("what to download (default: all three)"),
    )
    _out(parser, Text("the folder to write to (default: the current one)"))
