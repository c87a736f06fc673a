"""Where the files that ship with popgeo are."""

from pathlib import Path

_PACKAGE = Path(__file__).parent
# A wheel carries them inside the package; a checkout has them beside it.
_ROOT = _PACKAGE / "bundle" if (_PACKAGE / "bundle").is_dir() else _PACKAGE.parent

SHAPES = _ROOT / "data" / "shapes"
EXAMPLES = _ROOT / "examples"
