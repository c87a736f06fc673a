"""PNG files from strips of pixels, each packed once for all the files that it is part of.

Pillow tries five filters on every row, which takes most of its time and gains nothing on flat
colours.
"""

import struct
import zlib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from PIL import Image

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_ZLIB_START, _LAST_BLOCK = b"\x78\x01", b"\x03\x00"
_ADLER_PRIME = 65521
_INCHES_A_METRE = 39.3701


@dataclass(frozen=True)
class Strip:
    width: int
    height: int
    packed: bytes  # deflate blocks that others may follow
    checksum: int

    @classmethod
    def of(cls, pixels: np.ndarray) -> "Strip":
        """From rows of red, green, blue and a fourth band, which is dropped."""
        height, width, _ = pixels.shape
        image = Image.frombuffer("RGBX", (width, height), pixels)
        # Padding each row with a zero gives the next one its mark for "no filter".
        padded = image.tobytes("raw", "RGB", 3 * width + 1)
        packer, rows = zlib.compressobj(2, wbits=-15), memoryview(padded)[:-1]
        packed = packer.compress(b"\0") + packer.compress(rows) + packer.flush(zlib.Z_SYNC_FLUSH)
        return cls(width, height, packed, zlib.adler32(rows, zlib.adler32(b"\0")))


def png(strips: Sequence[Strip], dpi: int) -> bytes:
    """The strips, of one width, from the top down."""
    width, height = strips[0].width, sum(strip.height for strip in strips)
    packed = b"".join(strip.packed for strip in strips)
    dots = round(dpi * _INCHES_A_METRE)
    chunks = (
        b"IHDR" + struct.pack(">2I5B", width, height, 8, 2, 0, 0, 0),
        b"pHYs" + struct.pack(">2IB", dots, dots, 1),
        b"IDAT" + _ZLIB_START + packed + _LAST_BLOCK + _checksum(strips),
        b"IEND",
    )
    return _SIGNATURE + b"".join(
        struct.pack(">I", len(one) - 4) + one + struct.pack(">I", zlib.crc32(one)) for one in chunks
    )


def _checksum(strips: Sequence[Strip]) -> bytes:
    """Adler-32 of the whole, from those of its parts."""
    low, high = 1, 0
    for strip in strips:
        own_high, own_low = divmod(strip.checksum, 1 << 16)
        high += own_high + strip.height * (3 * strip.width + 1) * (low - 1)
        low += own_low - 1
    return struct.pack(">2H", high % _ADLER_PRIME, low % _ADLER_PRIME)
