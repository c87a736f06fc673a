"""A stand-in for IBGE's services, on loopback. Codes and names are real; every figure is invented.

    with serve(monkeypatch, tmp_path) as server:
        server.failures += ["forbidden"]  # what the next requests get, one each
        server.always = "empty"  # what all the later ones get

The cache is kept by server address, so to go offline call `server.stop()` and leave the address.
"""

import gzip
import itertools
import json
import re
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, unquote, urlsplit

from popgeo.read.ibge import client as ibge_client
from popgeo.read.places import mesh

YEARS = {
    "202": [1970, 1980, 1991, 2000, 2010],
    "9923": [2022],
    "4711": [2022],
    "9606": [2010, 2022],
    "6579": [year for year in range(2001, 2026) if year not in (2007, 2010, 2022, 2023)],
}
VARIABLES = {"202": "93", "9923": "93", "6579": "9324", "4711": "617", "9606": "93"}
CATEGORIES = {
    "202": {"0": "Total", "1": "Urbana", "2": "Rural"},
    "9923": {"6795": "Total", "1": "Urbana", "2": "Rural"},
}
HOMES = {"59998": "3000", "60002": "500", "60003": "-"}
AGE_GROUPS = "93070 93084 93085 93086 93087 93088 93089 93090 93091 93092 93093 93094 93095 93096"
AGE_GROUPS = (AGE_GROUPS + " 93097 93098 49108 49109 60040 60041 6653").split()
CANNED = {
    "forbidden": (403, b"<html><body><h1>403 Forbidden</h1></body></html>"),
    "busy": (503, b"Service Unavailable"),
    "error": (500, b'{"statusCode":500,"message":"Internal server error"}'),
    "page": (200, b"<html><body>Em manuten\xe7\xe3o</body></html>"),
    "empty": (200, b""),
    "nothing": (200, b"[]"),
}
FAILURES = (*CANNED, "cut", "half", "silence")


def people(code, year, situation="Total"):
    """A place starts 1970 with its code's last four digits plus 10,000, and gains 100 a year."""
    total = 10_000 + int(code[-4:]) + 100 * (year - 1970)
    rural = 4_000
    return {"Total": total, "Urbana": total - rural, "Rural": rural}[situation]


class Server(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.requests = []
        self.failures = []
        self.always = None
        self.value_limit = 50_000
        self.gzip = None  # "declared" or "unasked"
        self.cells = {}  # (code, year, situation) → the text sent in place of the figure
        self.left_out = set()  # codes
        self.stopped = threading.Event()

    def stop(self):
        self.stopped.set()
        self.shutdown()
        self.server_close()

    def answer(self, path, query):
        if found := re.fullmatch(r"/api/v3/agregados/(\d+)/periodos", path):
            return 200, [{"id": str(year), "literals": [str(year)]} for year in YEARS[found[1]]]
        if found := re.fullmatch(r"/api/v3/agregados/(\d+)/periodos/(.+)/variaveis/(\d+)", path):
            return self.table(*found.groups(), query)
        if found := re.fullmatch(r"/api/v3/malhas/(estados|municipios)/(\d+)", path):
            return self.polygons(*found.groups(), query)
        return 404, {"message": "Not Found"}

    def places(self, prefix):
        every = mesh.municipalities()
        return every[every["id"].str.startswith(prefix) & ~every["id"].isin(self.left_out)]

    def table(self, number, periods, variable, query):
        places = self.places(re.fullmatch(r"N6\[N3\[(\d\d)\]\]", query["localidades"])[1])
        years = [int(year) for year in periods.split("|") if int(year) in YEARS[number]]
        if number in ("4711", "9606") and variable == VARIABLES[number]:
            return self.breakdown(variable, query["classificacao"], places, years)
        asked = re.match(r"1\[([\d,]+)\]", query.get("classificacao", ""))
        categories = asked[1].split(",") if asked else [None]
        is_too_much = len(places) * len(years) * len(categories) > self.value_limit
        is_unknown = asked and not set(categories) <= set(CATEGORIES[number])
        if is_too_much or is_unknown or variable != VARIABLES[number]:
            return 500, {"statusCode": 500, "message": "Internal server error"}
        results = [self.result(number, category, places, years) for category in categories]
        return 200, [{"id": variable, "unidade": "Pessoas", "resultados": results}]

    def breakdown(self, variable, classification, places, years):
        """Each age group has 100 men more than the next, and one woman more than it has men."""
        asked = {by: ids.split(",") for by, ids in re.findall(r"(\d+)\[(.*?)\]", classification)}
        results = []
        for categories in itertools.product(*asked.values()):
            of = dict(zip(asked, categories, strict=True))
            if "3" in of:
                value = HOMES[of["3"]]
            else:
                value = str(2100 - 100 * AGE_GROUPS.index(of["287"]) + (of["2"] == "5"))
            series = [
                {"localidade": {"id": code, "nome": name}, "serie": dict.fromkeys(years, value)}
                for code, name in places[["id", "name"]].to_numpy()
            ]
            classes = [{"id": by, "categoria": {one: "-"}} for by, one in of.items()]
            results.append({"classificacoes": classes, "series": series})
        if len(results) * len(places) * len(years) > self.value_limit:
            return 500, {"statusCode": 500, "message": "Internal server error"}
        return 200, [{"id": variable, "resultados": results}]

    def result(self, number, category, places, years):
        situation = CATEGORIES[number][category] if category else "Total"
        classes = [{"id": "1", "categoria": {category: situation}}] if category else []
        if number == "202":
            classes.insert(0, {"id": "2", "nome": "Sexo", "categoria": {"0": "Total"}})
        series = [
            {
                "localidade": {"id": code, "nivel": {"id": "N6"}, "nome": f"{name} - {uf}"},
                "serie": {
                    year: self.cells.get(
                        (code, year, situation), str(people(code, year, situation))
                    )
                    for year in years
                },
            }
            for code, name, uf in places[["id", "name", "uf"]].to_numpy()
        ]
        return {"classificacoes": classes, "series": series}

    def polygons(self, level, code, query):
        is_divided = level == "municipios" or query.get("intrarregiao") == "municipio"
        if query.get("formato") != "application/vnd.geo+json" or not is_divided:
            return 400, {"message": "Bad Request"}
        shapes = mesh.polygons(self.places(code)["id"]).rename(columns={"id": "codarea"})
        return 200, shapes[["codarea", "geometry"]].to_geo_dict(drop_id=True)


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server = self.server
        server.requests.append(unquote(self.path))
        failure = server.failures.pop(0) if server.failures else server.always
        if failure == "silence":
            server.stopped.wait()
            return
        if failure in CANNED:
            status, body = CANNED[failure]
        else:
            address = urlsplit(self.path)
            query = {name: values[0] for name, values in parse_qs(address.query).items()}
            status, content = server.answer(unquote(address.path), query)
            body = json.dumps(content, ensure_ascii=False).encode()
        body = gzip.compress(body) if server.gzip else body
        sent = body[: len(body) // 2] if failure in ("cut", "half") else body
        self.send_response(status)
        self.send_header("Content-Length", str(len(body if failure == "cut" else sent)))
        if server.gzip == "declared":
            self.send_header("Content-Encoding", "gzip")
        self.end_headers()
        self.wfile.write(sent)

    def log_message(self, *arguments):
        """Keep the tests' standard error for the program under test."""


@contextmanager
def serve(monkeypatch, folder):
    """Run the server, and point popgeo and its subprocesses at it, with a new cache in `folder`."""
    server = Server()
    thread = threading.Thread(target=server.serve_forever, args=(0.01,))
    thread.start()
    monkeypatch.setenv("POPGEO_IBGE_URL", server.url)
    monkeypatch.setenv("POPGEO_CACHE", str(folder / "cache"))
    monkeypatch.setattr(ibge_client, "WAITS_SECONDS", (0.0,) * len(ibge_client.WAITS_SECONDS))
    try:
        yield server
    finally:
        server.stop()
        thread.join()
