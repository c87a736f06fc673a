"""The private Python that holds popgeo, in the QGIS profile. QGIS's own is never changed."""

from __future__ import annotations

import hashlib
import os
import re
import shutil
import sys
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Callable

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QLockFile

from .process import Failure, Program, clean_variables, proxy_variables
from .words import tr

DOWNLOAD_MB, INSTALLED_MB, PYTHON_MB = 160, 700, 60  # see docs/plugin.md
_NEEDED_MB = 1200  # while the downloads and their contents are both on the disk
_OLDEST, _FETCHED = (3, 11), "3.12"
# QGIS's Python on Windows may find the libraries behind these modules only inside QGIS.
_PROBE = f"import ctypes, sqlite3, ssl, sys; sys.exit(sys.version_info < {_OLDEST})"
_PIP = ["-m", "pip", "install", "--no-input", "--disable-pip-version-check", "--retries=2"]
_PIP += ["--progress-bar=off", "--only-binary=:all:"]
# These would send pip's work out of the private environment.
_ELSEWHERE = {"PIP_USER": "0", "PIP_TARGET": "", "PIP_PREFIX": "", "PIP_REQUIRE_VIRTUALENV": "0"}
_DISK = "No space left|Errno 28|Errno 122|WinError 112|not enough space"
_HELD = r"Errno (13|17|20|30)\b|WinError (5|32|183)\b"
_CERTIFICATE = "CERTIFICATE_VERIFY_FAILED|invalid peer certificate"


def home() -> Path:
    return Path(QgsApplication.qgisSettingsDirPath()) / "popgeo"


def python() -> Path:
    return Path(os.environ.get("POPGEO_PYTHON") or _own_python())


def is_ready() -> bool:
    return bool(os.environ.get("POPGEO_PYTHON")) or _installed() == _carried()


def is_outdated() -> bool:
    """It was set up for another version of the plugin, so the user has agreed to it already."""
    return not is_ready() and bool(_installed())


def _own_python() -> Path:
    return home() / "env" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def _mark() -> Path:
    return home() / "env" / "popgeo-installed.txt"


def _installed() -> str:
    """Nothing, also if the Python behind it went away with an older QGIS."""
    try:
        settings = (home() / "env" / "pyvenv.cfg").read_text(encoding="utf-8", errors="replace")
        base = re.search(r"(?m)^home = (.*)$", settings)
        is_whole = base and Path(base[1]).is_dir() and _own_python().exists()
        return _mark().read_text(encoding="ascii") if is_whole else ""
    except OSError:
        return ""


def _wheel() -> Path:
    for wheel in Path(__file__).parent.glob("wheel/popgeo-*.whl"):
        return wheel
    raise Failure(tr("The plugin is incomplete. Install it again from its ZIP."))


@cache
def _carried() -> str:
    try:
        return hashlib.sha256(_wheel().read_bytes()).hexdigest()
    except Failure:
        return "absent"


def _pythons() -> Iterator[str]:
    """QGIS's own first. `sys.executable` may be QGIS itself, which must not be started."""
    version = "{}.{}".format(*sys.version_info)
    for name in ("python.exe", f"bin/python{version}", "bin/python3"):
        for folder in (Path(sys.base_prefix), Path(sys.executable).parent):
            if (folder / name).is_file():
                yield str(folder / name)
    for name in (f"python{version}", "python3.13", "python3.12", "python3.11", "python3", "py"):
        found = shutil.which(name, path=str(Path(sys.executable).parent)) or shutil.which(name)
        if found and "WindowsApps" not in found:  # there it only opens the Store
            yield found


class SetUp:
    """Builds or upgrades the environment. It is marked as ready last, so any failure is retried."""

    def __init__(self, on_line: Callable[[str], None], is_cancelled: Callable[[], bool]) -> None:
        self._on_line, self._is_cancelled = on_line, is_cancelled
        # Read now: a background thread keeps the proxy that it first saw, however it was mended.
        self._own = {**_ELSEWHERE, **proxy_variables(), "PIP_CACHE_DIR": str(home() / "downloads")}
        self._said = ""

    def run(self, *, afresh: bool = False) -> None:
        lock = QLockFile(str(home() / "lock"))
        lock.setStaleLockTime(0)
        try:
            home().mkdir(parents=True, exist_ok=True)
            if not lock.tryLock(0) and lock.error() == QLockFile.LockError.LockFailedError:
                raise Failure(tr("popgeo is being set up already. Wait for that, and try again."))
            self._install(afresh=afresh or not _installed())
        except OSError as error:
            raise Failure(_explained(str(error))) from error
        finally:
            lock.unlock()

    def _install(self, *, afresh: bool) -> None:
        wheel = _wheel()
        _mark().unlink(missing_ok=True)
        if afresh:
            if shutil.disk_usage(home()).free < _NEEDED_MB * 1e6:
                raise Failure(_explained("No space left"))
            self._create()
        else:  # pip would take a wheel of the same version number for installed
            self._pip(_own_python(), ["--force-reinstall", "--no-deps", wheel])
        self._pip(_own_python(), [wheel])
        self._on_line(tr("Trying popgeo…"))
        self._must([_own_python(), "-P", "-c", "import popgeo.cli.commands"])
        _mark().write_text(_carried(), encoding="ascii")
        for spent in ("downloads", "uv"):
            shutil.rmtree(home() / spent, ignore_errors=True)

    def _create(self) -> None:
        self._on_line(tr("Looking for Python {version} or later…", version="3.11"))
        candidates = list(dict.fromkeys(_pythons()))
        for candidate in candidates:
            if self._try([candidate, "-I", "-c", _PROBE]) and self._make([candidate]):
                return
        self._on_line(tr("Downloading Python {version}…", version=_FETCHED))
        try:
            self._fetch_python(candidates)
        except Failure as failure:
            if self._is_cancelled():
                raise
            advice = tr(
                "This computer has no Python 3.11 or later that popgeo can use, and one could not "
                "be downloaded. Install a newer QGIS, or Python 3.12 (on Debian or Ubuntu, "
                "python3-venv too), and try again."
            )
            raise Failure(f"{advice}\n\n{failure}") from failure

    def _make(self, base: Sequence[object]) -> bool:
        made = self._try([*base, "-I", "-m", "venv", "--clear", home() / "env"])
        if not made and re.search(_DISK + "|" + _HELD, self._said):
            raise Failure(_explained(self._said))
        return made and self._try([_own_python(), "-I", "-c", _PROBE])

    def _fetch_python(self, candidates: Sequence[str]) -> None:
        """QGIS's pip, in QGIS's own surroundings, brings uv, and uv brings Python."""
        tools, inside_qgis = home() / "uv", dict(os.environ)
        with_pip = (one for one in candidates if self._try([one, "-m", "pip", "-V"], inside_qgis))
        if not (base := next(with_pip, None)):
            raise Failure(_explained(self._said))
        self._pip(base, ["--upgrade", "--target", tools, "uv"], inside_qgis)
        self._own.update(
            UV_PYTHON_INSTALL_DIR=str(home() / "python"),
            UV_CACHE_DIR=str(home() / "downloads" / "uv"),
            UV_NATIVE_TLS="1",
        )
        programs = [path for name in ("uv", "uv.exe") for path in tools.glob(f"*/{name}")]
        asked = ["run", "--no-project", "--no-config", "--python", _FETCHED, "python"]
        if not (programs and self._make([programs[0], *asked])):
            raise Failure(_explained(self._said))

    def _pip(
        self,
        base: object,
        words: Sequence[object],
        variables: Mapping[str, str] | None = None,
    ) -> None:
        if self._try([base, *_PIP, *words], variables):
            return
        if not re.search(_CERTIFICATE, self._said):
            raise Failure(_explained(self._said))
        # An office that inspects traffic has given its certificate to the system, or to QGIS.
        trusted = home() / "certificates.pem"
        trusted.write_bytes(bytes(QgsApplication.authManager().trustedCaCertsPemText()))
        self._must([base, *_PIP, "--cert", trusted, *words], variables)

    def _must(self, words: Sequence[object], variables: Mapping[str, str] | None = None) -> None:
        if not self._try(words, variables):
            raise Failure(_explained(self._said))

    def _try(self, words: Sequence[object], variables: Mapping[str, str] | None = None) -> bool:
        program = Program(words, {**(variables or clean_variables()), **self._own}, self._on_line)
        program.wait(self._is_cancelled)
        if program.cancelled:
            raise Failure(tr("Cancelled. What was downloaded is kept for the next try."))
        self._said = program.errors
        return program.status == 0


def _explained(said: str) -> str:
    causes = {
        _DISK: tr(
            "The disk is full. Free {size} MB on the disk of {folder}, and try again.",
            size=_NEEDED_MB,
            folder=home(),
        ),
        "ProxyError|407 Proxy|Tunnel connection|tunnel error": tr(
            "The proxy could not be reached, or refused the download. Check its address, user and "
            "password in Settings > Options > Network, and try again."
        ),
        _CERTIFICATE: tr(
            "Your network's certificate is not trusted. Ask your IT staff for it, import it in "
            "Settings > Options > Authentication > Manage Certificates, and try again."
        ),
        "NewConnectionError|Connection(Reset)?Error|[Tt]imed out|Max retries|connection broken"
        "|error sending request|dns error": tr(
            "The download failed. Check that this computer is online, and try again. If your "
            "office has a proxy, enter it in Settings > Options > Network."
        ),
        "No matching distribution|ResolutionImpossible": tr(
            "A library was not found for this computer, or your network blocks Python's package "
            "index. Ask your IT staff to allow it, or install a 64-bit Python 3.12, and try again."
        ),
        _HELD: tr(
            "A file in {folder} could not be written. Close other QGIS windows, check that you may "
            "write there, and try again.",
            folder=home(),
        ),
    }
    other = tr("The set-up failed. Try again; if it fails again, show this to your IT staff.")
    advice = next((words for signs, words in causes.items() if re.search(signs, said)), other)
    details = re.sub(r"(?<=://)[^/@\s]+@", "", "\n".join(said.splitlines()[-3:]))  # no passwords
    return f"{advice}\n\n{details}".strip()
