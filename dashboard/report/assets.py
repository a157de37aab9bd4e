"""Packing the dashboard's own map code, deck.gl, Plotly and the data into a page.

Libraries and data travel as gzipped blocks, which report.js unpacks by their ids. The map's modules travel as
`data:` addresses in an import map, so the page runs the very files that the dashboard serves.
"""

import base64
import gzip
import json
import re
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from plotly.io.json import to_json_plotly
from plotly.offline import get_plotlyjs

from dashboard.map.assets import STATIC, STYLE_SHEETS, deck_folder

_HERE = Path(__file__).parent
_RELATIVE_IMPORT = re.compile(r'from "[./\w]*/(\w+\.js)"')


def scripts(findings: Mapping[str, Any], packets: Mapping[str, bytes], *, with_plotly: bool) -> str:
    """Return every script element of a page.

    Args:
        findings: The `scenes` and the `figures` that fill the page's slots.
        packets: The map's binary packets, by their kind.
        with_plotly: Whether to pack Plotly, which only a page with charts needs.
    """
    blocks = [_block("findings", to_json_plotly(findings).encode())]
    blocks += [_block(kind, content) for kind, content in packets.items()]
    blocks.append(_deck_block())
    if with_plotly:
        blocks.append(_plotly_block())
    start = f'<script type="module">{_module_text(_HERE / "report.js")}</script>'
    return "\n".join([*blocks, _import_map(), start])


def styles(*sheets: str) -> str:
    """Return the map's styles, followed by the named style sheets of this package."""
    files = [*STYLE_SHEETS, *(_HERE / sheet for sheet in sheets)]
    return "".join(file.read_text("utf-8") for file in files)


def _block(name: str, content: bytes) -> str:
    """Return a script element that holds data. In Base64, no name inside the data can end the element."""
    zipped = gzip.compress(content, compresslevel=6, mtime=0)
    return f'<script type="application/gzip" id="{name}">{base64.b64encode(zipped).decode()}</script>'


@cache
def _deck_block() -> str:
    return _block("deck-code", (deck_folder() / "index.js").read_bytes())


@cache
def _plotly_block() -> str:
    return _block("plotly-code", get_plotlyjs().encode())


def _module_text(file: Path) -> str:
    """Return a module that imports by bare file names, since one without an address cannot use relative ones."""
    return _RELATIVE_IMPORT.sub(r'from "\1"', file.read_text("utf-8"))


def _import_map() -> str:
    addresses = {}
    for file in sorted(STATIC.glob("*.js")):
        encoded = base64.b64encode(_module_text(file).encode()).decode()
        addresses[file.name] = f"data:text/javascript;base64,{encoded}"
    return f'<script type="importmap">{json.dumps({"imports": addresses})}</script>'
