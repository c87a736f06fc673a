"""All of Brazil with every output, against one folium map; and the start-up of the command.

Run it from the project's root, on Linux or macOS, with the census tables under POPGEO_DATA:

    python -m benchmarks.whole_study [REPEATS]

Every time is the best of the repeats, on the clock, in a fresh process. popgeo's time is that of
the whole command. The peer's is that of `explore().save()` alone, on the mesh already in memory:
its first call, which loads its plotting libraries as popgeo must, and a second call, which does
not. The exit status is 1 if a target is missed.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

DATA = Path(os.environ.get("POPGEO_DATA", Path(__file__).parents[2] / "shared" / "data"))
CENSUS = DATA / "census" / "brazil_1991_2010.csv"
POPGEO = [sys.executable, "-c", "import sys; from popgeo.cli import main; sys.exit(main())"]
MOST_TIMES_THE_PEER, MOST_GB, MOST_OF_GEOPANDAS = 6, 2, 1 / 3

STUDY = """
format = 1
title = "Brasil, 2010–2050"
language = "pt-BR"
horizon = 2050

[census]
files = [{census}]
"""
PEER = """
import sys, time
from popgeo.read.places import mesh

places = mesh.polygons()
for _ in range(2):
    start = time.perf_counter()
    places.explore("area_ha").save(sys.argv[1])
    print(time.perf_counter() - start)
"""


def measured(command):
    """Seconds on the clock, seconds of CPU, and GB of memory."""
    with tempfile.TemporaryFile("w+") as said:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=said, stderr=said)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            said.seek(0)
            sys.exit(f"A command failed:\n{said.read()}")
    peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return seconds, usage.ru_utime + usage.ru_stime, peak_bytes / 1e9


def peer(page):
    done = subprocess.run([sys.executable, "-c", PEER, page], stdout=subprocess.PIPE, check=True)
    return [float(line) for line in done.stdout.split()]


def verdict(label, value, most):
    print(f"{label}: {value:.2f} (at most {most:.2f}): {'met' if value <= most else 'MISSED'}")
    return value <= most


def whole_study(folder, repeats):
    study, out = folder / "brazil.toml", folder / "out"
    study.write_text(STUDY.format(census=json.dumps(str(CENSUS.resolve()))), encoding="utf-8")
    ours, theirs = [], []
    for _ in range(repeats):  # by turns, so that both meet the same load
        ours.append(measured([*POPGEO, "run", str(study), "-o", str(out)]))
        theirs.append(peer(str(folder / "peer.html")))
    seconds, cpu_seconds, _ = min(ours)
    largest_gb = max(gb for *_, gb in ours)
    first, second = map(min, zip(*theirs, strict=True))
    print(f"popgeo run: {seconds:.2f} s, with {cpu_seconds:.2f} s of CPU")
    print(f"explore().save(): {first:.2f} s for its first call, {second:.2f} s for its second")
    for path in (*sorted(out.glob("*.*")), folder / "peer.html"):
        print(f"  {path.name}: {path.stat().st_size / 1e6:.1f} MB")
    print(f"Times the peer's second call: {seconds / second:.2f}")
    return [
        verdict("Times the peer's first call", seconds / first, MOST_TIMES_THE_PEER),
        verdict("GB of memory", largest_gb, MOST_GB),
    ]


def start_up(repeats):
    commands = ([*POPGEO, "--help"], [sys.executable, "-c", "import geopandas"])
    rounds = [[measured(command)[0] for command in commands] for _ in range(repeats)]
    ours, theirs = map(min, zip(*rounds, strict=True))
    print(f"popgeo --help: {ours:.3f} s; import geopandas: {theirs:.3f} s")
    return verdict("Part of the time of importing geopandas", ours / theirs, MOST_OF_GEOPANDAS)


def main():
    if not CENSUS.is_file():
        sys.exit(f"{CENSUS} is absent. Set POPGEO_DATA to the folder of the real data.")
    repeats = int(sys.argv[1]) if len(sys.argv) > 1 else 3
    with tempfile.TemporaryDirectory() as folder:
        met = [*whole_study(Path(folder), repeats), start_up(3 * repeats)]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
