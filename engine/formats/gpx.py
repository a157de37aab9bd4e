"""A plan as GPX 1.1, which satnavs and map apps open. The schema is at https://www.topografix.com/GPX/1/1/gpx.xsd.

Each vehicle has a *waypoint* for each of its stops, a *route*, which lists its stops in order and leaves the roads to
the device, and a *track*, which follows the planned roads. The schema fixes the order of all elements.

GPX's own times are dates in UTC. A plan has only times of day, so they go into the descriptions.
"""

import re
from collections.abc import Sequence
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from engine.clock import format_time
from engine.fleet.deliveries import Unserved
from engine.formats.rounds import Call, Round, address_of, quantity, stops_by_name, windows_text
from engine.network.network import Network
from engine.network.writing import OSM_CREDIT
from engine.scenario.scenario import Scenario
from engine.tables.writing import CONTROL_CHARACTERS
from engine.wording import counted, duration

_NAMESPACE = "http://www.topografix.com/GPX/1/1"
# Six decimals of a degree are about 10 cm.
_DECIMALS = 6


def gpx_document(scenario: Scenario, title: str, rounds: Sequence[Round], unserved: Sequence[Unserved] = ()) -> bytes:
    """A GPX file of some vehicles' rounds. A stop that is `unserved` gets a waypoint that says so, and why."""
    root = Element("gpx", version="1.1", creator="Greenlane", xmlns=_NAMESPACE)
    credit = f"Road data {OSM_CREDIT}." if scenario.network.source.from_osm else ""
    _add_texts(SubElement(root, "metadata"), name=title, desc=credit)

    _add_waypoints(root, scenario, rounds, unserved)
    for one in rounds:
        _add_route(root, one)
    for one in rounds:
        _add_track(root, scenario.network, one)

    ElementTree.indent(root)
    document: bytes = ElementTree.tostring(root, "utf-8", xml_declaration=True)
    return document


def _add_waypoints(root: Element, scenario: Scenario, rounds: Sequence[Round], unserved: Sequence[Unserved]) -> None:
    """A stop's waypoint is where the user put it, which may be some way from the street."""
    depots = {(one.depot, one.route.kind.depot_spot): None for one in rounds}
    for name, spot in depots:
        _add_point(root, "wpt", spot.lonlat, name=name, type="Depot")
    for one in rounds:
        vehicle = one.route.vehicle
        for call in one.calls:
            name = f"{vehicle}, {call.number}: {call.stop.name}"
            _add_point(root, "wpt", scenario.lonlat(call.given), name=name, desc=_description(call), type=vehicle)
    given = stops_by_name(scenario)
    for entry in unserved:
        place = scenario.lonlat(given[entry.stop])
        _add_point(root, "wpt", place, name=f"Not served: {entry.stop}", desc=entry.reason, type="Not served")


def _add_route(root: Element, one: Round) -> None:
    """A route's points are on the street, where the vehicle stops."""
    route = one.route
    depot = route.kind.depot_spot.lonlat
    element = SubElement(root, "rte")
    _add_texts(element, name=route.vehicle, desc=counted(len(one.calls), "stop"))
    _add_point(element, "rtept", depot, name=one.depot, desc=f"Leave at {format_time(route.depart_s)}.")
    for call in one.calls:
        name = f"{call.number}: {call.stop.name}"
        _add_point(element, "rtept", call.stop.spot.lonlat, name=name, desc=_description(call))
    if one.way_back:
        _add_point(element, "rtept", depot, name=one.depot, desc=f"Back at {format_time(route.end_s)}.")


def _add_track(root: Element, network: Network, one: Round) -> None:
    element = SubElement(root, "trk")
    _add_texts(element, name=one.route.vehicle)
    segment = SubElement(element, "trkseg")
    points = np.vstack([leg.line(network) for leg in one.route.legs]).round(_DECIMALS)
    has_moved = np.r_[True, np.diff(points, axis=0).any(axis=1)]
    for point in points[has_moved].tolist():
        _add_point(segment, "trkpt", point)


def _description(call: Call) -> str:
    facts = [address_of(call.given), f"Arrive at {format_time(call.visit.arrive_s)}"]
    if call.visit.late_s:
        facts.append(f"Late by {duration(call.visit.late_s)}")
    if call.stop.windows:
        facts.append(f"Window {windows_text(call.stop)}")
    facts.append(f"Deliver {quantity(call.stop.demand)}")
    return " ".join(f"{fact}." for fact in facts if fact)


def _add_point(parent: Element, tag: str, lonlat: Sequence[float], **texts: str) -> None:
    lon, lat = lonlat
    # The schema allows a longitude of -180, but not of 180.
    lon = (round(lon, _DECIMALS) + 180) % 360 - 180
    point = SubElement(parent, tag, lat=f"{lat:.{_DECIMALS}f}", lon=f"{lon:.{_DECIMALS}f}")
    _add_texts(point, **texts)


def _add_texts(parent: Element, **texts: str) -> None:
    """Add a child for each text that is not empty, in the order given."""
    for tag, text in texts.items():
        if text:
            SubElement(parent, tag).text = re.sub(CONTROL_CHARACTERS, " ", text)
