"""Make the tutorial's files: real censuses laid out as SIDRA saves them, and an invented zoning."""

import csv
import shutil
from pathlib import Path

import geopandas as gpd
import pandas as pd

HERE = Path(__file__).parent
TOWN = HERE.parent / "town"
CANINDE = (465_400, 9_518_300)  # about its seat, in EPSG:31984
MUNICIPALITIES = ["Canindé", "Crateús", "Tianguá"]


def write_sidra_table():
    census = pd.read_csv(HERE.parent / "ceara" / "census.csv")
    place = ["Cód.", "Município"]
    rows = [
        ["Tabela 202 - População residente, por sexo e situação do domicílio"],
        ["Variável - População residente (Pessoas)"],
        [*place, "Ano x Situação do domicílio"],
        [*place, "2000", "", "", "2010"],
        [*place, *["Total", "Urbana", "Rural"] * 2],
    ]
    chosen = census[census["name"].isin(MUNICIPALITIES)]
    for (code, name), counts in chosen.groupby(["code", "name"]):
        rows.append([code, f"{name} (CE)", *counts[["total", "urban", "rural"]].to_numpy().ravel()])
    rows.append(["Fonte: IBGE - Censo Demográfico"])
    with (HERE / "tabela202.csv").open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file, delimiter=";", quoting=csv.QUOTE_ALL).writerows(rows)


def write_zoning():
    zoning = gpd.read_file(TOWN / "zoning.geojson").to_crs("EPSG:31983")
    centre = zoning.union_all().centroid
    moved = zoning.translate(CANINDE[0] - centre.x, CANINDE[1] - centre.y)
    zoning = zoning.set_geometry(moved).set_crs("EPSG:31984", allow_override=True)
    zoning.to_file(HERE / "zoneamento.shp")
    shutil.copy(TOWN / "land_use.csv", HERE / "densidades.csv")


if __name__ == "__main__":
    write_sidra_table()
    write_zoning()
