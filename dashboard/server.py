"""What the server offers: the page, and a route by which the map's speeds follow a slider while it moves.

The route spares each step of a slide a run of the whole page, which takes many times longer than the speeds do.
"""

import sys
import threading
import webbrowser
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path

import streamlit as st
from pydantic import BaseModel, Field, ValidationError
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response
from starlette.routing import Route

from dashboard.session.previews import Previews

_BASE_PATH = f"/{st.get_option('server.baseUrlPath')}".rstrip("/")
# An address that stands for all of this machine's is none that a browser can open.
_ALL_ADDRESSES = (None, "0.0.0.0", "::")

# A search comes back from its kernels for Python's lock thousands of times, and pages hold it for 5 ms by default.
sys.setswitchinterval(0.0005)


class _Question(BaseModel):
    """The query that views/slider/preview.js sends: the slider's key, and the text of the stop that it is at."""

    key: str
    text: str | None = Field(default=None, max_length=100)


async def preview(request: Request) -> Response:
    """Answer with the packed speeds that a slider's position would give."""
    # The token comes in a header, since addresses end up in logs.
    previews = Previews.find(request.headers.get("Greenlane-Token", ""))
    if previews is None:
        return PlainTextResponse("No open page has this token. Reload the page.", 404)
    try:
        question = _Question.model_validate(dict(request.query_params))
    except ValidationError:
        return PlainTextResponse("Give a slider's key, and at most 100 characters of text.", 400)
    packet = await run_in_threadpool(previews.speeds, question.key, question.text)
    return Response(packet, media_type="application/octet-stream", headers={"Cache-Control": "no-store"})


@asynccontextmanager
async def opening_the_browser(_: st.App) -> AsyncIterator[None]:
    """Open the page as the server starts, which Streamlit leaves to an app that has routes of its own."""
    if not st.get_option("server.headless"):
        host = st.get_option("server.address")
        if host in _ALL_ADDRESSES:
            host = "localhost"
        elif ":" in host:
            host = f"[{host}]"
        address = f"http://{host}:{st.get_option('server.port')}{_BASE_PATH}"
        # Some browsers return only when they are closed.
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
    yield


app = st.App(
    Path(__file__).with_name("app.py"), routes=[Route(f"{_BASE_PATH}/preview", preview)], lifespan=opening_the_browser
)
