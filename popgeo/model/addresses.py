"""Files as other programs must be told of them."""

from pathlib import PurePath
from urllib.parse import quote


def sqlite_address(path: PurePath, options: str) -> str:
    r"""Not `as_uri`, which makes a share's server the host, and SQLite refuses any host.

    >>> from pathlib import PureWindowsPath
    >>> sqlite_address(PureWindowsPath(r"\\server\share\a b.gpkg"), "mode=ro")
    'file:////server/share/a%20b.gpkg?mode=ro'
    >>> sqlite_address(PureWindowsPath(r"C:\a#1.gpkg"), "mode=ro")
    'file:///C:/a%231.gpkg?mode=ro'
    """
    name = quote(path.as_posix(), safe="/:", errors="surrogateescape")
    return f"file://{'' if name.startswith('/') else '/'}{name}?{options}"
