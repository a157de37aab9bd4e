"""An area of OpenStreetMap, fetched through OSMnx and kept on disk as an extract.

The public services ask for a named application, one request at a time, at most one a second to Nominatim
(OSMnx waits), cached answers, and addresses that can be changed without a new release.
"""

import hashlib
import json
import os
import threading
from collections import OrderedDict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from http import HTTPStatus
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from engine.errors import InputError
from engine.files import writing
from engine.network.geometry import METRES_PER_DEGREE
from engine.network.osm import overpass
from engine.network.osm.extract import osmium_file, reading

PREFIX = "osm:"
MOST_KM2 = 2_000
# West, south, east and north, in degrees.
Box = tuple[float, float, float, float]

_AROUND_A_POINT_M = 2_500
# A smaller outline is that of a building or a square. That of a district may be smaller than others.
_LEAST_KM2 = 1.0
_LEAST_DISTRICT_KM2 = 0.05
# An outline is widened by this much, which takes in the streets along it and lets it be drawn with fewer corners.
_MARGIN_DEGREES = 100 / METRES_PER_DEGREE
_MOST_PARTS = 50
_KM2_PER_SQUARE_DEGREE = (METRES_PER_DEGREE / 1000) ** 2
_DEFAULT_TIMEOUT_S = 180
_ONE_AT_A_TIME = threading.Lock()
_INSTEAD = "or upload an .osm.pbf extract instead"


def cache_folder() -> Path:
    """Where downloads are kept: under GREENLANE_CACHE if that is set, and else in the user's cache."""
    from platformdirs import user_cache_path

    return Path(os.environ.get("GREENLANE_CACHE") or user_cache_path("greenlane")) / "osm"


def download(area: str | Box, progress: Callable[[str], object] = lambda _: None) -> Path:
    """Fetch an area's roads for cars, unless they are on disk already.

    Args:
        area: The name of a place, or a box.
        progress: Is called with a few words as each stage begins.

    Returns:
        The path of a file in the cache. It is a PBF extract, unless the area was kept as GraphML before.
    """
    if isinstance(area, str) and not area.strip():
        raise InputError('no place is named. Type one, such as "Piedmont, California".')
    path = _cached_path(area, ".pbf")
    # Saved scenarios may name the arcs of a graph that an earlier version kept.
    copies = [copy for copy in (path, _cached_path(area, ".graphml")) if copy.exists()]
    for copy in copies:
        if _is_whole(copy):
            return copy

    progress("Waiting for OpenStreetMap")
    with _ONE_AT_A_TIME, _osmnx() as osmnx:
        for damaged in copies:
            damaged.unlink(missing_ok=True)
        if isinstance(area, str):
            progress("Looking up the place")
            outline, note = _look_up(osmnx, area)
        else:
            outline, note = shapely.box(*area), "Took the area in view."
        km2 = _km2(outline)
        if km2 > MOST_KM2:
            size = f"{km2:,.0f} km², over the limit of {MOST_KM2:,}"
            raise InputError(f"{note} The area is {size}. Choose a smaller one, {_INSTEAD}.")
        if copies:
            note += " The copy on disk was damaged, and was fetched again."
        progress(f"Downloading the roads of {km2:,.1f} km²")
        _fetch(osmnx, outline, note, path)
    return path


def notes_on(path: Path) -> list[str]:
    """A sentence on what a file lacks, if it is a download that was kept as GraphML."""
    if path.suffix != ".graphml" or path.parent != cache_folder():
        return []
    return [f"Used an old download, with no barriers or turn restrictions. Delete {path} to fetch it afresh."]


def _cached_path(area: str | Box, suffix: str) -> Path:
    """Names that differ only in case and spacing share a file, as do boxes that agree to four decimals."""
    normalised = " ".join(area.lower().split()) if isinstance(area, str) else np.round(area, 4).tolist()
    digest = hashlib.sha256(repr(normalised).encode()).hexdigest()
    return cache_folder() / f"{digest[:16]}{suffix}"


def _is_whole(path: Path) -> bool:
    """Whether a file in the cache can be read to its end."""
    import osmium

    try:
        with reading():
            if path.suffix == ".graphml":
                return path.read_bytes().rstrip().endswith(b"</graphml>")
            only_roads = osmium.filter.KeyFilter("highway")
            return sum(1 for _ in osmium.FileProcessor(osmium_file(path), osmium.osm.WAY).with_filter(only_roads)) > 0
    except InputError:
        return False


def _km2(area: Any) -> float:
    square_degrees = sum(part.area * np.cos(np.radians(part.centroid.y)) for part in shapely.get_parts(area))
    return float(square_degrees) * _KM2_PER_SQUARE_DEGREE


def _look_up(osmnx: Any, place: str) -> tuple[Any, str]:
    """The area to fetch for the best hit for a name, and a sentence that says which place that is."""
    try:
        # Left to itself, OSMnx would take the first hit that has an outline, however far down the list.
        hit = osmnx.geocode_to_gdf(place, which_result=1).iloc[0]
    except InputError:
        raise
    except (KeyError, TypeError) as error:
        raise _unusable() from error
    except ValueError as error:
        if isinstance(error.__cause__, json.JSONDecodeError):
            raise _cut_off() from error
        raise InputError(f'OpenStreetMap knows no place "{place}". Check the spelling, or add the country.') from error

    found = f'Found "{hit.get("display_name", place.strip())}"'
    is_district = hit.get("class") in ("boundary", "place")
    if _km2(hit.geometry) >= (_LEAST_DISTRICT_KM2 if is_district else _LEAST_KM2):
        return _widened(hit.geometry), f"{found}."
    square = shapely.box(*osmnx.utils_geo.bbox_from_point((hit["lat"], hit["lon"]), _AROUND_A_POINT_M))
    return square, f"{found}, and took a square of {2 * _AROUND_A_POINT_M / 1000:g} km round it."


def _widened(outline: Any) -> Any:
    """An outline as Overpass takes it: a few simple parts with no holes. The sea between islands is left out."""
    parts = shapely.get_parts(shapely.make_valid(outline).buffer(_MARGIN_DEGREES).simplify(_MARGIN_DEGREES / 2))
    filled = shapely.union_all(shapely.polygons(shapely.get_exterior_ring(parts)))
    return filled if shapely.get_num_geometries(filled) <= _MOST_PARTS else filled.convex_hull


def _fetch(osmnx: Any, outline: Any, note: str, path: Path) -> None:
    """Ask for all that lies in an outline, and write it to `path` if the answer is whole."""
    query = overpass.query(outline, osmnx.settings.requests_timeout)
    try:
        # OSMnx's public functions give a finished graph, which has lost the barriers and the relations.
        answer = osmnx._overpass._overpass_request(OrderedDict(data=query))
    except InputError:
        raise
    except ValueError as error:
        raise _cut_off() from error

    try:
        # A query that ran out of time or memory gets a part of its answer, and a remark.
        if "error" in answer.get("remark", ""):
            raise _timed_out()
        if not overpass.has_streets(answer["elements"]):
            raise InputError(f"{note} OpenStreetMap has no roads for cars there. Choose another area.")
        with writing(path) as target:
            overpass.write_elements(answer["elements"], note, target)
    except InputError:
        raise
    except (AttributeError, KeyError, RuntimeError, TypeError, ValueError) as error:
        raise _unusable() from error


def _check_response(response: Any, **_: Any) -> None:
    """Raise InputError for a refusal, which OSMnx would retry for ever, and for an answer that is not JSON."""
    if response.status_code in (HTTPStatus.FORBIDDEN, HTTPStatus.TOO_MANY_REQUESTS):
        raise InputError(f"OpenStreetMap is limiting requests from here. Try again in a few minutes, {_INSTEAD}.")
    if response.status_code == HTTPStatus.GATEWAY_TIMEOUT:
        raise InputError(f"OpenStreetMap is busy, and took too long to answer. Try again in a few minutes, {_INSTEAD}.")
    if response.is_redirect:
        return
    content = response.content.lstrip()
    if response.status_code == HTTPStatus.SERVICE_UNAVAILABLE or (content[:1] == b"<" and b"too busy" in content):
        raise InputError(f"OpenStreetMap is busy. Try again in a few minutes, {_INSTEAD}.")
    if response.ok and not content:
        raise InputError("OpenStreetMap's answer was empty. Try again later.")
    if not response.ok or not content.startswith((b"{", b"[")):
        raise InputError(f"OpenStreetMap gave no usable answer (status {response.status_code}). Try again later.")


def _unusable() -> InputError:
    return InputError("OpenStreetMap gave an answer that holds no map. Try again later.")


def _cut_off() -> InputError:
    return InputError(f"OpenStreetMap's answer was cut off. Try again, {_INSTEAD}.")


def _timed_out() -> InputError:
    return InputError(f"OpenStreetMap took too long to answer. Try a smaller area, {_INSTEAD}.")


@contextmanager
def _osmnx() -> Iterator[Any]:
    """OSMnx with Greenlane's settings, which are global and so are put back afterwards."""
    import osmnx
    import requests

    ours = {
        "http_user_agent": "Greenlane (congestion and routing dashboard, through OSMnx)",
        "http_referer": "Greenlane",
        "nominatim_url": os.environ.get("GREENLANE_NOMINATIM_URL", osmnx.settings.nominatim_url),
        "overpass_url": os.environ.get("GREENLANE_OVERPASS_URL", osmnx.settings.overpass_url),
        "requests_timeout": int(os.environ.get("GREENLANE_OSM_TIMEOUT", _DEFAULT_TIMEOUT_S)),
        "requests_kwargs": {"hooks": {"response": _check_response}},
        # OSMnx would keep an empty answer too. Only a whole download is kept, by `download`.
        "use_cache": False,
        # Offline, asking for a free slot waits a minute, and the fallback name lookup goes to a third party.
        "overpass_rate_limit": False,
        "doh_url_template": None,
    }
    theirs = {name: getattr(osmnx.settings, name) for name in ours}
    vars(osmnx.settings).update(ours)
    try:
        cache_folder().mkdir(parents=True, exist_ok=True)
        yield osmnx
    except requests.ReadTimeout as error:
        raise _timed_out() from error
    except (requests.exceptions.ChunkedEncodingError, requests.exceptions.ContentDecodingError) as error:
        raise _cut_off() from error
    except requests.RequestException as error:
        raise InputError(f"OpenStreetMap cannot be reached. Check the internet connection, {_INSTEAD}.") from error
    except OSError as error:
        raise InputError(f"{cache_folder()} cannot be written. Set GREENLANE_CACHE to another folder.") from error
    finally:
        vars(osmnx.settings).update(theirs)
