"""Roads from OpenStreetMap through OSMnx, kept on disk.

The public services ask for a named application, one request at a time, at most one a second to Nominatim
(OSMnx waits), cached answers, and addresses that can be changed without a new release.
"""

import hashlib
import os
import threading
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

PREFIX = "osm:"
MOST_KM2 = 2_000
# West, south, east and north, in degrees.
Box = tuple[float, float, float, float]

_AROUND_A_POINT_M = 2_500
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
        The path of a GraphML file in the cache.
    """
    if isinstance(area, str) and not area.strip():
        raise InputError('no place is named. Type one, such as "Piedmont, California".')
    path = _cached_path(area)
    if path.exists():
        return path

    progress("Waiting for OpenStreetMap")
    with _ONE_AT_A_TIME, _osmnx() as osmnx:
        if isinstance(area, str):
            progress("Looking up the place")
            outline = _outline(osmnx, area)
        else:
            outline = shapely.box(*area)
        km2 = outline.area * (METRES_PER_DEGREE / 1000) ** 2 * np.cos(np.radians(outline.centroid.y))
        if km2 > MOST_KM2:
            raise InputError(
                f"the area is {km2:,.0f} km², over the limit of {MOST_KM2:,}. Choose a smaller one, {_INSTEAD}."
            )
        progress(f"Downloading the roads of {km2:,.1f} km²")
        graph = _roads_within(osmnx, outline)
        with writing(path) as target:
            osmnx.save_graphml(graph, target)
    return path


def _cached_path(area: str | Box) -> Path:
    """Names that differ only in case and spacing share a file, as do boxes that agree to four decimals."""
    normalised = " ".join(area.lower().split()) if isinstance(area, str) else np.round(area, 4).tolist()
    digest = hashlib.sha256(repr(normalised).encode()).hexdigest()
    return cache_folder() / f"{digest[:16]}.graphml"


def _roads_within(osmnx: Any, outline: Any) -> Any:
    try:
        return osmnx.graph_from_polygon(outline, network_type="drive", retain_all=True, truncate_by_edge=True)
    except InputError:
        raise
    except ValueError as error:
        raise InputError("OpenStreetMap has no roads for cars there. Choose another area.") from error


def _outline(osmnx: Any, place: str) -> Any:
    """A place's boundary, or a square around it if it has none."""
    try:
        try:
            return osmnx.geocode_to_gdf(place).geometry.iloc[0].buffer(0)
        except TypeError:
            # Many villages and all addresses are points.
            return shapely.box(*osmnx.utils_geo.bbox_from_point(osmnx.geocode(place), _AROUND_A_POINT_M))
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f'OpenStreetMap knows no place "{place}". Check the spelling, or add the country.') from error


def _check_response(response: Any, **_: Any) -> None:
    """Raise InputError for any answer that is not whole and usable.

    Left to itself, OSMnx would retry a refusal for ever, and cache a query that was cut short as if it were whole.
    """
    if response.status_code in (HTTPStatus.FORBIDDEN, HTTPStatus.TOO_MANY_REQUESTS):
        raise InputError(f"OpenStreetMap is limiting requests from here. Try again in a few minutes, {_INSTEAD}.")
    is_cut_short = b'"remark": "runtime error' in response.content[-1000:]
    if response.status_code == HTTPStatus.GATEWAY_TIMEOUT or is_cut_short:
        raise _timed_out()
    is_usable = response.ok and response.content.lstrip().startswith((b"{", b"["))
    if not is_usable and not response.is_redirect:
        raise InputError(f"OpenStreetMap gave no usable answer (status {response.status_code}). Try again later.")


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
        "cache_folder": cache_folder() / "responses",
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
    except requests.RequestException as error:
        raise InputError(f"OpenStreetMap cannot be reached. Check the internet connection, {_INSTEAD}.") from error
    except OSError as error:
        raise InputError(f"{cache_folder()} cannot be written. Set GREENLANE_CACHE to another folder.") from error
    finally:
        vars(osmnx.settings).update(theirs)
