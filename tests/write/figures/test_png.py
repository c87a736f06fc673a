import zlib
from io import BytesIO

import numpy as np
import pytest
from PIL import Image

from popgeo.write.figures.png import Strip, png


@pytest.mark.parametrize("heights", [[1], [40, 3, 200]])
def test_strips_read_back_as_one_picture_with_a_true_checksum(heights):
    rng = np.random.default_rng(0)
    parts = [rng.integers(0, 256, (height, 301, 4), np.uint8) for height in heights]
    content = png([Strip.of(part) for part in parts], 200)
    Image.open(BytesIO(content)).verify()
    with Image.open(BytesIO(content)) as image:
        np.testing.assert_array_equal(image, np.concatenate(parts)[..., :3])
        assert image.info["dpi"] == pytest.approx((200, 200), abs=0.01)
    stream = content[content.index(b"IDAT") + 4 : -16]
    assert len(zlib.decompress(stream)) == sum(heights) * (3 * 301 + 1)  # which checks its Adler-32
