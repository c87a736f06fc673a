"""Which tables the workbook has, laid out for people: names beside codes, years across."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from popgeo.language.text import Text
from popgeo.model.arrays import Mask, Population, Years
from popgeo.model.results import Results
from popgeo.model.trajectories import BASE, SITUATIONS, WHOLE_ZONING, Paths
from popgeo.write.story.labels import TABLE_TITLES
from popgeo.write.tables import table, with_names

# Excel has no limit on cells, but a million take seconds to write and to open.
CELLS_WITH_EVERY_YEAR = 250_000
MOST_CELLS = 2_000_000
_YEAR_STEPS = (1, 5, 10)
_PROJECTION_TITLES = {
    "study": Text("Whole study"),
    "committee": Text("Projection by committee"),
    "place": Text("Projection by place"),
    "sector": Text("Projection by sector"),
}
_INTERVAL_TITLES = {
    "study": Text("Interval of the whole study"),
    "committee": Text("Interval by committee"),
    "place": Text("Interval by place"),
    "sector": Text("Interval by sector"),
}
_OTHER_TABLES = (
    *("sectors", "classes", "capacity", "land_account", "coherence", "differences"),
    *("new_homes", "households", "household_counts", "dwelling_capacity", "age_groups", "ages"),
    *("flows", "balance", "shortfalls"),
    *("design", "committees", "membership", "membership_findings", "scores", "backtest"),
    *("backtest_sizes", "backtest_errors", "places", "fits", "diagnostics", "comparison"),
)
# With one value all the way down, these columns say nothing.
_OPTIONAL = {"sector": WHOLE_ZONING, "scenario": BASE, "situation": "total"}

Block = tuple[Paths, str, str, Population]  # the situation, the bound and their values


@dataclass(frozen=True)
class DataSheet:
    """Columns named by a whole number are years. With no frame, `note` says where the data is."""

    title: str
    table: str
    frame: pd.DataFrame | None
    note: str = ""
    generic_years: bool = False


def data_sheets(results: Results) -> Iterator[DataSheet]:
    by_level = {
        level: [paths for paths in results.paths if paths.level == level]
        for level in _PROJECTION_TITLES
    }
    if all(len(paths.ids) == 1 for paths in by_level["place"]):
        by_level["study"] = []  # it is that place again
    for level, every in by_level.items():
        blocks = [block for paths in every for block in _blocks(paths, {"": paths.population})]
        if blocks:
            yield _across_years(_PROJECTION_TITLES[level], blocks, results.generic_years)
    for level, every in by_level.items():
        blocks = [block for p in every for block in _blocks(p, {"low": p.low, "high": p.high})]
        if blocks:
            yield _across_years(_INTERVAL_TITLES[level], blocks, results.generic_years)
    yield from _counts(results)
    for name in _OTHER_TABLES:
        frame = table(results, name)
        if frame is not None and name == "backtest_errors":
            frame = _methods_across(frame)
        if frame is not None and len(frame):
            yield _sheet(TABLE_TITLES[name], name, with_names(frame, results))


def _blocks(paths: Paths, by_bound: Mapping[str, Mapping[str, Population]]) -> Iterator[Block]:
    for situation in SITUATIONS:
        for bound, by_situation in by_bound.items():
            values = by_situation.get(situation)
            if values is not None and not np.isnan(values).all():
                yield paths, situation, bound, values


def _across_years(title: str, blocks: Sequence[Block], generic_years: bool) -> DataSheet:
    known = [np.asarray(~np.isnan(values).all(axis=1)) for *_, values in blocks]
    rows = sum(int(mask.sum()) for mask in known)
    every_year = np.unique(np.concatenate([paths.years for paths, *_ in blocks]))
    for step in _YEAR_STEPS:
        years = every_year[(every_year % step == 0) | np.isin(every_year, every_year[[0, -1]])]
        if rows * len(years) <= CELLS_WITH_EVERY_YEAR:
            break
    if rows * len(years) > MOST_CELLS:
        return _left_out(title, "projections", rows)
    frames = [_block_frame(block, mask, years) for block, mask in zip(blocks, known, strict=True)]
    note = ""
    if len(years) < len(every_year):
        note = Text(
            "Every {step} years, to keep the sheet usable. Every year is in "
            "tables/projections.csv, when the output is a folder.",
            step=step,
        )
    frame = _tidy(pd.concat(frames, ignore_index=True))
    if blocks[0][0].level == "study":
        frame = frame.drop(columns=["id", "name"], errors="ignore")
    return DataSheet(title, "projections", frame, note, generic_years)


def _block_frame(block: Block, rows: Mask, years: Years) -> pd.DataFrame:
    paths, situation, bound, values = block
    labels = {
        "id": paths.ids[rows],
        "name": paths.names[rows],
        "scenario": paths.scenario,
        "method": paths.method,
        "situation": situation,
        "bound": bound,
    }
    wanted = np.isin(paths.years, years)
    people = pd.DataFrame(values[:, wanted][rows], columns=paths.years[wanted])
    people = people.reindex(columns=years).round()
    return pd.concat([pd.DataFrame(labels, dtype=object), people], axis=1)


def _counts(results: Results) -> Iterator[DataSheet]:
    if (census := table(results, "census")) is not None:
        names = census.drop_duplicates("id", keep="last").set_index("id")["name"]
        wide = census.pivot(index="id", columns="year", values=list(SITUATIONS)).reindex(
            names.index
        )
        frames = [
            pd.concat([names.to_frame().assign(situation=situation), people], axis=1, join="inner")
            for situation in SITUATIONS
            if len(people := wide[situation].dropna(how="all"))
        ]
        yield _sheet(TABLE_TITLES["census"], "census", pd.concat(frames).reset_index())
    if (estimates := table(results, "estimates")) is not None and len(estimates):
        wide = estimates.pivot_table("population", ["level", "id"], "year").reset_index()
        yield _sheet(TABLE_TITLES["estimates"], "estimates", with_names(wide, results))


def _methods_across(errors: pd.DataFrame) -> pd.DataFrame:
    wide = errors.pivot(index="id", columns="method", values="error_pct")
    wide = wide[errors["method"].unique()].add_prefix("error_pct_")
    return errors.drop_duplicates("id")[["id", "name", "observed"]].join(wide, on="id")


def _sheet(title: str, name: str, frame: pd.DataFrame) -> DataSheet:
    frame = _tidy(frame)
    if frame.size > MOST_CELLS:
        return _left_out(title, name, len(frame))
    return DataSheet(title, name, frame)


def _left_out(title: str, name: str, rows: int) -> DataSheet:
    note = Text(
        "Left out: {rows:,} rows are too many for a workbook. They are in tables/{table}.csv, "
        "when the output is a folder.",
        rows=rows,
        table=name,
    )
    return DataSheet(title, name, None, note)


def _tidy(frame: pd.DataFrame) -> pd.DataFrame:
    """Without the columns that are empty or that repeat another."""
    idle = [name for name in frame if isinstance(name, str) and _is_idle(name, frame[name])]
    if {"id", "name"} <= set(frame) and (frame["id"] == frame["name"]).all():
        idle.append("id")
    return frame.drop(columns=idle)


def _is_idle(name: str, values: pd.Series) -> bool:
    if values.dtype.kind in "iufb":
        return bool(values.isna().all())
    nothing = _OPTIONAL.get(name, "")
    return all(value == nothing for value in values.dropna().unique())
