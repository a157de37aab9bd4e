"""The waypoints of GPX 1.0 and 1.1, and the placemarks of KML and KMZ.

Both are read without GDAL, and without following any link. Each reader gives every feature's texts by name, and its
geometry in degrees. Names of elements count without their namespace, which differs from version to version.
"""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, ParseError

import shapely
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from engine.errors import InputError
from engine.files import check_size, decode, open_archive
from engine.wording import counted

# The whole document is held in memory, at many times its size.
_MOST_BYTES = 30 * 1024**2
_MOST_KMZ_BYTES = 100 * 1024**2
# The elements that are kept, and the column that each becomes.
_GPX_TEXTS = {"name": "name", "desc": "description", "cmt": "comment", "type": "type"}
_KML_TEXTS = {"name": "name", "description": "description", "address": "address", "phoneNumber": "phone"}

_Features = tuple[list[dict[str, str]], list[Any]]


def read_gpx(path: Path, notes: list[str]) -> _Features:
    """The waypoints, or if there are none, the points of the routes. A track is where someone has been, not stops."""
    root = _root(path.read_bytes(), "gpx", notes)
    waypoints = root.findall("{*}wpt")
    route_points = root.findall("{*}rte/{*}rtept")
    if not waypoints and not route_points:
        raise InputError("it has no waypoints and no route. Save the stops as waypoints, not as a track.")
    if waypoints and route_points:
        notes.append(f"Took the waypoints, and left out {counted(len(root.findall('{*}rte')), 'route')}.")
    if tracks := root.findall("{*}trk"):
        notes.append(f"Left out {counted(len(tracks), 'track')}.")

    rows, geometries = [], []
    for number, point in enumerate(waypoints or route_points, start=1):
        # Programs put their own fields, such as an address or a phone number, among the extensions.
        extensions = {_name(part): _text(part) for part in point.iterfind("{*}extensions//*") if not len(part)}
        rows.append(_texts(point, _GPX_TEXTS) | {name: text for name, text in extensions.items() if name != "name"})
        geometries.append(shapely.Point(_degrees([point.get("lon", ""), point.get("lat", "")], number)))
    return rows, geometries


def read_kml(path: Path, notes: list[str]) -> _Features:
    """The placemarks of all folders."""
    return _placemarks(path.read_bytes(), notes)


def read_kmz(path: Path, notes: list[str]) -> _Features:
    """The placemarks of a KMZ archive's main document, which is its first KML file at the top."""
    with open_archive(path, _MOST_KMZ_BYTES) as archive:
        documents = [member for member in archive.infolist() if member.filename.lower().endswith(".kml")]
        if not documents:
            raise InputError("it holds no KML file. Export it again.")
        main = min(documents, key=lambda member: member.filename.count("/"))
        check_size(main.file_size, _MOST_BYTES)
        content = archive.read(main)
    if len(documents) > 1:
        notes.append(f'Read only "{main.filename}" of the {len(documents)} KML files in the archive.')
    return _placemarks(content, notes)


def _placemarks(content: bytes, notes: list[str]) -> _Features:
    root = _root(content, "kml", notes)
    in_folders = list(_with_folders(root))
    if links := root.findall(".//{*}NetworkLink"):
        if not in_folders:
            raise InputError("it only links to another file, which is not fetched. Export the placemarks themselves.")
        notes.append(f"Left out {counted(len(links), 'link')} to other files.")
    has_several_folders = len({folder for _, folder in in_folders}) > 1

    rows, geometries = [], []
    for number, (placemark, folder) in enumerate(in_folders, start=1):
        texts = _texts(placemark, _KML_TEXTS)
        for field in placemark.iterfind("{*}ExtendedData/{*}Data"):
            texts.setdefault(field.get("name") or "data", _text(field.find("{*}value")))
        for field in placemark.iterfind("{*}ExtendedData/{*}SchemaData/{*}SimpleData"):
            texts.setdefault(field.get("name") or "data", _text(field))
        if has_several_folders:
            texts.setdefault("folder", folder)
        rows.append(texts)
        # Each is longitude, latitude and perhaps a height.
        places = [_text(place).split(",")[:2] for place in placemark.iterfind(".//{*}Point/{*}coordinates")]
        geometries.append(shapely.MultiPoint([_degrees(place, number) for place in places]))
    return rows, geometries


def _with_folders(root: Element) -> Iterator[tuple[Element, str]]:
    """Each placemark in the document's order, with the name of the folder that it lies in."""
    folders = {child: parent for parent in root.iterfind(".//{*}Folder") for child in parent}
    names = {folder: _text(folder.find("{*}name")) for folder in set(folders.values())}
    for placemark in root.iterfind(".//{*}Placemark"):
        yield placemark, names[folders[placemark]] if placemark in folders else ""


def _root(content: bytes, kind: str, notes: list[str]) -> Element:
    check_size(len(content), _MOST_BYTES)
    try:
        root = _parsed(content, notes)
    except DefusedXmlException as error:
        raise InputError("it declares XML entities, which are not read. Export it again without them.") from error
    except (ParseError, ValueError) as error:
        raise InputError(f"it is not readable XML ({error}). Export it again.") from error
    if _name(root) != kind:
        raise InputError(f"it is not a {kind.upper()} file. Export it again as one.")
    return root


def _parsed(content: bytes, notes: list[str]) -> Element:
    root: Element
    with suppress(LookupError, ParseError, ValueError):
        root = fromstring(content)
        return root
    # An editor may have changed the encoding, or put a blank line before the declaration.
    root = fromstring(decode(content, notes).lstrip())
    return root


def _name(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _text(element: Element | None) -> str:
    return "" if element is None else "".join(element.itertext()).strip()


def _texts(feature: Element, columns: dict[str, str]) -> dict[str, str]:
    return {columns[_name(child)]: _text(child) for child in feature if _name(child) in columns}


def _degrees(texts: list[str], number: int) -> tuple[float, float]:
    """A longitude and a latitude from their two texts."""
    with suppress(ValueError):
        lon, lat = map(float, texts)
        if abs(lon) <= 180 and abs(lat) <= 90:
            return lon, lat
    given = ",".join(texts)[:60]
    raise InputError(f'feature {number}: "{given}" is not a longitude and a latitude. Give both in degrees.')
