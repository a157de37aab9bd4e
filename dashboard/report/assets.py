"""Packing the dashboard's own map code, deck.gl, Plotly and the data into the page."""

import base64
import gzip
import json
import re
from functools import cache
from pathlib import Path
from typing import Any

from plotly.io.json import to_json_plotly
from plotly.offline import get_plotlyjs

from dashboard.map.assets import STATIC, deck_folder

_HERE = Path(__file__).parent


def zipped(content: bytes) -> str:
    return base64.b64encode(gzip.compress(content, 6, mtime=0)).decode()


def _block(name: str, content: bytes) -> str:
    """Base64 also means that no name inside can end the element."""
    return f'<script type="application/gzip" id="{name}">{zipped(content)}</script>'


def _by_name(file: Path) -> str:
    """Modules with no address of their own cannot import by a relative one."""
    return re.sub(r'from "[./\w]*/(\w+\.js)"', r'from "\1"', file.read_text("utf-8"))


@cache
def _libraries() -> str:
    return _block("deck-code", (deck_folder() / "index.js").read_bytes()) + _block(
        "plotly-code", get_plotlyjs().encode()
    )


def scripts(data: dict[str, Any], **packets: bytes) -> str:
    modules = {
        file.name: f"data:text/javascript;base64,{base64.b64encode(_by_name(file).encode()).decode()}"
        for file in sorted(STATIC.glob("*.js"))
    }
    return "\n".join(
        [
            _block("findings", to_json_plotly(data).encode()),
            *(_block(name, content) for name, content in packets.items()),
            _libraries(),
            f'<script type="importmap">{json.dumps({"imports": modules})}</script>',
            f'<script type="module">{_by_name(_HERE / "report.js")}</script>',
        ]
    )


def styles() -> str:
    return "".join(file.read_text("utf-8") for file in (STATIC / "map.css", _HERE / "report.css"))
