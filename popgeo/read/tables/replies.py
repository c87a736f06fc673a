"""Saved replies of IBGE's services, and plain lists of records, as sheets."""

import json
from dataclasses import replace
from typing import Any

import numpy as np

from popgeo.language.errors import InputError
from popgeo.language.text import Text
from popgeo.read import size_limits
from popgeo.read.tables.sheet import Sheet

_Record = dict[str, object]
_LEVELS = {"N1": "Brasil", "N2": "Grande Região", "N3": "Unidade da Federação", "N6": "Município"}


def without_api_keys(sheet: Sheet) -> Sheet:
    """SIDRA's reply saved from a data frame: its keys, its header, and the frame's row numbers."""
    keys = sheet.cells[0].tolist() if len(sheet.cells) > 1 else []
    if "V" not in keys or not {"D1C", "D1N"} & set(keys) or "Valor" not in sheet.cells[1].tolist():
        return sheet
    cells = sheet.cells.copy()
    cells[0] = cells[:, [key in ("", "Unnamed: 0") for key in keys]] = ""
    return replace(sheet, cells=cells)


def read_reply(text: str, *, where: str) -> Sheet:
    values = text.count(",") + text.count("[") + text.count("{")
    size_limits.check_count(values, size_limits.MAX_JSON_VALUES, Text("values"), where=where)
    try:
        records = _records(json.loads(text))
    except json.JSONDecodeError as error:
        raise InputError(
            "{where}, line {line}: the JSON is damaged or was cut short. Download it again.",
            where=where,
            line=error.lineno,
        ) from None
    except (RecursionError, LookupError, TypeError, AttributeError, ValueError):
        raise InputError(
            "{where}: this JSON is not a reply of SIDRA or of IBGE's aggregates service, nor a "
            "list of rows. Save the table as CSV.",
            where=where,
        ) from None
    header = list(dict.fromkeys(key for record in records for key in record))
    size_limits.check_table_size(len(records), len(header), where=where)
    cells = np.empty((len(records) + 1, len(header)), dtype=object)
    cells[0] = header
    for position, record in enumerate(records, start=1):
        cells[position] = [record.get(key, "") for key in header]
    return Sheet(where, cells, np.arange(len(cells)))


def _records(reply: Any) -> list[_Record]:
    first = reply[0]
    if "resultados" in first:
        records = [record for variable in reply for record in _aggregates(variable)]
    elif first.get("V") == "Valor":
        records = [{first[key]: value for key, value in row.items()} for row in reply[1:]]
    else:
        records = reply
    return [{key: _cell(value) for key, value in record.items()} for record in records]


def _cell(value: Any) -> str | float:
    if isinstance(value, str | bool):
        return str(value).strip()
    return "" if value is None else value + 0.0


def _aggregates(variable: Any) -> list[_Record]:
    records: list[_Record] = []
    for result in variable["resultados"]:
        categories = {
            kind["nome"]: ", ".join(kind["categoria"].values())
            for kind in result.get("classificacoes", [])
        }
        for series in result["series"]:
            place = series["localidade"]
            level = place.get("nivel", {})
            labels = {
                "Nível": _LEVELS.get(level.get("id")) or level.get("nome") or level.get("id"),
                "Código": place["id"],
                "Nome": place["nome"],
                "Variável": variable.get("variavel"),
                "Unidade de medida": variable.get("unidade"),
            }
            records += [
                labels | categories | {"Ano": year, "Valor": value}
                for year, value in series["serie"].items()
            ]
    return records
