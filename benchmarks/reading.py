"""Reading the national census table, and one ten times as long, beside `pandas.read_csv`.

python benchmarks/reading.py
"""

import os
import sys
import tempfile
import time
import tracemalloc
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import popgeo

DATA = Path(os.environ.get("POPGEO_DATA", Path(__file__).parents[2] / "shared" / "data"))
CENSUS = DATA / "census" / "brazil_1991_2010.csv"


def seconds(read, path, repeats=1):
    """CPU time. A short read is repeated, or its best would be luckier than a long one's."""
    times = []
    for _ in range(3):
        start = time.process_time()
        for _ in range(repeats):
            read(path)
        times.append((time.process_time() - start) / repeats)
    return min(times)


def peak_bytes(path):
    tracemalloc.start()
    popgeo.read_census(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def more_places(census, copies):
    """Both sizes use invented districts, as there are not ten times as many IBGE codes."""
    counts = census[["year", "total", "urban", "rural"]]
    return pd.concat(counts.assign(district=f"{n} of " + census["code"]) for n in range(copies))


def more_years(census, copies):
    return pd.concat(census.assign(year=census["year"] - 20 * n) for n in range(copies))


def with_subtotals(census, copies):
    """A row per district, and above each ten of them their sum under a name like any other."""
    wide = more_places(census, copies).pivot(index="district", columns="year", values="total")
    group = np.arange(len(wide)) // 10
    sums = wide.groupby(group).sum().rename(index="zone {}".format)
    order = np.argsort(np.concatenate([np.arange(len(sums)), group]), kind="stable")
    return pd.concat([sums, wide]).iloc[order].rename_axis("district").reset_index()


def main():
    if not CENSUS.is_file():
        sys.exit(f"{CENSUS} is absent; set POPGEO_DATA to the folder of real data.")
    warnings.simplefilter("ignore")
    census = pd.read_csv(CENSUS, dtype={"code": str})
    ours, theirs = (seconds(read, CENSUS) for read in (popgeo.read_census, pd.read_csv))
    print(f"{len(census):,} rows: {ours:.2f} s, {ours / theirs:.0f} times pandas.read_csv")
    with tempfile.TemporaryDirectory() as folder:
        for enlarge in (more_places, more_years, with_subtotals):
            one, ten = Path(folder, "one.csv"), Path(folder, "ten.csv")
            enlarge(census, 1).to_csv(one, index=False)
            enlarge(census, 10).to_csv(ten, index=False)
            longer = seconds(popgeo.read_census, ten) / seconds(popgeo.read_census, one, 10)
            print(
                f"Ten times the rows, {enlarge.__name__.replace('_', ' ')}: {longer:.1f} times "
                f"the time, {peak_bytes(ten) / peak_bytes(one):.1f} times the memory (target 12)"
            )


if __name__ == "__main__":
    main()
