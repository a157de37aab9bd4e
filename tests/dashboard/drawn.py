"""All that the page shows, read from Streamlit's own test harness, which needs no browser."""

import html
import json
import re
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from unittest.mock import patch

from google.protobuf.json_format import MessageToDict
from streamlit.testing.v1 import AppTest

import dashboard
from dashboard.warmup import WARMUP, Stage

APP = Path(dashboard.__file__).with_name("app.py")
# The fields that hold words for the user: of Streamlit's elements, of our own components, and of Plotly's figures.
_WORDS = {
    "label",
    "labels",
    "help",
    "options",
    "content",
    "placeholder",
    "body",
    "title",
    "text",
    "name",
    "hint",
    "alt",
}
_WORDS |= {"hovertext", "ticktext", "remark", "before", "after", "between", "together", "split"}
# The fields that hold more fields, as JSON.
_PACKED = {"spec", "json", "columns"}
# Each names a file, a widget or a piece of code.
_NOT_SHOWN = {"componentName", "jsContent", "cssContent", "template", "look"}


@dataclass
class Drawn:
    """`texts` has every label, help text, option, sentence and table cell, and `markup` the HTML that held some."""

    texts: list[str] = field(default_factory=list)
    markup: list[str] = field(default_factory=list)
    scene: dict | None = None

    def of_class(self, name):
        """The text of each piece of HTML that has an element of this class."""
        return [text for piece in self.markup if f'class="{name}' in piece for text in _texts_in(piece)]


def _texts_in(markup):
    markup = re.sub(r"<style>.*?</style>", "", markup, flags=re.DOTALL)
    blocks = re.split(r"</(?:p|h\d|td|th|dt|dd|div|small|span|em|b|strong)>", markup)
    texts = (html.unescape(re.sub(r"<[^>]*>", "", block)).replace("\xa0", " ").strip() for block in blocks)
    return [text for text in texts if text]


def _gather(value, key, drawn):
    if isinstance(value, dict):
        if "markers" in value and "switch" in value:
            drawn.scene = value
        for inner_key, inner in value.items():
            if inner_key not in _NOT_SHOWN:
                _gather(inner, inner_key, drawn)
    elif isinstance(value, list):
        for item in value:
            _gather(item, key, drawn)
    elif isinstance(value, str) and key in _PACKED and value.startswith(("{", "[")):
        _gather(json.loads(value), "", drawn)
    elif isinstance(value, str) and key in _WORDS:
        drawn.texts += _texts_in(value)
        if key == "body":
            drawn.markup.append(value)


@contextmanager
def _all_compiled():
    """No compiling process is started, and nothing waits for one."""
    with patch.object(WARMUP, "start"), patch.object(WARMUP, "_ready", set(Stage)):
        yield


def draw(session, **state):
    """Run the app until its background work has ended. `state` sets widgets by their keys, as to open a menu."""
    # The charts and tables under the map are drawn only once the browser has shown it.
    session.map.seen = True
    app = AppTest.from_file(APP, default_timeout=600)
    for key, value in {"session": session, **state}.items():
        app.session_state[key] = value
    with _all_compiled():
        app.run()
    assert not app.exception
    drawn = Drawn()
    for node in (*app.main, *app.sidebar):
        if node.proto is not None:
            _gather(MessageToDict(node.proto), "", drawn)
    return drawn
