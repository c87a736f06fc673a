"""Changes to a study file that leave its comments, its layout and its other keys as they are."""

import os
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
import tomlkit
from tomlkit.items import AoT, Table

from popgeo.language.errors import Faults
from popgeo.language.log import Log
from popgeo.language.text import Language
from popgeo.model.study import FORMAT, Study
from popgeo.model.study.keys import Section
from popgeo.read.study_file import study_from, study_text
from popgeo.write.output import replace_file
from popgeo.write.starter_files import write_land_use, write_study

Change = tuple[Sequence[str | int], Any]  # the way to a key, and its value; None removes it


class StudyEdit:
    """A study file, or a new one, with changes that are not saved yet. Their paths are absolute."""

    def __init__(
        self, path: Path | None, changes: Sequence[Change], language: Language, log: Log
    ) -> None:
        self._path, self._language, self._log = path, language, log
        blank = f'format = {FORMAT}\nlanguage = "{language}"\n'
        self._document = tomlkit.parse(study_text(path, log) if path else blank)
        # A path that the user wrote in full stays so.
        self._written_in_full = {
            str(holder[at])
            for holder, at in _files(self._document, Study)
            if Path(holder[at]).is_absolute()
        }
        for way, value in changes:
            _change(self._document, way, value)

    def study(self, faults: Faults) -> Study:
        """Its sound keys: one that is faulty must not stop work on the others."""
        path = self._path or Path("study.toml")
        return study_from(self._document.unwrap(), path, faults)

    def keep_land_use(self, table: pd.DataFrame, target: Path) -> None:
        """In a file of the study's own: the table that it named may serve others, or hold notes."""
        own = target.with_name(f"{target.stem}-land_use.csv")
        study = self.study(Faults())
        earlier = study.zoning.land_use if study.zoning else None
        was_own = earlier is not None and earlier.file.resolve() == own.resolve()

        def holds_more(old: Path, fresh: Path) -> bool:
            return not (was_own and _shape(old) == _shape(fresh))

        write = partial(write_land_use, table, study.language or self._language)
        replace_file(own, write, [], self._log, holds_more)
        if not was_own:
            _change(self._document, ["zoning", "land_use"], str(own))
        if earlier and not was_own:
            self._log.warn(
                "The densities were saved in {file}, which the study now uses. {earlier} was left "
                "as it is.",
                file=own.name,
                earlier=earlier.file.name,
            )

    def save(self, target: Path) -> None:
        folder = self._path.parent if self._path else target.parent
        for holder, at in _files(self._document, Study):
            written = str(holder[at])
            moves = Path(written).is_absolute() or folder != target.parent
            if moves and written not in self._written_in_full:
                holder[at] = _seen_from(target.parent, folder / written.strip().replace("\\", "/"))
        replace_file(target, self._write, [], self._log)

    def _write(self, path: Path) -> None:
        if self._path is None:
            write_study(self._document.unwrap(), {}, self._language, path)
            return
        ending = "\r\n" if b"\r\n" in self._path.read_bytes() else "\n"
        path.write_text(tomlkit.dumps(self._document), encoding="utf-8", newline=ending)


def _shape(table: Path) -> tuple[bytes, int]:
    lines = table.read_bytes().splitlines()
    return b"".join(lines[:1]), len(lines)


def _seen_from(folder: Path, file: Path) -> str:
    file = file.parent.resolve() / file.name
    try:
        return Path(os.path.relpath(file, folder.resolve())).as_posix()
    except ValueError:  # another Windows drive
        return file.as_posix()


def _change(holder: Any, way: Sequence[str | int], value: Any) -> None:
    step, *rest = way
    is_there = step < len(holder) if isinstance(step, int) else step in holder
    if value is None and not (is_there and rest):
        if is_there:
            del holder[step]
        return
    if not rest:
        _put(holder, step, _inline(value))
        return
    if not is_there:
        _put(holder, step, _empty(holder, of_items=isinstance(rest[0], int)))
    elif isinstance(rest[0], int) and not isinstance(holder[step], list):  # one needs no brackets
        alone = holder[step]
        holder[step] = AoT([alone]) if isinstance(alone, Table) else _inline([alone.unwrap()])
    elif isinstance(holder[step], str):  # a bare path
        holder[step] = _inline({"file": str(holder[step])})
    _change(holder[step], rest, value)
    if not holder[step] and not isinstance(holder[step], Table):
        del holder[step]


def _put(holder: Any, step: str | int, value: Any) -> None:
    if isinstance(step, int) and step == len(holder):
        holder.append(value)
    else:
        holder[step] = value


def _empty(holder: Any, *, of_items: bool) -> Any:
    is_top = isinstance(holder, tomlkit.TOMLDocument)
    if of_items:
        return tomlkit.aot() if is_top else tomlkit.array()
    return tomlkit.table() if is_top or isinstance(holder, AoT) else tomlkit.inline_table()


def _inline(value: Any) -> Any:
    if isinstance(value, dict):
        table = tomlkit.inline_table()
        table.update({name: _inline(one) for name, one in value.items()})
        return table
    if isinstance(value, list):
        items = tomlkit.array()
        items.extend(map(_inline, value))
        return items
    return value


def _files(table: Any, kind: type[Section]) -> Iterator[tuple[Any, str | int]]:
    """Where each path is written, be it under `file` or bare."""
    for name, key in kind.declared().items():
        if name not in table or not (key.section or Path in key.kinds):
            continue
        value = table[name]
        slots: list[tuple[Any, str | int]] = [(table, name)]
        if isinstance(value, list):
            slots = [(value, at) for at in range(len(value))]
        elif key.default == {} and isinstance(value, dict):  # under the user's own names
            slots = [(value, one) for one in value]
        for holder, at in slots:
            if isinstance(holder[at], str):
                yield holder, at
            elif key.section and isinstance(holder[at], dict):
                yield from _files(holder[at], key.section)
