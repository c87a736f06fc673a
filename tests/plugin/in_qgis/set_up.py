"""The private environment, with a tiny stand-in for popgeo and an index on loopback."""

import os
import shutil
import socket
import subprocess
import sys
import threading
import zipfile
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from unittest.mock import patch

from desk import User, install, restart_plugin
from qgis.core import QgsNetworkAccessManager
from qgis.PyQt.QtNetwork import QNetworkProxy

ANSWERS = """\
import sys
for line in sys.stdin:
    print('{"type": "answer"}', flush=True)
"""


def wheel(folder, name, files, needs=""):
    folder.mkdir(parents=True, exist_ok=True)
    path, info = folder / f"{name}-1.0-py3-none-any.whl", f"{name}-1.0.dist-info"
    about = {
        f"{info}/METADATA": f"Metadata-Version: 2.1\nName: {name}\nVersion: 1.0\n{needs}",
        f"{info}/WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
        f"{info}/RECORD": "",
    }
    with zipfile.ZipFile(path, "w") as archive:
        for inside, text in {**files, **about}.items():
            entry = zipfile.ZipInfo(inside)
            entry.external_attr = 0o100755 << 16
            archive.writestr(entry, text)
    return path


def install_plugin_carrying(edition, folder):
    files = {
        "popgeo/__init__.py": f"EDITION = {edition}",
        "popgeo/__main__.py": ANSWERS,
        "popgeo/cli/commands.py": "import library",
    }
    carried = wheel(folder / "carried", "popgeo", files, "Requires-Dist: library\n")
    with zipfile.ZipFile(os.environ["PLUGIN_ZIP"]) as real:  # noqa: SIM117 - Python 3.9
        with zipfile.ZipFile(folder / "plugin.zip", "w") as made:
            for name in real.namelist():
                if not name.endswith(".whl"):
                    made.writestr(name, real.read(name))
            made.write(carried, f"popgeo_qgis/wheel/{carried.name}")
    install(folder / "plugin.zip")
    restart_plugin()
    return sys.modules["popgeo_qgis.environment"]


class Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *words):
        pass


@contextmanager
def clean_profile(folder):
    """Gives the address of an index that works, and of a port that refuses."""
    wheel(folder / "index" / "library", "library", {"library.py": ""})
    server = ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=folder / "index"))
    threading.Thread(target=server.serve_forever, daemon=True).start()
    for name in list(os.environ):
        if name.startswith(("PIP_", "POPGEO_PYTHON")) or name.lower().endswith("_proxy"):
            del os.environ[name]
    index = f"http://127.0.0.1:{server.server_port}"
    os.environ.update(PIP_CONFIG_FILE=os.devnull, PIP_INDEX_URL=index)
    environment = install_plugin_carrying(1, folder)
    try:
        with socket.socket() as refusing:
            refusing.bind(("127.0.0.1", 0))
            yield environment, index, refusing.getsockname()[1]
    finally:
        server.shutdown()
        shutil.rmtree(environment.home(), ignore_errors=True)
        install(os.environ["PLUGIN_ZIP"])


def edition(environment):
    words = [environment.python(), "-I", "-c", "import popgeo; print(popgeo.EDITION)"]
    return int(subprocess.check_output(words))


def press_set_up(user):
    user.press("set_up")
    return user.find("set_up_status").text()


def test_failures_say_what_to_do_a_second_try_recovers_and_upgrades_follow(folder):
    with clean_profile(folder) as (environment, index, refusing):
        user = User()
        assert not environment.home().exists()  # nothing is fetched unasked
        with patch.object(shutil, "disk_usage", return_value=shutil._ntuple_diskusage(9, 9, 0)):
            assert "The disk is full" in press_set_up(user)

        os.environ["PIP_INDEX_URL"] = f"http://127.0.0.1:{refusing}"
        assert "this computer is online" in press_set_up(user)
        os.environ["PIP_INDEX_URL"] = index

        network = QgsNetworkAccessManager.instance()
        before = network.fallbackProxy()
        proxy = QNetworkProxy(QNetworkProxy.ProxyType.HttpProxy, "127.0.0.1", refusing, "a", "s3@n")
        network.setFallbackProxyAndExcludes(proxy, [], [])
        said = press_set_up(user)
        network.setFallbackProxyAndExcludes(before, [], [])
        assert "The proxy could not be reached" in said and "s3" not in said, said
        assert not environment.is_ready()

        assert press_set_up(user) == "" and user.find("save").isVisible()
        assert edition(environment) == 1 and environment.home() in environment.python().parents

        os.environ["PIP_INDEX_URL"] = f"http://127.0.0.1:{refusing}"  # it needs nothing new
        environment = install_plugin_carrying(2, folder)
        assert User().find("save").isVisible() and edition(environment) == 2


def test_an_old_python_brings_a_newer_one(folder):
    real = shutil.which("python3")
    old = folder / "old-python"  # it fails the test of its version, and has pip
    old.write_text(f'#!/bin/sh\n[ "$2" = -c ] && exit 1\nexec {real} "$@"\n')
    old.chmod(0o755)
    with clean_profile(folder) as (environment, _, _):
        user = User()
        with patch.object(environment, "_pythons", return_value=[str(old)]):
            assert "no Python 3.11 or later" in press_set_up(user)
            script = (
                f'#!/bin/sh\nwhile [ "$1" != python ]; do shift; done\nshift\nexec {real} "$@"\n'
            )
            wheel(folder / "index" / "uv", "uv", {"uv-1.0.data/scripts/uv": script})
            assert press_set_up(user) == "" and edition(environment) == 1
        Path(environment.python()).unlink()  # as when its Python goes with an older QGIS
        assert not environment.is_ready()
