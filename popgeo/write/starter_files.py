"""The files that `popgeo init` leaves for the user to edit."""

import codecs
import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from popgeo.language.errors import InputError
from popgeo.language.log import Log
from popgeo.language.text import Language, Text, listing, translate
from popgeo.write.output import replace_file
from popgeo.write.tables import write_csv


@dataclass(frozen=True)
class Setting:
    key: str
    value: object
    comment: str = ""
    used: bool = True  # else it is shown commented out


Line = Setting | Text | str  # a setting, a comment or a section's header


def create_files(writers: Mapping[Path, Callable[[Path], None]], log: Log) -> None:
    if existing := [str(path) for path in writers if path.exists() or path.is_symlink()]:
        raise InputError(
            "Already there, and left as it is: {files}. Choose another folder with -o.",
            files=listing(existing),
        )
    for path, write in writers.items():
        replace_file(path, write, [], log)


def write_study(lines: Sequence[Line], language: Language, path: Path) -> None:
    path.write_text("".join(_toml(line, language) + "\n" for line in lines), encoding="utf-8")


def write_land_use(hectares: "pd.Series[float]", language: Language, path: Path) -> None:
    table = pd.DataFrame({"class": hectares.index, "area_ha": hectares.round(2).to_numpy()})
    write_csv(table.assign(preset="", density="", street_m_ha=""), path, language)
    # Without the mark, Excel shows "São" as "SÃ£o".
    path.write_bytes(codecs.BOM_UTF8 + path.read_bytes())


def _toml(line: Line, language: Language) -> str:
    if isinstance(line, Text):
        return _comment(line, language)
    if isinstance(line, str):
        return "\n" + line
    setting = f"{line.key} = {_value(line.value)}"
    commented = f"{setting}   {_comment(line.comment, language)}" if line.comment else setting
    return commented if line.used else f"# {commented}"


def _value(value: object) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_value(one)}" for key, one in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_value, value)) + "]"
    return json.dumps(value, ensure_ascii=False)  # its strings and numbers are TOML's too


def _comment(text: str, language: Language) -> str:
    return "# " + "".join(char if char.isprintable() else " " for char in translate(text, language))
