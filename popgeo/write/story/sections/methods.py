"""The sections on how wrong the methods have been, and on how each one works."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from popgeo.language.text import Text
from popgeo.model.results import Results
from popgeo.model.trajectories import find_paths
from popgeo.write.story import labels, palettes
from popgeo.write.story.blocks import Block, Formulas, Gallery, Heading, Paragraph, Section
from popgeo.write.story.pictures import Chart, Series
from popgeo.write.story.story import maps
from popgeo.write.story.table import Field, Table, field, fields, named, varying
from popgeo.write.tables import with_names

_ERRORS = ("medape", "bias", "coverage")
_MOST_COMPARISONS = 6
_COOKS_CONTOURS = ((0.5, palettes.LINES[4]), (1.0, palettes.LINES[1]))


def accuracy(results: Results) -> Section:
    scores = (scores_table(results, level) for level in ("study", "place"))
    return Section.of("accuracy", Text("Accuracy"), [*_backtest(results), *scores])


def methods(results: Results) -> Section:
    blocks = [*_formulas(results), _fits(results), *_diagnostics(results), *_comparison(results)]
    return Section.of("methods", Text("Methods"), blocks)


def scores_table(results: Results, level: str) -> Table | None:
    if results.scores is None or not (results.scores["level"] == level).any():
        return None
    scores = with_names(results.scores[results.scores["level"] == level], results)
    several = scores["id"].nunique() > 1 or level == "committee"
    return Table(
        f"scores-{level}",
        labels.TABLE_TITLES["scores"],
        [
            *(named(scores, labels.LEVELS[level]) if several else []),
            *fields(scores, "method", "emp"),
            field(scores, "empm", bar=True),
            field(scores, "chosen"),
        ],
        note=Text(
            "Each year's error is 100 × (projection − estimate) / estimate. EMP is its mean, and "
            "EMPM its mean without the sign. The method with the least EMPM is recommended."
        ),
        marked=scores["chosen"].to_numpy(bool),
    )


def _backtest(results: Results) -> Iterator[Block | None]:
    ranking = results.backtest
    if ranking is None or ranking.empty:
        return
    ranking = ranking.sort_values("mape", kind="stable")
    own = results.method if results.method in set(ranking["method"]) else ranking["method"].iloc[0]
    yield Paragraph(
        Text(
            "The census of {target} was held back, and each method projected it from the "
            "censuses up to {base}. A useful method does better than assuming no change.",
            target=int(ranking["target_year"].iloc[0]),
            base=int(ranking["base_year"].iloc[0]),
        )
    )
    several = ranking["places"].max() > 1
    yield Table(
        "backtest",
        labels.TABLE_TITLES["backtest"],
        [
            *fields(ranking, "method", *(["places"] if several else [])),
            field(ranking, "mape", bar=True),
            *fields(ranking, *(_ERRORS if several else _ERRORS[1:])),
        ],
        note=Text("A positive error or bias means that the projection was too high."),
        marked=(ranking["method"] == own).to_numpy(),
    )
    if several:
        yield maps(results, ("places", "backtest_error"))
        yield from _by_size(results, str(own))
        yield _errors_by_place(results, str(own))


def _by_size(results: Results, own: str) -> Iterator[Table]:
    sizes = results.backtest_sizes
    if sizes is None or sizes["size"].nunique() < 2:
        return
    rows = sizes[sizes["method"] == own]
    unchanged = sizes[sizes["method"] == "no-change"].set_index("size")["mape"]
    columns = fields(rows, "size", "places", "mape", *_ERRORS)
    if own != "no-change" and len(unchanged):
        label, spec = Text("MAPE with no change (%)"), labels.column("mape").spec
        columns.append(Field(label, unchanged.reindex(rows["size"]), spec))
    title = labels.TABLE_TITLES["backtest_sizes"]
    of_own = Text("{label} ({unit})", label=title, unit=labels.method_name(own))
    yield Table("backtest-sizes", of_own, columns)
    every = fields(sizes, "method", "size", "places", "mape", *_ERRORS)
    of_all = Text("{label} ({unit})", label=title, unit=Text("every method"))
    yield Table("backtest-methods-sizes", of_all, every, folded=True)


def _errors_by_place(results: Results, own: str) -> Table | None:
    if results.backtest_errors is None:
        return None
    rows = results.backtest_errors[results.backtest_errors["method"] == own]
    title = labels.TABLE_TITLES["backtest_errors"]
    return Table(
        "backtest-errors",
        Text("{label} ({unit})", label=title, unit=labels.method_name(own)),
        [*named(rows, labels.LEVELS["place"]), *fields(rows, "observed", "projected", "error_pct")],
        link=("places", rows["id"]),
        folded=True,
    )


def _formulas(results: Results) -> Iterator[Block]:
    used = [paths.method for paths in (*results.paths, *results.references)]
    tested = [] if results.backtest is None else results.backtest["method"].tolist()
    words = {method: labels.method_words(method) for method in (*used, *tested)}
    entries = {method: (one.name, one.formula, one.sentence) for method, one in words.items()}
    # With no projection, the tested methods are the study's own.
    main = [entries.pop(method) for method in dict.fromkeys(used or tested)]
    if main:
        yield Paragraph(Text("P is the population, t the year, and t₀ the year a curve starts."))
    if main := [*main, *_of_land(results)]:
        yield Formulas(main)
    if entries:
        yield Heading(Text("Also in the backtest"))
        yield Formulas(list(entries.values()))


def _of_land(results: Results) -> Iterator[tuple[str, str, str]]:
    if results.classes is not None:
        yield (
            Text("Saturation population"),
            "Ps = Σ A·d",
            Text("A is each zone's usable area, in hectares, and d its density."),
        )
    if results.flows is not None:
        yield (
            Text("Water flow"),
            "Qm = P·q / 86400 / (1 − p)",
            Text(
                "q is the use per person and p the losses. The peak day is K1·Qm, and the peak "
                "hour K1·K2·Qm."
            ),
        )
        yield (
            Text("Sewage flow"),
            "Q = k·C·P·q / 86400 + I·L",
            Text(
                "C is the share of water returned, and I the infiltration along L km of street. "
                "k is 1 for the mean, K3 for the minimum, K2 for the peak at the start of the "
                "plan and K1·K2 for that at its end."
            ),
        )


def _fits(results: Results) -> Table | None:
    if results.fits is None:
        return None
    fits = with_names(results.fits, results)
    if not fields(fits, "equation", "note"):
        return None
    several = fits["id"].nunique() > 1
    return Table(
        "fits",
        labels.TABLE_TITLES["fits"],
        [
            *(named(fits, labels.LEVELS["place"]) if several else []),
            *varying(fits, "scenario"),
            field(fits, "method"),
            *varying(fits, "situation"),
            *fields(fits, "equation", style="equation"),
            *fields(fits, "saturation", label="Ps"),
            *fields(fits, "inflection_year"),
            *fields(fits, "sse", label=Text("SSE")),
            *fields(fits, "rmse", label=Text("RMSE")),
            *fields(fits, "r2", "note"),
        ],
        note=Text(
            "SSE is the sum of squared errors at the censuses, and RMSE the root of their mean. "
            "A close fit to the past does not make a good forecast."
        )
        if fields(fits, "sse")
        else "",
        link=("places", fits["id"]) if several else None,
        folded=several,
    )


def _diagnostics(results: Results) -> Iterator[Block]:
    if results.diagnostics is None:
        return
    fitted = results.diagnostics.groupby(["method", "situation"], sort=False)
    for number, ((method, situation), rows) in enumerate(fitted):
        which = Text(
            "{method} · {part}",
            method=labels.method_name(str(method)),
            part=labels.SITUATIONS[str(situation)],
        )
        yield Heading(
            Text("{label} ({unit})", label=labels.TABLE_TITLES["diagnostics"], unit=which)
        )
        yield Gallery(_diagnostic_plots(f"diagnostics-{number}", rows, str(method)))


def _diagnostic_plots(name: str, rows: pd.DataFrame, method: str) -> list[Chart]:
    rows = rows.assign(spread=np.sqrt(rows["standardised"].abs()))
    colour, years = palettes.method_colour(method), [str(year) for year in rows["year"]]
    zero = Series("level", [], [0], palettes.OUTLINE)
    diagonal = Series("guide", [-10, 10], [-10, 10], palettes.OUTLINE)
    spread = Text("√|standardised residual|")

    def plot(key: str, title: str, x: str, y: str, *guides: Series) -> Chart:
        points = Series("points", rows[x], rows[y], colour, tags=years)
        x_label = labels.column(x).label
        y_label = spread if y == "spread" else labels.column(y).label
        series = [*guides, points]
        return Chart(f"{name}-{key}", title, series=series, x_label=x_label, y_label=y_label)

    influence = Text("Residuals against leverage")
    return [
        plot("residuals", Text("Residuals against fitted values"), "fitted", "residual", zero),
        plot("normal", Text("Normal Q-Q"), "normal_quantile", "standardised", diagonal),
        plot("scale", Text("Scale-location"), "fitted", "spread"),
        plot("leverage", influence, "leverage", "standardised", zero, *_cooks_contours(rows)),
    ]


def _cooks_contours(rows: pd.DataFrame) -> Iterator[Series]:
    """The leverages add up to the number of parameters."""
    leverage = np.linspace(0.01, 1, 100)
    for distance, colour in _COOKS_CONTOURS:
        residual = np.sqrt(distance * rows["leverage"].sum() * (1 - leverage) / leverage)
        label = Text("Cook's distance {distance}", distance=distance)
        yield Series("guide", leverage, residual, colour, label)
        yield Series("guide", leverage, -residual, colour)


def _comparison(results: Results) -> Iterator[Block]:
    shifted = results.comparison
    paths = find_paths(results.paths, "place", results.scenario, "comparison")
    if shifted is None or paths is None:
        return
    yield Heading(labels.TABLE_TITLES["comparison"])
    yield Paragraph(
        Text(
            "Each similar town's censuses are shifted in time, to meet this one at its last count."
        )
    )
    counted = next(p for p in results.observed if p.level == "place")
    charts = []
    for row in np.flatnonzero(pd.Index(paths.ids).isin(shifted["id"]))[:_MOST_COMPARISONS]:
        towns = shifted[shifted["id"] == paths.ids[row]].groupby("similar_id", sort=False)
        colours = palettes.LINES * len(towns)
        series = [
            Series("line", town["year"], town["population"], colour, town["similar_name"].iloc[0])
            for (_, town), colour in zip(towns, colours, strict=False)
        ]
        series += [
            Series("main", paths.years, paths.total[row], palettes.INK, Text("Projection")),
            Series("points", counted.years, counted.total[row], palettes.INK, Text("Census")),
        ]
        name, people = f"comparison-{row}", Text("Inhabitants")
        charts.append(Chart(name, paths.names[row], series=series, y_label=people, of_people=True))
    yield Gallery(charts)
    rows = with_names(shifted, results)
    columns = fields(rows, "similar_name", "census_year", "year", "population", table="comparison")
    title = Text("Shifted censuses")
    yield Table("comparison", title, [*varying(rows, "name"), *columns], folded=True)
