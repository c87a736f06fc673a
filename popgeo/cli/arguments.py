"""The commands and their flags."""

import argparse
import glob
import os
from collections.abc import Callable, Sequence
from pathlib import Path

from popgeo.cli.parser import Parser
from popgeo.language.errors import InputError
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
        if name in words:  # the study's model is too slow to load for a plain --help
            add_arguments(command)
        _language(command)
        command.add("--json", action="store_true", help=Text("print JSON lines, for a program"))
    try:
        arguments = parser.parse_args(words)
    except SystemExit:
        return None
    if arguments.command is None:
        parser.print_help()
        return None
    for name, value in vars(arguments).items():
        if isinstance(value, list) and all(isinstance(one, Path) for one in value):
            setattr(arguments, name, [path for one in value for path in _matching(one)])
    return arguments


def _matching(pattern: Path) -> list[Path]:
    """Windows's shells leave * to the program."""
    if "*" not in str(pattern) or os.path.lexists(pattern):
        return [pattern]
    found = glob.glob(glob.escape(str(pattern)).replace("[*]", "*"))  # noqa: PTH207 - may be absolute
    # Excel keeps a ~$ file beside one that is open.
    if paths := sorted(Path(one) for one in found if not Path(one).name.startswith("~$")):
        return paths
    raise InputError(
        "No file matches {pattern}. Check the folder and the name.", pattern=str(pattern)
    )


def _commands() -> list[tuple[str, Text, Callable[[Parser], None]]]:
    return [
        ("demo", Text("run the two bundled studies"), _demo),
        ("init", Text("write a study and a land-use table for your files"), _init),
        ("check", Text("list every fault in a study's inputs"), _check),
        ("run", Text("run a study: GeoPackage, report, workbook and tables"), _run),
        ("read", Text("show a census table as popgeo understands it"), _short),
        ("project", Text("project the places of a census table"), _short),
        ("backtest", Text("rank the methods on a census held back"), _short),
        ("capacity", Text("find the saturation population of a zoning"), _short),
        ("basins", Text("join municipalities to basins"), _short),
        ("fetch", Text("download censuses, households, ages or polygons from IBGE"), _fetch),
        ("serve", Text("answer the QGIS plugin, on standard input"), lambda parser: None),
    ]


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
    usual = Text("a folder for everything, or one .csv, .xlsx, .gpkg, .docx or .html file")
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
    _out(
        parser,
        Text("a folder (default: STUDY-results), or one .csv, .xlsx, .gpkg, .docx or .html file"),
    )


def _short(parser: Parser) -> None:
    from popgeo.cli.studies import add_flags

    add_flags(parser, parser.prog.split()[-1])
    _out(parser)


def _fetch(parser: Parser) -> None:
    parser.add(
        "area",
        metavar="AREA",
        help=Text('a municipality ("Sobral/CE" or its code), a state, or BR'),
    )
    parser.add(
        "--what",
        nargs="+",
        choices=["census", "estimates", "polygons", "households", "ages"],
        default=["census", "estimates", "polygons"],
        help=Text("what to download (default: the first three)"),
    )
    _out(parser, Text("the folder to write to (default: the current one)"))
