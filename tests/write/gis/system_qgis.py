"""QGIS runs in the system's Python, apart from ours."""

import os
import subprocess

SYSTEM_PYTHON = "/usr/bin/python3"


def settings_in(home):
    folders = {"HOME": str(home), "XDG_RUNTIME_DIR": str(home)}
    return {"PATH": os.defpath, "LANG": "C.UTF-8", "QT_QPA_PLATFORM": "offscreen", **folders}


def in_qgis(*arguments, home):
    return subprocess.run(
        [SYSTEM_PYTHON, *map(str, arguments)],
        env=settings_in(home),
        capture_output=True,
        text=True,
        timeout=300,
    )
