"""The whole call `popgeo.project(census, method="logistic")` against a loop of scipy's curve_fit.

The places are the municipalities counted in all five censuses from 1970 to 2010. Two tables are
timed. With totals only, both sides fit each place's total. With urban and rural, popgeo fits those
two series of each place, and so does the loop. The loop only fits; popgeo also checks the table,
projects to 2050, finds intervals, writes the equations and builds both result tables.

    python benchmarks/regression.py [--sample N]
"""

import argparse
import os
import sys
import time
import tracemalloc
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import curve_fit

import popgeo

DATA = Path(os.environ.get("POPGEO_DATA", Path(__file__).parents[2] / "shared" / "data"))
CENSUS = DATA / "census" / "brazil_as_enumerated_1970_2010.csv"
YEARS = np.array([1970, 1980, 1991, 2000, 2010])
ELAPSED = (YEARS - YEARS[0]).astype(float)
SAME_SSE = 1.001


def logistic(elapsed, saturation, c, k):
    return saturation / (1 + c * np.exp(-k * elapsed))


def peer_sse(people):
    """One bounded fit, started from the linearised curve; infinite if scipy gives up."""
    largest = max(people.max(), 1.0)
    y = people / largest
    slope, intercept = np.polyfit(ELAPSED, np.log(2 / np.maximum(y, 1e-3) - 1), 1)
    bounds = ([1, 0, -1], [10, np.inf, 1])
    try:
        best, _ = curve_fit(logistic, ELAPSED, y, [2, np.exp(intercept), -slope], bounds=bounds)
    except RuntimeError:
        return np.inf
    return ((logistic(ELAPSED, *best) - y) ** 2).sum() * largest**2


def our_sse(fits, people):
    """Worked again from the published parameters. A fallback to another curve counts as a miss."""
    t0, saturation, c, k, p0 = (
        fits[[name]].to_numpy() for name in ("t0", "saturation", "c", "k", "p0")
    )
    constant = fits[["used"]].to_numpy() == "constant"
    fitted = np.where(constant, p0, logistic(YEARS - t0, saturation, c, k))
    sse = ((fitted - people) ** 2).sum(axis=1)
    return np.where(fits["used"].isin(["logistic", "constant"]), sse, np.inf)


def project(census):
    result = popgeo.project(census, method="logistic")
    return result.table, result.fits


def seconds(census, runs=5):
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        project(census)
        times.append(time.perf_counter() - start)
    return float(np.median(times))


def peak_bytes(census):
    tracemalloc.start()
    project(census)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def compare(title, census, situations, sample):
    """Print how popgeo and the loop do on one table, and return both times."""
    fits = project(census)[1]
    counts = census.melt(["code", "year"], situations, "situation", "people")
    counts = counts.pivot(index=["code", "situation"], columns="year", values="people")
    people = counts.loc[list(zip(fits["id"], fits["situation"], strict=True))].to_numpy(float)
    rows = np.random.default_rng(0).permutation(len(people))[:sample]
    start = time.perf_counter()
    theirs = np.array([peer_sse(series) for series in people[rows]])
    loop = (time.perf_counter() - start) * len(people) / len(rows)
    whole_call = seconds(census)
    ours = our_sse(fits, people)[rows]
    print(f"{title}: {len(people):,} series, of which the loop fitted {len(rows):,}")
    print(f"  popgeo {whole_call:.3f} s, loop {loop:.1f} s: {loop / whole_call:.0f} times faster")
    print(f"  SSE as low (within 0.1%) for {np.mean(ours <= SAME_SSE * theirs + 1e-6):.2%}")
    print(f"  SSE lower by more than 0.1% for {np.mean(SAME_SSE * ours < theirs - 1e-6):.2%}")
    print(f"  curve_fit gave up on {np.isinf(theirs).sum()}")
    return whole_call, loop


def scaling(census):
    """Both sizes use invented names, as there are not ten times as many IBGE codes."""
    copies = [
        census.drop(columns=["code", "uf"]).assign(name=f"copy {n} of place " + census["code"])
        for n in range(10)
    ]
    one, ten = copies[0], pd.concat(copies, ignore_index=True)
    project(one)
    print("Ten times the places, with urban and rural:")
    print(f"  {seconds(ten, 3) / seconds(one):.1f} times the time")
    print(f"  {peak_bytes(ten) / peak_bytes(one):.1f} times the peak of allocated memory")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--sample", type=int, help="loop over this many series, and scale up")
    sample = parser.parse_args().sample
    if not CENSUS.is_file():
        sys.exit(f"{CENSUS} is absent; set POPGEO_DATA to the folder of real data.")
    warnings.simplefilter("ignore")
    census = pd.read_csv(CENSUS, dtype={"code": str})
    census = census[census.groupby("code")["year"].transform("size") == len(YEARS)]
    _, totals_loop = compare("Totals", census.drop(columns=["urban", "rural"]), ["total"], sample)
    both, _ = compare("Urban and rural", census, ["urban", "rural"], sample)
    print(f"  against the loop over totals alone (half the fits): {totals_loop / both:.0f} times")
    scaling(census)


if __name__ == "__main__":
    main()
