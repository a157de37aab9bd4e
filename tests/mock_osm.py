"""Nominatim and Overpass on loopback. `fault` makes Overpass misbehave."""

import json
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit


def _place(half, kind="Polygon"):
    ring = [[-half, -half], [half, -half], [half, half], [-half, half], [-half, -half]]
    shape = {"type": kind, "coordinates": [ring] if kind == "Polygon" else [0, 0]}
    return [{"importance": 1, "lat": "0", "lon": "0", "boundingbox": [-half, half] * 2, "geojson": shape}]


_PLACES = {"Smallville": _place(0.01), "Hamlet": _place(0.01, "Point"), "Continent": _place(2)}
_ELEMENTS = [
    *({"type": "node", "id": n, "lon": n % 2 / 500, "lat": n // 2 / 500} for n in range(4)),
    *(
        {"type": "way", "id": n, "nodes": [0, n], "tags": {"highway": "primary", "maxspeed": "30 mph"}}
        for n in (1, 2, 3)
    ),
]


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self._answer(200, _PLACES.get(parse_qs(urlsplit(self.path).query)["q"][0], []))

    def do_POST(self):
        self.rfile.read(int(self.headers["Content-Length"]))
        fault = self.server.fault
        if fault == "silent":
            time.sleep(1.5)
            return
        remark = {"remark": "runtime error: Query timed out"} if fault == "cut short" else {}
        self._answer(
            fault if isinstance(fault, int) else 200, {"elements": [] if fault == "empty" else _ELEMENTS, **remark}
        )

    def _answer(self, status, document):
        self.server.agents.append(self.headers["User-Agent"])
        self.send_response(status)
        self.end_headers()
        self.wfile.write(json.dumps(document).encode())

    def log_message(self, *_):
        pass


@contextmanager
def mock_osm(cache):
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        url = f"http://127.0.0.1:{server.server_port}"
        server.fault, server.agents = None, []
        server.environment = {
            "GREENLANE_NOMINATIM_URL": url,
            "GREENLANE_OVERPASS_URL": url,
            "GREENLANE_CACHE": str(cache),
            "GREENLANE_OSM_TIMEOUT": "1",
            "NO_PROXY": "127.0.0.1",
        }
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield server
        server.shutdown()
