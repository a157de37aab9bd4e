"""Where the map's code lies."""

from importlib.util import find_spec
from pathlib import Path

STATIC = Path(__file__).with_name("static")
# The main sheet comes first, so that the others can refine it.
STYLE_SHEETS = sorted(STATIC.glob("*.css"), key=lambda sheet: (sheet.stem != "map", sheet.stem))


def deck_folder() -> Path:
    """Return the folder of pydeck's own build of deck.gl, which spares a build step, a copy and the internet."""
    spec = find_spec("pydeck")
    assert spec and spec.origin
    return Path(spec.origin).parent / "nbextension" / "static"
