"""Users who speak Streamlit's protocol themselves, because two cores cannot carry thirty browsers."""

import asyncio
import json
import re
import time

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets.asyncio.client import connect


class Student:
    """Keeps the last page's widgets by label, and its text."""

    def __init__(self, url):
        self.address = url.replace("http", "ws", 1) + "/_stcore/stream"
        self.widgets, self.text, self.network, self.errors = {}, "", "", []

    async def __aenter__(self):
        self.socket = await connect(
            self.address, subprotocols=["streamlit"], max_size=None, proxy=None, compression=None
        )
        await self.rerun()
        seen = f"$$STREAMLIT_INTERNAL_KEY_{self.widgets['map']}__events"
        await self.rerun(
            WidgetState(id=seen, json_trigger_value=json.dumps([{"event": "seen", "value": self.network}]))
        )
        return self

    async def __aexit__(self, *_):
        await self.socket.close()

    async def rerun(self, *states, until=None):
        """The seconds until the map got its speeds, and until the page was done or showed the text `until`."""
        request, began, to_map, self.text = BackMsg(), time.perf_counter(), None, ""
        request.rerun_script.widget_states.widgets.extend(states)
        await self.socket.send(request.SerializeToString())
        while True:
            message = ForwardMsg.FromString(await asyncio.wait_for(self.socket.recv(), 180))
            kind = message.delta.new_element.WhichOneof("type")
            element = kind and getattr(message.delta.new_element, kind)
            if kind == "bidi_component" and element.id.endswith("-map"):
                self.network = json.loads(element.json)["scene"]["network"]
            if kind == "exception":
                self.errors.append(element.message)
            elif kind == "html":
                self.text += element.body
            elif kind == "bidi_component":
                self.widgets[element.id.rpartition("-")[2]] = element.id
                to_map = time.perf_counter() - began if element.id.endswith("map_speeds") else to_map
            elif getattr(element, "label", None) and getattr(element, "id", None):
                self.widgets[element.label] = element.id
            finished = (
                message.HasField("script_finished") and message.script_finished == ForwardMsg.FINISHED_SUCCESSFULLY
            )
            if finished or (until and kind == "progress" and until in element.text):
                return to_map, time.perf_counter() - began

    @property
    def headline(self):
        return re.findall(r'gl-headline">(?:<span class[^/]*/span>)?<span>([^<]*)', self.text)[-1]

    async def slide(self, label, value):
        state = WidgetState(id=self.widgets[label])
        state.double_array_value.data.append(value)
        return await self.rerun(state)

    async def write(self, label, text):
        return await self.rerun(WidgetState(id=self.widgets[label], string_value=text))

    async def write_number(self, label, number):
        return await self.rerun(WidgetState(id=self.widgets[label], double_value=number))

    async def view(self, name):
        state = WidgetState(id=self.widgets["View"])
        state.string_array_value.data.append(name)
        return await self.rerun(state)

    async def press(self, label, until=None):
        return await self.rerun(WidgetState(id=self.widgets[label], trigger_value=True), until=until)
