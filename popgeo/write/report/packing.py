"""Numbers and words, packed small for the page. scripts/data.js unpacks them."""

import base64
import json
import zlib
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from popgeo.language.text import Language, Text, translate
from popgeo.model.arrays import Floats, Integers

Json = dict[str, Any]

# Differences of anything larger would not be exact in the browser's doubles.
_LARGEST_PACKED = 2.0**48
_MOST_DIFFERENCES = 3
_SAMPLE = 100  # rows, and a multiple of it along one


def rounded(values: ArrayLike, decimals: int) -> Floats:
    """Values as the page shows them. Infinities are no data, and there is no negative zero.

    >>> rounded([0.35, 0.45, -0.01, np.inf], 1).tolist()  # as format(value, ".1f") has them
    [0.3, 0.5, 0.0, nan]
    """
    exact = np.asarray(values, dtype=np.float64)
    exact = np.where(np.isfinite(exact), exact, np.nan)
    if not decimals:
        return np.rint(exact) + 0.0
    scaled = exact * 10.0**decimals
    whole = np.rint(scaled)
    shown: Floats = whole / 10.0**decimals
    # Scaling can land on a tie that the value itself is not on.
    ties = np.abs(scaled - whole) == 0.5
    tied, position = np.unique(exact[ties], return_inverse=True)
    shown[ties] = np.array([round(value, decimals) for value in tied.tolist()])[position]
    return shown + 0.0


def varints(whole: Integers) -> bytes:
    """Seven bits a byte, the sign in the lowest: every first byte, then every second, and so on.

    >>> list(varints(np.array([0, -1, 64, 1])))
    [0, 1, 128, 2, 1]
    """
    rest = (whole << 1) ^ (whole >> 63)
    planes = []
    while len(rest):
        more = rest > 127
        planes.append(rest.astype(np.uint8) & 127 | more.view(np.uint8) << 7)
        rest = rest[more] >> 7
    return b"".join(plane.tobytes() for plane in planes)


def _differenced(rows: Integers, times: int) -> Integers:
    """Transposed. Each pass leaves one more of the first values as it is.

    >>> _differenced(np.array([[10, 11, 13, 16]]), 2).ravel().tolist()
    [10, 1, 1, 1]
    """
    columns = rows.T.copy()
    for done in range(times):
        columns[done + 1 :] = np.diff(columns[done:], axis=0)
    return columns


def _best_differences(rows: Integers) -> int:
    sample = rows[:: max(1, len(rows) // _SAMPLE), : 20 * _SAMPLE]
    bits = [
        np.log2(1 + np.abs(_differenced(sample, times))).sum()
        for times in range(_MOST_DIFFERENCES + 1)
    ]
    return int(np.argmin(bits))


class Pack:
    """Collects a page's arrays and strings, each once, and hands back references to them."""

    def __init__(self, language: Language) -> None:
        self.language: Language = language
        self._offsets: dict[bytes, int] = {}
        self._size = 0
        self._strings: dict[str, int] = {}

    def say(self, text: str) -> str:
        return translate(text, self.language)

    def integers(self, values: ArrayLike) -> Json:
        """A list, or units × years. What changes smoothly is stored as its differences."""
        whole = np.asarray(values, dtype=np.int64)
        rows = whole if whole.ndim == 2 and whole.shape[1] > 1 else whole.reshape(1, -1)
        differences = _best_differences(rows)
        # Year by year, so that numbers of like size lie together.
        packed = varints(_differenced(rows, differences).ravel())
        if packed not in self._offsets:
            self._offsets[packed] = self._size
            self._size += len(packed)
        return {
            "at": self._offsets[packed],
            "count": whole.size,
            "width": rows.shape[1],
            "differences": differences,
        }

    def numbers(self, values: ArrayLike, decimals: int = 0) -> Json:
        shown = rounded(values, decimals)
        missing = np.isnan(shown)
        whole = np.rint(np.where(missing, 0, shown) * 10.0**decimals)
        if whole.size and np.abs(whole).max() > _LARGEST_PACKED:
            return {"plain": listed(shown.ravel())}
        reference = self.integers(whole) | {"decimals": decimals}
        return reference | {"missing": self.integers(missing)} if missing.any() else reference

    def texts(self, cells: Iterable[str]) -> Json:
        """Strings that are already in the page's language."""
        strings = self._strings
        positions = [strings.setdefault(cell, len(strings)) for cell in cells]
        return self.integers(positions) | {"text": True}

    def said(self, cells: Iterable[object]) -> list[str]:
        """Cells in the page's language, each different one translated once."""
        known: dict[str, str] = {}

        def one(cell: object) -> str:
            if isinstance(cell, Text):
                if cell not in known:
                    known[cell] = self.say(cell)
                return known[cell]
            return cell if isinstance(cell, str) else "" if pd.isna(cell) else str(cell)

        return [one(cell) for cell in (cells.tolist() if hasattr(cells, "tolist") else cells)]

    def sealed(self, content: Json) -> tuple[str, str]:
        """The content and the arrays, deflated, in base 64: nothing in them can end a script."""
        written = json.dumps(
            content | {"strings": list(self._strings)},
            ensure_ascii=False,
            allow_nan=False,
            separators=(",", ":"),
        )
        # Differences are noise and runs, so looking for longer repeats only costs time.
        deflate = zlib.compressobj(strategy=zlib.Z_RLE)
        arrays = deflate.compress(b"".join(self._offsets)) + deflate.flush()
        words = zlib.compress(written.encode("utf-8", errors="replace"), 5)
        return base64.b64encode(words).decode(), base64.b64encode(arrays).decode()


def listed(values: ArrayLike) -> list[float | None]:
    """A short array as JSON can hold it."""
    numbers = np.asarray(values, dtype=np.float64)
    return [value if np.isfinite(value) else None for value in numbers.tolist()]
