"""A stand-in for Nominatim and Overpass, on loopback."""

import json
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit


def _place(half_width, kind="Polygon"):
    """Nominatim's answer for a square around (0, 0), or for just that point. The width is in degrees."""
    low, high = -half_width, half_width
    ring = [[low, low], [high, low], [high, high], [low, high], [low, low]]
    shape = {"type": kind, "coordinates": [ring] if kind == "Polygon" else [0, 0]}
    return [{"importance": 1, "lat": "0", "lon": "0", "boundingbox": [low, high, low, high], "geojson": shape}]


_PLACES = {"Smallville": _place(0.01), "Hamlet": _place(0.01, "Point"), "Continent": _place(2)}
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


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        """Answer as Nominatim."""
        [name] = parse_qs(urlsplit(self.path).query)["q"]
        self._answer(200, _PLACES.get(name, []))

    def do_POST(self):
        """Answer as Overpass."""
        self.rfile.read(int(self.headers["Content-Length"]))
        match self.server.fault:
            case "silent":
                time.sleep(1.5 * _TIMEOUT_S)
            case "cut short":
                self._answer(200, {"elements": _ELEMENTS, "remark": "runtime error: Query timed out"})
            case "empty":
                self._answer(200, {"elements": []})
            case int(status):
                self._answer(status, {"elements": _ELEMENTS})
            case _:
                self._answer(200, {"elements": _ELEMENTS})

    def _answer(self, status, document):
        self.server.agents.append(self.headers["User-Agent"])
        self.send_response(status)
        self.end_headers()
        self.wfile.write(json.dumps(document).encode())

    def log_message(self, *_):
        pass


@contextmanager
def mock_osm(cache):
    """Run the server, with downloads cached in the folder `cache`.

    The server's `environment` has the variables that point Greenlane at it, and `agents` lists the user agent of each
    request that it answered. Set its `fault` to an HTTP status, "silent", "cut short" or "empty" to make Overpass fail.
    """
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        url = f"http://127.0.0.1:{server.server_port}"
        server.fault = None
        server.agents = []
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
