"""A stand-in for Nominatim and Overpass, on loopback."""

import json
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit
from xml.etree import ElementTree


def _ring(half_width, lon=0):
    """The corners of a square on the equator. The width is in degrees."""
    west, east = lon - half_width, lon + half_width
    return [[west, -half_width], [east, -half_width], [east, half_width], [west, half_width], [west, -half_width]]


def _hit(name, kind, coordinates, importance=1, category="boundary"):
    """One of Nominatim's hits, with its middle at (0, 0)."""
    shape = {"type": kind, "coordinates": coordinates}
    place = {"lat": "0", "lon": "0", "boundingbox": [0, 0, 0, 0], "geojson": shape}
    return {"display_name": name, "class": category, "importance": importance, **place}


_PLACES = {
    "Smallville": [_hit("Smallville, Kansas", "Polygon", [_ring(0.01)])],
    "Hamlet": [_hit("Hamlet, Denmark", "Point", [0, 0]), _hit("Hamlet, Ohio", "Polygon", [_ring(0.01, 50)], 0.5)],
    "Town Hall": [_hit("Town Hall, Smallville", "Polygon", [_ring(0.0002)], category="building")],
    "Islands": [_hit("Islands", "MultiPolygon", [[_ring(0.01)], [_ring(0.01, 20)]])],
    "Atoll": [_hit("Atoll", "Polygon", [_ring(1), _ring(0.99)])],
    "Continent": [_hit("Continent", "Polygon", [_ring(2)])],
}
# Three two-way streets, from one corner of a square to each of the others.
_TAGS = {"highway": "primary", "maxspeed": "30 mph"}
_ELEMENTS = [
    {"type": "node", "id": 0, "lon": 0.0, "lat": 0.0},
    {"type": "node", "id": 1, "lon": 0.002, "lat": 0.0},
    {"type": "node", "id": 2, "lon": 0.0, "lat": 0.002},
    {"type": "node", "id": 3, "lon": 0.002, "lat": 0.002},
    {"type": "way", "id": 1, "nodes": [0, 1], "tags": _TAGS},
    {"type": "way", "id": 2, "nodes": [0, 2], "tags": _TAGS},
    {"type": "way", "id": 3, "nodes": [0, 3], "tags": _TAGS},
]
_TIMEOUT_S = 1


def elements_of(path):
    """An OSM file in XML as the elements that Overpass would send."""
    elements = []
    for thing in ElementTree.parse(path).getroot():
        tags = {tag.get("k"): tag.get("v") for tag in thing.iter("tag")}
        element = {"type": thing.tag, "id": int(thing.get("id")), "tags": tags}
        if thing.tag == "node":
            element |= {"lon": float(thing.get("lon")), "lat": float(thing.get("lat"))}
        elif thing.tag == "way":
            element["nodes"] = [int(node.get("ref")) for node in thing.iter("nd")]
        else:
            element["members"] = [member.attrib | {"ref": int(member.get("ref"))} for member in thing.iter("member")]
        elements.append(element)
    return elements


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        """Answer as Nominatim."""
        [name] = parse_qs(urlsplit(self.path).query)["q"]
        if self.server.fault == "place cut off":
            self._send(200, '[{"display_name": "Sm')
        else:
            self._send(200, json.dumps(_PLACES.get(name, [])))

    def do_POST(self):
        """Answer as Overpass."""
        form = parse_qs(self.rfile.read(int(self.headers["Content-Length"])).decode())
        self.server.queries += form["data"]
        whole = json.dumps({"elements": self.server.elements})
        texts = {
            None: whole,
            "cut short": json.dumps({"elements": self.server.elements, "remark": "runtime error: Query timed out"}),
            "cut off": whole[:-50],
            "empty": '{"elements": []}',
            "blank": "",
            "no map": '{"elements": [{"type": "way", "tags": {"highway": "primary"}}]}',
            "busy": "<html>The server is probably too busy to handle your request.</html>",
        }
        match self.server.fault:
            case "silent":
                time.sleep(1.5 * _TIMEOUT_S)
            case "dropped":
                self._send(200, whole[:-50], promised_bytes=len(whole))
            case int(status):
                self._send(status, whole)
            case fault:
                self._send(200, texts[fault])

    def _send(self, status, text, promised_bytes=None):
        self.server.agents.append(self.headers["User-Agent"])
        self.send_response(status)
        self.send_header("Content-Length", str(promised_bytes or len(text)))
        self.end_headers()
        self.wfile.write(text.encode())

    def log_message(self, *_):
        pass


@contextmanager
def mock_osm(cache):
    """Run the server, with downloads cached in the folder `cache`.

    The server's `environment` has the variables that point Greenlane at it, and `agents` lists the user agent of each
    request that it answered. Overpass adds what it is asked to `queries`, and sends `elements`. Set `fault` to an HTTP
    status, or to one of the words in the handler, to make it fail.
    """
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        url = f"http://127.0.0.1:{server.server_port}"
        server.fault = None
        server.agents = []
        server.queries = []
        server.elements = _ELEMENTS
        server.environment = {
            "GREENLANE_NOMINATIM_URL": url,
            "GREENLANE_OVERPASS_URL": url,
            "GREENLANE_CACHE": str(cache),
            "GREENLANE_OSM_TIMEOUT": str(_TIMEOUT_S),
            "NO_PROXY": "127.0.0.1",
        }
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield server
        server.shutdown()
