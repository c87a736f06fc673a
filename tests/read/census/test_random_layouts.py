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
ALL_URBAN, FAULTY = "2304400", "2301901"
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


FAULTS = {  # each with what must be said of it
    "a typo": r"cells are not numbers: \"12x4\"",
    "a negative count": r"cannot be negative: \"-12\"",
    "a row that disagrees": r"two different numbers|urban and rural people in",
}


def entries(chance):
    """Each row's code, name and towns, with subtotals and a total in some places."""
    pick = chance.choice
    subtotals = pick(["", "above", "below", "called so", "all first", "all last"])
    rows, summary = [], []
    for region, towns in chance.sample(list(REGIONS.items()), len(REGIONS)):
        own = [
            (code, name, [code]) for code, name in chance.sample(list(towns.items()), len(towns))
        ]
        subtotal = [("", "Subtotal" if subtotals == "called so" else region, list(towns))]
        summary += subtotal
        rows += subtotal * (subtotals == "above") + own
        rows += subtotal * (subtotals in ("below", "called so"))
    rows = summary * (subtotals == "all first") + rows + summary * (subtotals == "all last")
    name, total = (
        pick(["Total", "TOTAL GERAL", "Soma", "Área de estudo"]),
        pick(["", "first", "last"]),
    )
    everyone = [("", name, [code for towns in REGIONS.values() for code in towns])]
    return everyone * (total == "first") + rows + everyone * (total == "last")


def layout(chance, fault):
    """A table's rows, and which of total, urban and rural it has."""
    pick = chance.choice
    given, names = pick([(0,), (0, 1, 2), (1, 2)]), pick(PARTS)
    nobody = pick(
        ["0", "-", ""] if given == (1, 2) else ["0", "-"]
    )  # beside a total, "" is unknown
    thousands = pick(["", ".", " ", ","])
    is_short, has_codes, state = chance.random() < 0.3, pick([0, 1]), pick(["", " (CE)", "/CE"])
    case, digits, mark = pick([str, str.upper]), pick([6, 7]), pick(["", "", "(1)", " *"])

    def number(towns, year, part):
        people = sum(PEOPLE[code, year][part] for code in towns)
        if towns == [FAULTY] and year == 2010 and fault in ("a typo", "a negative count"):
            return "12x4" if fault == "a typo" else "-12"
        written = f"{people:,}".replace(",", thousands) + mark * (people % 7 == 0)
        return written if people else nobody

    def place(code, name):
        return [code[:digits]] * has_codes + [case(name) + state * bool(code)]

    def written(year):
        return str(year)[2:] if is_short else str(year)

    header = [pick(["Cód.", "codigo_ibge"])] * has_codes + [pick(["Município", "NM_MUN"])]
    shape = pick(["long", "by year", "situations", "wide", "stacked"])
    every, years = entries(chance), YEARS[:: pick([1, 1, -1])]
    if fault == "a row that disagrees":
        every.append((FAULTY, "Barbalha", ["2308005"]))
    if shape in ("long", "by year"):
        rows = [[*header, pick(["Ano", "year", "exercício"]), *(names[p] for p in given)]]
        pairs = [(entry, year) for entry in every for year in years]
        for (code, name, towns), year in sorted(pairs, key=lambda p: shape == "by year" and p[1]):
            rows.append(
                [*place(code, name), written(year), *(number(towns, year, p) for p in given)]
            )
    elif shape == "situations":
        rows = [[*header, "Situação", *map(written, years)]]
        rows += [
            [*place(code, name), PARTS[0][part], *(number(towns, year, part) for year in years)]
            for code, name, towns in every
            for part in given
        ]
    else:
        keys = [(year, part) for year in years for part in given]
        rows = [header + [f"{names[part]}_{written(year)}" for year, part in keys]]
        if shape == "stacked":
            rows = [header + [str(year) * (part == given[0]) for year, part in keys]]
            rows.append([""] * len(header) + [names[part] for _, part in keys])
        rows += [place(c, name) + [number(towns, *key) for key in keys] for c, name, towns in every]
    top = 2 if shape == "stacked" else 1
    if chance.random() < 0.2:  # a new page
        rows[len(rows) // 2 : len(rows) // 2] = rows[:top]
    else:
        for _ in range(pick([0, 3])):
            rows.insert(chance.randrange(top, len(rows)), [])
    above = pick([[], [["População residente"]], [["Censos demográficos"], []]])
    below = pick([[], [["Fonte: IBGE"]], [[], ["Notas:"], ["(1) Dados do universo"]]])
    margin = pick([[], [], [""]])
    return [margin + row for row in above + rows + below], given


def saved(rows, pick, folder):
    if (separator := pick([",", ";", "\t", "xlsx"])) == "xlsx":
        cells = [[int(c) if c.isdecimal() and c != "00" else c or None for c in r] for r in rows]
        return workbook(folder / "censo.xlsx", {"Dados": cells})
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(rows)
    return source(
        folder, text.getvalue(), saved_as=pick(["utf-8", "utf-8-sig", "cp1252", "utf-16"])
    )


@pytest.mark.parametrize("seed", range(150))
def test_the_same_census_or_a_refusal_with_its_cause(tmp_path, seed):
    chance, log = random.Random(seed), Log()
    fault = chance.choice([""] * 15 + list(FAULTS))
    rows, given = layout(chance, fault)
    file = saved(rows, chance.choice, tmp_path)
    if fault:
        with pytest.raises(InputError, match=FAULTS[fault]):
            read_census([file], log)
        return
    expected = {key: (n[0], None, None) if given == (0,) else n for key, n in PEOPLE.items()}
    assert counts(read_census([file], log)) == expected
    assert "wrong number" not in said(log.warnings)
