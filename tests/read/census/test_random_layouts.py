"""One invented census, written in random ordinary layouts, is always read the same."""

import csv
import io
import random

import pytest

from popgeo.language.errors import InputError
from popgeo.language.log import Log
from popgeo.read.census.reader import read_census
from tests.read.table_files import counts, said, source, workbook

YEARS = (1991, 2000, 2010, 2022)
REGIONS = {
    "Cariri": {"2304202": "Crato", "2301901": "Barbalha", "2307304": "Juazeiro do Norte"},
    "Sobral": {"2312908": "Sobral", "2304350": "Forquilha", "2308005": "Massapê"},
    "Grande Fortaleza": {"2304400": "Fortaleza", "2303709": "Caucaia"},
}
ALL_URBAN = "2304400"
_draw = random.Random(0).randrange
PEOPLE = {
    (code, year): (urban + rural, urban, rural)
    for towns in REGIONS.values()
    for code in towns
    for year in YEARS
    for urban, rural in [(_draw(9_000, 90_000), _draw(500, 9_000) * (code != ALL_URBAN))]
}
PARTS = [
    ("Total", "Urbana", "Rural"),
    ("pop", "pop_urb", "pop_rur"),
    ("População", "Urbano", "Rural"),
    ("POP_T", "POP_U", "POP_R"),
]


def entries(pick):
    """Each row's code, name and towns, with subtotals and a total in some places."""
    subtotals, total = pick(["", "above", "below", "called so"]), pick(["", "first", "last"])
    rows = []
    for region, towns in REGIONS.items():
        own = [(code, name, [code]) for code, name in towns.items()]
        subtotal = [("", "Subtotal" if subtotals == "called so" else region, list(towns))]
        rows += subtotal + own if subtotals == "above" else own + subtotal * bool(subtotals)
    everyone = [("", pick(["Total", "TOTAL GERAL"]), [c for t in REGIONS.values() for c in t])]
    return everyone * (total == "first") + rows + everyone * (total == "last")


def layout(seed):
    """A table's rows, which of total, urban and rural it has, and whether to refuse it."""
    chance = random.Random(seed)
    pick = chance.choice
    given, names = pick([(0,), (0, 1, 2), (1, 2)]), pick(PARTS)
    nobody, thousands = (
        pick(["0", "-", ""] if given == (1, 2) else ["0", "-"]),
        pick(["", ".", " "]),
    )
    is_short, has_codes, state = chance.random() < 0.3, pick([0, 1]), pick(["", " (CE)", "/CE"])

    def number(towns, year, part):
        people = sum(PEOPLE[code, year][part] for code in towns)
        return f"{people:,}".replace(",", thousands) if people else nobody

    def place(code, name):
        return [code] * has_codes + [name + state * bool(code)]

    def written(year):
        return str(year)[2:] if is_short else str(year)

    header = [pick(["Cód.", "codigo_ibge"])] * has_codes + [pick(["Município", "NM_MUN"])]
    shape, every = pick(["long", "by year", "wide", "stacked"]), entries(pick)
    if shape in ("long", "by year"):
        rows = [[*header, pick(["Ano", "year", "exercício"]), *(names[p] for p in given)]]
        pairs = [(entry, year) for entry in every for year in YEARS]
        for (code, name, towns), year in sorted(pairs, key=lambda p: shape == "by year" and p[1]):
            rows.append(
                [*place(code, name), written(year), *(number(towns, year, p) for p in given)]
            )
    else:
        keys = [(year, part) for year in YEARS for part in given]
        rows = [header + [f"{names[part]}_{written(year)}" for year, part in keys]]
        if shape == "stacked":
            rows = [header + [str(year) * (part == given[0]) for year, part in keys]]
            rows.append([""] * len(header) + [names[part] for _, part in keys])
        rows += [place(c, name) + [number(towns, *key) for key in keys] for c, name, towns in every]
    for _ in range(pick([0, 0, 3])):
        rows.insert(chance.randrange(3, len(rows)), [])
    above = pick([[], [["População residente"]], [["Censos demográficos"], []]])
    below = pick([[], [["Fonte: IBGE"]], [[], ["Notas:"], ["(1) Dados do universo"]]])
    return above + rows + below, given, is_short and shape in ("long", "by year")


def saved(rows, seed, folder):
    pick = random.Random(seed).choice
    if (separator := pick([",", ";", "\t", "xlsx"])) == "xlsx":
        return workbook(folder / "censo.xlsx", {"Dados": [[c or None for c in r] for r in rows]})
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(rows)
    return source(
        folder, text.getvalue(), saved_as=pick(["utf-8", "utf-8-sig", "cp1252", "utf-16"])
    )


@pytest.mark.parametrize("seed", range(100))
def test_the_same_census_or_a_refusal_with_its_cause(tmp_path, seed):
    rows, given, has_doubtful_years = layout(seed)
    file, log = saved(rows, seed, tmp_path), Log()
    if has_doubtful_years:  # in a column, 10 and 22 may as well be the years of a plan
        with pytest.raises(InputError, match=r"not years|does not say which year"):
            read_census([file], log)
        return
    expected = {key: (n[0], None, None) if given == (0,) else n for key, n in PEOPLE.items()}
    assert counts(read_census([file], log)) == expected
    assert "wrong number" not in said(log.warnings)
