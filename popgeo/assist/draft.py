"""A commented study and a land-use table for a user's files, ready to fill in."""

import os
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

import pandas as pd

from popgeo.assist.roles import Guess, Hints, guess_roles
from popgeo.land.capacity.land_use import PRESETS
from popgeo.land.capacity.saturation import class_areas
from popgeo.language.errors import InputError
from popgeo.language.log import Log
from popgeo.language.text import Language, Text, listing, translate
from popgeo.model.study import FORMAT, TableSource
from popgeo.pipeline.inputs.consistency import horizon_after, lacking
from popgeo.pipeline.inputs.naming import Directory, is_code
from popgeo.read.census.reader import read_census
from popgeo.read.census.series import read_estimates
from popgeo.read.places import mesh
from popgeo.write.starter_files import Line, Setting, create_files, write_land_use, write_study

STUDY_FILE = "study.toml"
LAND_USE_FILE = "land_use.csv"
_ROLE_WORDS = {
    "census": Text("a census table"),
    "estimates": Text("yearly estimates to score the methods on"),
    "parent": Text("the region's own projection"),
    "places": Text("your own municipal polygons"),
    "members": Text("the committees' members"),
    "basins": Text("the basin polygons"),
    "seats": Text("each municipal seat's coordinates"),
    "zoning": Text("the zoning polygons"),
    "land_use": Text("each class's density or preset"),
    "exclusions": Text("land where nobody may live"),
    "sectors": Text("polygons to add the capacity up by"),
    "sector_census": Text("the people of each sector"),
    "tracts": Text("census tracts with their people"),
}


def start_study(
    paths: Sequence[Path],
    folder: Path,
    log: Log,
    *,
    language: Language,
    hints: Hints,
    place: str | None,
) -> list[Text]:
    """Write the files, and return what to tell the user."""
    study_file = folder if folder.suffix.lower() == ".toml" else folder / STUDY_FILE
    guesses = guess_roles(paths, hints, log)
    if unused := [guess.name for guess in guesses if not guess.role]:
        if len(unused) == len(guesses):
            raise InputError(
                'Not recognised as a census table, a zoning or basins: {files}. "popgeo read" '
                "says what it makes of a table.",
                files=listing(unused),
            )
        log.warn(
            "These files were left out of the study; add them by hand: {files}.",
            files=listing(unused),
        )
    draft = _Draft(guesses, study_file.parent, place, log)
    writers = {study_file: partial(write_study, list(draft.lines(language)), language)}
    told = [
        Text("{file} was taken as: {role}", file=guess.name, role=_ROLE_WORDS[guess.role])
        for guess in guesses
        if guess.role
    ]
    told.append(Text("Wrote {path}", path=str(study_file)))
    zoning = draft.first("zoning")
    if zoning and not draft.first("land_use"):
        hectares = class_areas(zoning.layer, zoning.field, log, where=zoning.name)
        table = study_file.with_name(LAND_USE_FILE)
        writers[table] = partial(write_land_use, hectares, language)
        told.append(
            Text(
                'Wrote {path}, with the {count} classes of "{field}". Give each a density in '
                "hab/ha, or a preset: {presets}.",
                path=str(table),
                count=len(hectares),
                field=zoning.field,
                presets=list(PRESETS),
            )
        )
    create_files(writers, log)
    return [
        *told,
        Text(
            'Read the study, then run "popgeo check {path}" and "popgeo run {path}".',
            path=str(study_file),
        ),
    ]


class _Draft:
    def __init__(self, guesses: list[Guess], folder: Path, place: str | None, log: Log) -> None:
        self.guesses, self.folder = guesses, folder
        censuses = [
            g.source for g in guesses if g.role == "census" and isinstance(g.source, TableSource)
        ]
        self.census = read_census(censuses, log) if censuses else None
        self.place = None if self.census is None else self._place(self.census, place, log)
        if place and self.census is None:
            raise InputError(lacking("--place", _ROLE_WORDS["census"]))

    def first(self, role: str) -> Guess | None:
        return next((guess for guess in self.guesses if guess.role == role), None)

    def lines(self, language: Language) -> Iterator[Line]:
        yield Text(
            "A popgeo study. Paths are relative to this file. To use a setting that starts with "
            "#, remove the #."
        )
        yield Setting("format", FORMAT)
        yield Setting(
            "title",
            self.place["name"]
            if self.place is not None
            else translate(Text("Population study"), language),
        )
        yield Setting(
            "language",
            language,
            Text("or {options}", options="en" if language == "pt-BR" else "pt-BR"),
        )
        if self.census is not None:
            yield Setting("horizon", horizon_after(int(self.census["year"].max()), None))
            yield from self._census()
        yield from self._committees()
        if zoning := self.first("zoning"):
            yield from self._zoning(zoning)
            yield from self._sectors()
        if self.census is not None:
            yield "# [design]"
            yield Setting("per_capita", 150, Text("litres per person per day"), used=False)
            yield Setting("margin", 0.1, Text("safety margin on the population"), used=False)

    def _census(self) -> Iterator[Line]:
        yield "[census]"
        yield Setting(
            "files", [self._table(guess) for guess in self.guesses if guess.role == "census"]
        )
        if self.place is not None:
            yield Setting("places", [self.place["id"]], self.place["name"])
        else:
            yield Setting("state", "CE", Text("only this state"), used=False)
            yield Setting("places", ["Sobral/CE"], Text("only these places"), used=False)
        yield "[projection]"
        yield Setting(
            "method",
            "auto",
            Text("or {options}", options="arithmetic, geometric, decreasing, logistic, aibi…"),
        )
        yield Setting(
            "compare", ["arithmetic", "logistic"], Text("more methods for the tables"), used=False
        )
        if self.first("zoning"):
            yield Setting(
                "saturation", "zoning", Text("the zoning bounds the urban population"), used=False
            )
        if estimates := self.first("estimates"):
            used = self._follows_the_census(estimates)
            note = "" if used else Text("it has no year after the last census")
            yield Setting("estimates", self._table(estimates), note, used=used)
        if parent := self.first("parent"):
            yield Setting("parent", self._table(parent))
        if places := self.first("places"):
            yield "[places]"
            yield from self._file(places)

    def _committees(self) -> Iterator[Line]:
        members, basins, seats = map(self.first, ("members", "basins", "seats"))
        if members or basins:
            yield "[committees]"
        if members:
            yield Setting("members", self._path(members))
        if basins:
            yield from [*self._file(basins), _field("name_field", basins)]
            yield Setting(
                "rule",
                "seat" if seats else "largest",
                Text("one of: {options}", options="largest, seat, any, area"),
            )
            if seats:
                yield Setting("seats", self._path(seats))

    def _zoning(self, zoning: Guess) -> Iterator[Line]:
        land_use = self.first("land_use")
        yield "[zoning]"
        yield from [*self._file(zoning), _field("class_field", zoning)]
        presets = Text("each class needs a density or a preset: {presets}", presets=list(PRESETS))
        yield Setting("land_use", self._path(land_use) if land_use else LAND_USE_FILE, presets)
        yield Setting(
            "occupancy", 0.7, Text("the part of each density that is reached, 0 to 1"), used=False
        )
        for guess in self.guesses:
            if guess.role == "exclusions" and guess.layer is not None:
                has_area = guess.layer.geom_type.str.contains("Polygon").all()
                yield "[[exclusions]]"
                yield from self._file(guess)
                yield Setting(
                    "buffer_m",
                    0 if has_area else 30,
                    Text("metres on each side; set it to your law's"),
                )

    def _sectors(self) -> Iterator[Line]:
        if not (sectors := self.first("sectors")):
            return
        yield "[sectors]"
        yield from [*self._file(sectors), _field("id_field", sectors)]
        if counts := self.first("sector_census"):
            yield Setting("census", self._table(counts))
        elif tracts := self.first("tracts"):
            yield "[sectors.tracts]"
            yield from [*self._file(tracts), _field("population_field", tracts)]

    def _follows_the_census(self, estimates: Guess) -> bool:
        assert self.census is not None and isinstance(estimates.source, TableSource)
        return bool(
            read_estimates(estimates.source, Log())["year"].max() > self.census["year"].max()
        )

    def _path(self, guess: Guess) -> str:
        path = guess.source.file.resolve()
        try:
            return Path(os.path.relpath(path, self.folder.resolve())).as_posix()
        except ValueError:  # another Windows drive
            return path.as_posix()

    def _keys(self, guess: Guess) -> dict[str, object]:
        hints = guess.source.model_dump(exclude_defaults=True, exclude={"file"})
        return {"file": self._path(guess), **hints}

    def _file(self, guess: Guess) -> list[Setting]:
        return [Setting(key, value) for key, value in self._keys(guess).items()]

    def _table(self, guess: Guess) -> object:
        keys = self._keys(guess)
        return keys if len(keys) > 1 else keys["file"]

    def _place(self, census: pd.DataFrame, asked: str | None, log: Log) -> "pd.Series[str] | None":
        """The place that was asked for, the only one, or the one that the zoning lies in."""
        directory = Directory.of(census)
        places = directory.places.set_index("id", drop=False)
        if asked or len(places) == 1:
            chosen = directory.require([asked], "--place")[0] if asked else places.index[0]
            return places[places.index == chosen].iloc[0]
        zoning = self.first("zoning")
        if zoning is None or zoning.layer is None or self.first("basins") or self.first("members"):
            return None
        shapes = mesh.polygons([place for place in places.index if is_code(place)])
        centres = zoning.layer.geometry.dropna().envelope.representative_point().to_crs(shapes.crs)
        under = shapes["id"].iloc[shapes.sindex.query(centres, predicate="within")[1]]
        if under.empty:
            return None
        found: pd.Series[str] = places[places.index == under.mode().iloc[0]].iloc[0]
        log.warn(
            "The zoning lies in {name}, so the study is of that place alone.", name=found["name"]
        )
        return found


def _field(key: str, guess: Guess) -> Setting:
    assert guess.layer is not None
    fields = [str(name) for name in guess.layer.columns if name != guess.layer.geometry.name]
    return Setting(
        key, guess.field, Text("a guess; the fields are: {fields}", fields=listing(fields, most=20))
    )
