"""Users who speak Streamlit's protocol themselves, because two cores cannot carry thirty browsers.

A browser asks for a rerun with a `BackMsg` that holds its widgets' new values. The server answers with a `ForwardMsg`
for each element of the page, and one more when the script has finished.
"""

import asyncio
import json
import re
import time
from typing import NamedTuple

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets.asyncio.client import connect

PATIENCE_S = 180


class Timing(NamedTuple):
    """The seconds until the map got its speeds, or None if it got none, and until the page was done."""

    to_map_s: float | None
    to_end_s: float


class Student:
    """One user, connected for the length of an `async with`. Each action returns the `Timing` of its rerun.

    Attributes:
        widgets: The id of each widget seen, by its label, and of each component, by its key.
        text: The HTML of the last page.
        network: The id of the roads that the map shows.
        token: What the sliders name this connection by.
        errors: The message of every exception that a page has shown.
    """

    def __init__(self, url):
        self.address = url.replace("http", "ws", 1) + "/_stcore/stream"
        self.widgets = {}
        self.text = ""
        self.network = ""
        self.token = ""
        self.errors = []

    async def __aenter__(self):
        self.socket = await connect(
            self.address, subprotocols=["streamlit"], max_size=None, proxy=None, compression=None
        )
        await self.rerun()
        # Like a real map, report that the roads have arrived.
        events_id = f"$$STREAMLIT_INTERNAL_KEY_{self.widgets['map']}__events"
        seen = json.dumps([{"event": "seen", "value": self.network}])
        await self.rerun(WidgetState(id=events_id, json_trigger_value=seen))
        return self

    async def __aexit__(self, *_):
        await self.socket.close()

    async def rerun(self, *states, until=None):
        """Send widgets' states, and read the page until it is done, or until a progress bar shows the text `until`."""
        began = time.perf_counter()
        to_map_s = None
        self.text = ""
        request = BackMsg()
        request.rerun_script.widget_states.widgets.extend(states)
        await self.socket.send(request.SerializeToString())
        while True:
            message = ForwardMsg.FromString(await asyncio.wait_for(self.socket.recv(), PATIENCE_S))
            if message.HasField("script_finished") and message.script_finished == ForwardMsg.FINISHED_SUCCESSFULLY:
                break
            kind = message.delta.new_element.WhichOneof("type")
            if kind is None:
                continue
            element = getattr(message.delta.new_element, kind)
            self._read(kind, element)
            if kind == "bidi_component" and element.id.endswith("map_speeds"):
                to_map_s = time.perf_counter() - began
            if until and kind == "progress" and until in element.text:
                break
        return Timing(to_map_s, time.perf_counter() - began)

    def _read(self, kind, element):
        if kind == "exception":
            self.errors.append(element.message)
        elif kind == "html":
            self.text += element.body
        elif kind == "bidi_component" and element.component_name == "greenlane_slider":
            slider = json.loads(element.json)
            self.widgets[slider["label"]] = element.id
            self.token = slider["token"]
        elif kind == "bidi_component":
            _, _, key = element.id.rpartition("-")
            self.widgets[key] = element.id
            if key == "map":
                self.network = json.loads(element.json)["scene"]["network"]
        elif getattr(element, "label", None) and getattr(element, "id", None):
            self.widgets[element.label] = element.id

    @property
    def headline(self):
        """The last headline that was drawn, without any badge before it."""
        return re.findall(r'gl-headline">(?:<span class[^/]*/span>)?<span>([^<]*)', self.text)[-1]

    async def slide(self, label, text):
        """Release a slider at the value that has this text."""
        entry = {"id": time.time_ns() // 1000, "end": 0, "text": str(text), "token": self.token}
        return await self.rerun(WidgetState(id=self.widgets[label], json_value=json.dumps({"entry": entry})))

    async def write(self, label, text):
        """Type into a box for text."""
        return await self.rerun(WidgetState(id=self.widgets[label], string_value=text))

    async def write_number(self, label, number):
        """Type into a box for a number."""
        return await self.rerun(WidgetState(id=self.widgets[label], double_value=number))

    async def view(self, name):
        """Go to a view."""
        state = WidgetState(id=self.widgets["View"])
        state.string_array_value.data.append(name)
        return await self.rerun(state)

    async def press(self, label, until=None):
        """Press a button. `until` is as in `rerun`."""
        return await self.rerun(WidgetState(id=self.widgets[label], trigger_value=True), until=until)
