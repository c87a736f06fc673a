"""How well `auto` and the other methods forecast Brazil's municipalities.

Run it from the project's root, with the census tables under POPGEO_DATA:

    python -m benchmarks.accuracy [PART...] [TABLE.csv...]

The parts are named in `PARTS`; by default all run. docs/accuracy.md quotes the figures.
`other-tables` also tries each TABLE, which has a row per place and a column per year.
"""

import sys
from dataclasses import replace

import numpy as np
import pandas as pd

from popgeo.growth.auto.coefficients import ERRORS, MODEL
from popgeo.growth.auto.method import auto
from popgeo.growth.auto.model import COUNTRY
from popgeo.growth.boundaries import false_falls
from popgeo.growth.forecast import Settings
from popgeo.growth.methods import TEXTBOOK, forecast
from popgeo.growth.panel import Panel
from popgeo.growth.uncertainty.backtest import NO_CHANGE, score
from popgeo.growth.uncertainty.intervals import place_bounds, sum_bounds
from popgeo.language.log import Log
from scripts.calibration.censuses import Censuses, data_folder
from scripts.calibration.errors import at_years, project, sums_of
from scripts.calibration.shared import country_misses, undercount_changes
from scripts.derive_coefficients import SCORED, derive

COMPARED = ("auto", *TEXTBOOK, "csp-vsg", NO_CHANGE)
OWN_TABLES = [name for name in sys.argv[1:] if name.endswith(".csv")]
SIZES = (5_000, 10_000, 20_000, 50_000, 100_000, 500_000)


def show(title, rows):
    print(f"\n{title}\n{pd.DataFrame(rows).round(2).to_string(index=False)}", flush=True)


def foreseen(trial, method, settings, model=MODEL, errors=ERRORS):
    """As a user would get it: `auto` also learns from the table how wide its intervals are."""
    if method != "auto":
        return at_years(project(trial, method, settings, model), trial.later.years)
    years = np.concatenate([trial.past.years[-1:], trial.later.years])
    return auto(trial.past, years, settings, Log(), model=model, errors=errors)


def bounded(trial, result, settings, errors=ERRORS, situation="total"):
    """Projection, low and high × scored places × later censuses."""
    sides = (result.population, *place_bounds(trial.past, result, settings, errors))
    return np.stack([side[situation][trial.scored, 1:] for side in sides])


def summed(trial, result, settings, regions, errors=ERRORS):
    """Projection, low, high and the count × regions, at the next census."""
    weights, observed = sums_of(trial, regions)
    low, high = sum_bounds(trial.past, result, settings, weights, errors=errors)
    sides = (weights @ result.population["total"], low["total"], high["total"])
    return np.stack([*(side[:, 1] for side in sides), observed])


def levels(censuses):
    country = pd.Series(COUNTRY, censuses.microregions.index)
    return {"microregions": censuses.microregions, "states": None, "Brazil": country}


def size_classes(trial):
    size = np.searchsorted(SIZES, trial.past.total[trial.scored, -1], side="right")
    return {f"from {least:,}": size == one for one, least in enumerate((0, *SIZES))}


def by_size(trial, projected, sums):
    observed = trial.observed()[:, 0]
    classes = size_classes(trial) | {"all": slice(None)}
    rows = [{"": name} | score(projected[:, own], observed[own]) for name, own in classes.items()]
    return rows + [{"": name} | score(four[:3], four[3]) for name, four in sums.items()]


def urban_error(trial, population):
    """The mean error of the urban share at the trial's last census, in points."""
    share = (population["urban"] / population["total"])[trial.scored, -1]
    return 100 * np.abs(share - (trial.observed("urban") / trial.observed())[:, -1]).mean()


def of_auto(censuses, trial, model, errors, title):
    result = foreseen(trial, "auto", censuses.settings, model, errors)
    totals = replace(result, population={"total": result.population["total"]})
    sums = {
        name: summed(trial, totals, censuses.settings, regions, errors)
        for name, regions in levels(censuses).items()
    }
    show(title, by_size(trial, bounded(trial, totals, censuses.settings, errors)[..., 0], sums))
    print(f"Urban share: {urban_error(trial, result.population):.2f} points")
    print("Brazil's projection, low, high and count:", sums["Brazil"][:, 0].round(-4))


def of_every_method(censuses, trial, model, errors, title):
    settings, observed, rows = censuses.settings, trial.observed()[:, 0], []
    for method in SCORED:
        result = foreseen(trial, method, settings, model, errors)
        projected = bounded(trial, result, settings, errors)[..., 0]
        _, low, high, counted = summed(trial, result, settings, None, errors)
        held = [score(projected[:, own], observed[own]) for own in size_classes(trial).values()]
        row = {"method": method} | score(projected, observed)
        row["coverage by size"] = [round(one["coverage"]) for one in held]
        row["states held"] = ((low <= counted) & (counted <= high)).sum()
        for part in {"urban", "rural"} & result.population.keys() & errors.bands[method].keys():
            some = trial.observed(part)[:, 0] > 0
            of_part = bounded(trial, result, settings, errors, part)[:, some, 0]
            row[part] = score(of_part, trial.observed(part)[some, 0])["coverage"]
        rows.append(row)
    show(title, sorted(rows, key=lambda row: row["mape"]))


def blind(censuses):
    """The hardest test: no coefficient knows the last census, or IBGE's projection."""
    trial = censuses.constant_trials()[0]
    base = int(trial.past.years[-1])
    model, errors = derive(censuses.until(base))
    of_auto(censuses, trial, model, errors, f"Auto, with everything derived up to {base}")
    of_every_method(censuses, trial, model, errors, "Every method, likewise")


def states_left_out(censuses):
    """Each state is forecast with coefficients and intervals derived from the other states.

    No state's path is used, as IBGE drew them knowing the last census.
    """
    trial, settings = censuses.constant_trials()[0], censuses.settings
    states = trial.past.states[trial.scored]
    projected, sums = np.empty((3, len(states))), {"microregions": [], "states": []}
    for state in np.unique(states):
        model, errors = derive(censuses.without(state), quick=True)
        result = foreseen(trial, "auto", settings, replace(model, outlook=None), errors)
        own = states == state
        projected[:, own] = bounded(trial, result, settings, errors)[:, own, 0]
        only = replace(trial, scored=trial.scored & (trial.past.states == state))
        for name, found in sums.items():
            found.append(summed(only, result, settings, levels(censuses)[name], errors))
    sums = {name: np.hstack(found) for name, found in sums.items()}
    show("Auto, each state left out in turn", by_size(trial, projected, sums))
    _, low, high, counted = sums["states"]
    print("States missed:", *np.unique(states)[(counted < low) | (counted > high)])


def as_shipped(censuses):
    """Everything here has seen the census that it is tried on."""
    trial = censuses.constant_trials()[0]
    of_auto(censuses, trial, MODEL, ERRORS, "Auto, as shipped")
    of_every_method(censuses, trial, MODEL, ERRORS, "Every method, as shipped")


def longer(censuses):
    for title, trials in (
        ("Every municipality, as shipped", censuses.constant_trials()[1:]),
        ("Unchanged since 1970, as shipped", censuses.unchanged_trials()[:2]),
    ):
        rows = []
        for trial, method in ((trial, method) for trial in trials for method in COMPARED):
            result = foreseen(trial, method, censuses.settings)
            projected = bounded(trial, result, censuses.settings)[..., -1]
            span = {"from": trial.past.years[-1], "to": trial.later.years[-1], "method": method}
            rows.append(span | score(projected, trial.observed()[:, -1]))
        show(title, rows)


def long_run(censuses):
    """Growth since the last census, against that in IBGE's projection."""
    panel, settings = censuses.constant, censuses.settings
    years, shown = np.arange(panel.years[-1], 2071), [2030, 2041, 2050, 2070]
    ibge = censuses.projection[years].copy()
    ibge.loc[COUNTRY] = ibge.sum()
    together = auto(panel, years, settings, Log())
    low, high = sum_bounds(panel, together, settings, np.ones((1, len(panel))))
    bounds = {"low": low["total"][0], "high": high["total"][0]}
    print(f"\nBrazil's interval\n{pd.DataFrame(bounds, years).loc[shown].round(-5)}")
    for title, result in (
        ("In one table", together),
        ("Each alone", _alone(panel, years, settings)),
    ):
        ours = pd.DataFrame(result.population["total"], columns=years).groupby(panel.states).sum()
        ours.loc[COUNTRY] = ours.sum()
        ratio = (ours / ibge).div((ours / ibge)[years[0]], axis=0)
        gap = 100 * (ratio.drop(COUNTRY) - 1).abs()
        rows = [
            {
                "year": year,
                "auto, %": 100 * (ours[year] / ours[years[0]] - 1)[COUNTRY],
                "IBGE, %": 100 * (ibge[year] / ibge[years[0]] - 1)[COUNTRY],
                "states within 5%": (gap[year] <= 5).sum(),
                "worst": gap[year].idxmax(),
                "by, %": gap[year].max(),
            }
            for year in shown
        ]
        show(f"{title}: Brazil's growth since {years[0]}", rows)


def _alone(panel, years, settings):
    """Each municipality as if the table had no other, but not made to add up to its state."""
    apart = replace(settings, neighbours=None, regions=pd.Series(panel.ids, index=panel.ids))
    states = {name: replace(one, people=10**12) for name, one in MODEL.outlook.states.items()}
    model = replace(MODEL, outlook=replace(MODEL.outlook, states=states))
    return auto(panel, years, apart, Log(), model=model, learns=False)


def shared_errors(censuses):
    years = censuses.enumerated.years
    missed = np.concatenate([[np.nan] * 2, country_misses(censuses)])
    columns = {"count over curve, %": missed, "change in undercount": undercount_changes(censuses)}
    show("The country", {"census": years[1:]} | {name: 100 * v for name, v in columns.items()})


def less_to_go_by(censuses):
    trial, settings = censuses.constant_trials()[0], censuses.settings
    past = trial.past
    unsplit = replace(past, urban=np.nan * past.urban, rural=np.nan * past.rural)
    alone = replace(settings, neighbours=None, regions=pd.Series(past.ids, index=past.ids))
    rows = []
    for known, panel, given in (
        ("neighbours and state", past, settings),
        ("the town alone", past, alone),
        ("the town alone, no urban split", unsplit, alone),
    ):
        result = auto(panel, np.array([2010, 2022]), given, Log(), learns=False)
        projected = bounded(replace(trial, past=panel), result, given)[..., 0]
        rows.append({"known": known} | score(projected, trial.observed()[:, 0]))
    show("2010 to 2022, as shipped", rows)


def other_tables(censuses):
    """Tables that are not of municipalities, each forecast to its last census."""
    constant, cities = censuses.constant, data_folder() / "cities"
    micro = pd.DataFrame(constant.total, columns=constant.years)
    micro = micro.groupby(censuses.microregions[constant.ids].to_numpy()).sum()
    districts, bairros = (
        pd.read_csv(cities / name).filter(like="pop_").rename(columns=lambda c: int(c[4:]))
        for name in ("sao_paulo_districts.csv", "curitiba_bairros.csv")
    )
    tables = [
        *(("microregions", micro.loc[:, :year]) for year in (2010, 2022)),
        *(("São Paulo's districts", districts.loc[:, :year]) for year in (2000, 2010)),
        ("Curitiba's bairros", bairros),
    ]
    tables += [(path, pd.read_csv(path, index_col=0).rename(columns=int)) for path in OWN_TABLES]
    show("MAPE", [{"table": name} | _against_shares(table.dropna()) for name, table in tables])


def _against_shares(table):
    ids, people = np.arange(len(table)).astype(str).astype(object), table.to_numpy(float)[:, :-1]
    years, blank = table.columns.to_numpy(int), np.nan * people
    past = Panel(ids, ids, np.full(len(ids), "", object), years[:-1], people, blank, blank)
    row = {"from": years[-2], "to": years[-1], "places": len(ids)}
    for method in ("csp-vsg", "auto"):
        result = forecast(past, years[-1], method, Settings(), Log())
        sides = (result.population, *place_bounds(past, result, Settings()))
        found = score([side["total"][:, -1] for side in sides], table.to_numpy(float)[:, -1])
        row[method] = found["mape"]
    return row | {"auto's coverage": found["coverage"]}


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
        blind,
        states_left_out,
        as_shipped,
        longer,
        long_run,
        shared_errors,
        less_to_go_by,
        other_tables,
        boundary_flags,
    )
}

if __name__ == "__main__":
    asked = [name for name in sys.argv[1:] if name not in OWN_TABLES]
    if unknown := set(asked) - set(PARTS):
        sys.exit(f"Unknown parts: {', '.join(sorted(unknown))}. Choose from {', '.join(PARTS)}.")
    data = Censuses.read(data_folder())
    for name in asked or PARTS:
        PARTS[name](data)
