"""How well `auto` and the other methods forecast Brazil's municipalities, up to 2010.

Run it from the project's root, with the census tables under POPGEO_DATA:

    python -m benchmarks.accuracy [PART...]

The parts are named in `PARTS`; by default all run. docs/accuracy.md quotes the figures.
"""

import sys
from dataclasses import replace

import numpy as np
import pandas as pd

from popgeo.growth.auto.coefficients import ERRORS, MODEL
from popgeo.growth.auto.method import auto
from popgeo.growth.boundaries import false_falls
from popgeo.growth.forecast import Settings
from popgeo.growth.methods import TEXTBOOK
from popgeo.growth.uncertainty.backtest import NO_CHANGE, backtest, score, size_class, size_label
from popgeo.growth.uncertainty.intervals import place_bounds, sum_bounds
from popgeo.language.log import Log
from scripts.calibration.censuses import Censuses, data_folder
from scripts.calibration.errors import at_years, derive_errors, membership, project
from scripts.calibration.model import derive_model

COMPARED = ("auto", *TEXTBOOK, "csp-vsg", NO_CHANGE)


def show(title, rows):
    print(f"\n{title}\n{pd.DataFrame(rows).round(2).to_string(index=False)}", flush=True)


def bounded(trial, result, settings, errors, situation="total"):
    """Projection, low and high × scored places × later censuses."""
    result = at_years(result, trial.later.years)
    sides = (result.population, *place_bounds(trial.past, result, settings, errors))
    return np.stack([side[situation][trial.scored, 1:] for side in sides])


def by_size(trial, projected):
    size, observed = size_class(trial.past.total[:, -1]), trial.observed()[:, 0]
    rows = [
        {"size": size_label(one)} | score(projected[:, size == one], observed[size == one])
        for one in np.unique(size)
    ]
    return [*rows, {"size": "all"} | score(projected, observed)]


def urban_error(trial, population):
    """The mean error of the urban share at the trial's last census, in points."""
    share = (population["urban"] / population["total"])[trial.scored, -1]
    return 100 * np.abs(share - (trial.observed("urban") / trial.observed())[:, -1]).mean()


def states_left_out(censuses):
    """Each state is forecast with coefficients and intervals derived without it."""
    trials = [censuses.latest_trials()[0], *censuses.unchanged_trials()[:-1]]
    projected = [np.empty((3, *trial.observed().shape)) for trial in trials]
    latest = trials[0]
    last = {name: np.empty((len(latest.past), 1)) for name in ("total", "urban")}
    for state in np.unique(latest.past.states):
        others = censuses.without(state)
        # The country's curve needs the whole country: São Paulo alone is a fifth of it.
        others = replace(others, country=censuses.country)
        model = derive_model(others)
        errors = derive_errors(others, model, [], ["total"])
        for trial, into in zip(trials, projected, strict=True):
            result = project(trial, "auto", censuses.settings, model)
            own = trial.past.states[trial.scored] == state
            into[:, own] = bounded(trial, result, censuses.settings, errors)[:, own]
            if trial is latest:
                for name, people in last.items():
                    people[own] = result.population[name][own, -1:]
    show("2000 to 2010, each state left out in turn", by_size(latest, projected[0][..., 0]))
    print(f"Urban share: {urban_error(latest, last):.2f} points")
    rows = [
        row
        for trial, of_auto in zip(trials[1:], projected[1:], strict=True)
        for row in _horizons(trial, of_auto, censuses.settings)
    ]
    show("Unchanged since 1970 (auto with each state left out)", rows)


def _horizons(trial, of_auto, settings):
    projected = {"auto": of_auto} | {
        method: bounded(trial, project(trial, method, settings, MODEL), settings, ERRORS)
        for method in COMPARED[1:]
    }
    return [
        {"from": trial.past.years[-1], "to": year, "method": method}
        | score(trio[..., column], trial.observed()[:, column])
        for column, year in enumerate(trial.later.years)
        for method, trio in projected.items()
    ]


def decade_left_out(censuses):
    """The hardest test: nothing of 2010 is known to any coefficient."""
    earlier, trial = censuses.until(2000), censuses.latest_trials()[0]
    model = derive_model(earlier)
    errors = derive_errors(earlier, model, [], ["total"])
    result = project(trial, "auto", censuses.settings, model)
    projected = bounded(trial, result, censuses.settings, errors)[..., 0]
    show("2000 to 2010, everything derived from 1970 to 2000", by_size(trial, projected))
    print(f"Urban share: {urban_error(trial, result.population):.2f} points")


def every_method(censuses):
    panel = censuses.constant
    settings = replace(censuses.settings, regions=pd.Series(panel.states, index=panel.ids))
    show("2000 to 2010, as shipped", backtest(panel, settings, Log()).summary)
    trial = censuses.latest_trials()[0]
    rows = []
    for method in ("auto", *TEXTBOOK):
        result = project(trial, method, settings, MODEL)
        row = {"method": method, "urban share error": urban_error(trial, result.population)}
        for part in ("urban", "rural"):
            some = trial.observed(part)[:, 0] > 0
            projected = bounded(trial, result, settings, ERRORS, part)[:, some, 0]
            row[f"{part} coverage"] = score(projected, trial.observed(part)[some, 0])["coverage"]
        rows.append(row)
    show("Urban and rural, as shipped", rows)


def sums(censuses):
    trial, settings = censuses.latest_trials()[0], censuses.settings
    rows = []
    for method in ("auto", *TEXTBOOK):
        result = at_years(project(trial, method, settings, MODEL), trial.later.years)
        for level, regions in (("microregions", censuses.microregions), ("states", None)):
            weights = membership(trial.past, regions)
            low, high = sum_bounds(trial.past, result, settings, weights)
            projected = np.stack(
                [weights @ result.population["total"], low["total"], high["total"]]
            )
            observed = weights @ trial.observed()[:, 0]
            rows.append({"method": method, "level": level} | score(projected[..., -1], observed))
    show("Sums, 2000 to 2010, as shipped", rows)


def small_tables(censuses):
    """What a table learns by itself, when its last census is newer than the weights."""
    model = replace(
        derive_model(censuses.until(2000)), growth=derive_model(censuses.until(1991)).growth
    )
    trial = censuses.unchanged_trials()[-1]
    past, years = trial.past, np.array([2000, 2010])
    scored = (
        np.isfinite(past.total[:, -2])
        & ~false_falls(censuses.enumerated, censuses.settings.neighbours)[
            np.isin(censuses.enumerated.ids, past.ids), -1
        ]
    )
    observed = trial.later.total[:, 0]
    shuffled = np.random.default_rng(0).permutation(len(past))
    tables = {
        "one state": pd.factorize(past.states)[0],
        "400 places at random": shuffled // 400,
        "the country": np.zeros(len(past), dtype=int),
    }
    rows = []
    for kind, table_of in tables.items():
        errors = np.empty((2, len(past)))
        for table in np.unique(table_of):
            own = table_of == table
            for row, learns in enumerate((False, True)):
                result = auto(
                    past.take(own),
                    years,
                    censuses.settings,
                    Log(),
                    model=model,
                    errors=None,
                    learns=learns,
                )
                errors[row, own] = 100 * np.abs(
                    result.population["total"][:, -1] / observed[own] - 1
                )
        each = pd.DataFrame(errors.T[scored]).groupby(table_of[scored]).mean()
        shipped, learnt = errors[:, scored].mean(axis=1)
        worst = (each[1] - each[0]).max()
        rows.append({"table": kind, "shipped": shipped, "learnt": learnt, "worst loss": worst})
    show("MAPE, 2000 to 2010, with weights derived up to 1991", rows)


def less_to_go_by(censuses):
    trial = censuses.latest_trials()[0]
    past, years, ids = trial.past, np.array([2000, 2010]), trial.past.ids
    unsplit = replace(past, urban=np.nan * past.urban, rural=np.nan * past.rural)
    alone = Settings(regions=pd.Series(ids, index=ids))
    rows = []
    for known, panel, settings in (
        ("neighbours and state", past, censuses.settings),
        ("state", past, Settings()),
        ("the town alone", past, alone),
        ("the town alone, no urban split", unsplit, alone),
    ):
        projected = bounded(trial, _yearly(panel, years, settings), settings, ERRORS)[..., 0]
        rows.append({"known": known} | score(projected, trial.observed()[:, 0]))
    show("2000 to 2010, as shipped", rows)


def _yearly(panel, ends, settings):
    return auto(panel, np.arange(ends[0], ends[1] + 1), settings, Log())


def boundary_flags(censuses):
    """The table on constant boundaries shows who really lost people between 1991 and 2000."""
    enumerated, constant = censuses.enumerated, censuses.constant
    lost = 1 - (enumerated.total[:, 3] / enumerated.total[:, 2]) / (
        constant.total[:, 1] / constant.total[:, 0]
    )
    flagged = false_falls(enumerated, censuses.settings.neighbours)[:, 3]
    rows = [
        {
            "lost over %": 100 * part,
            "places": (lost > part).sum(),
            "% of them flagged": 100 * flagged[lost > part].mean(),
            "% of flags": 100 * (lost[flagged] > part).mean(),
        }
        for part in (0.02, 0.15)
    ]
    show(f"False falls of 1991 to 2000: {flagged.sum()} flagged", rows)


PARTS = {
    part.__name__.replace("_", "-"): part
    for part in (
        every_method,
        states_left_out,
        decade_left_out,
        sums,
        less_to_go_by,
        small_tables,
        boundary_flags,
    )
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(PARTS):
        sys.exit(f"Unknown parts: {', '.join(sorted(unknown))}. Choose from {', '.join(PARTS)}.")
    data = Censuses.read(data_folder())
    for name in sys.argv[1:] or PARTS:
        PARTS[name](data)
