"""What the headers of a table of stops mean."""

from collections.abc import Iterable

from engine.formats.time_columns import TIMES
from engine.tables import Role
from engine.tables.headers import NUMBERS

_WINDOW = "window|windows|timewindow|tw|slot|timeslot"
_TIME = "time|hour|hours|minutes?|mins?|seconds?|secs?"
_STOP = "stop|customer|cust|client|location|site|place|store|shop|recipient|company|order|delivery|job|point"
# A column with one of these words is about something else than what the stop asks for.
_NOT_THE_STOP = "depot|warehouse|driver|vehicle|courier|shift|break|route"
_NOT_ASKED_FOR = f"{_NOT_THE_STOP}|actual|planned|estimated|created|updated"


def _window_role(label: str, names: str, side: str, alone: str, bound: str) -> Role:
    """The role of one side of a stop's first window.

    Args:
        label: What the user sees it called.
        names: Its whole headers.
        side: The words that name this side, beside one for a window or a time.
        alone: The words that name it by themselves.
        bound: A word that names it only beside one for a window.
    """
    phrases = [
        f"{_WINDOW} {side}|{alone}|{bound}",
        f"{alone} {_TIME}",
        alone,
        f"{_TIME}|delivery|deliver|visit|arrive {side}",
    ]
    return Role(label, names, phrases, f"{_NOT_ASKED_FOR}|amount|price|balance|[2-9]", TIMES)


def _second_window_role(label: str, side: str) -> Role:
    return Role(label, "", [f"{side} 2"], _NOT_ASKED_FOR, TIMES)


_ONE_NUMBER = r"[-+−]?\d*[.,]?\d+(e[-+]?\d+)?"
_OPENS = "earliest|ready|opens?|opening"
_CLOSES = "latest|due|deadline|closes?|closing"
ROLES = {
    "lat": Role(
        "Latitude",
        "lat latitude y ycoord latdeg",
        ["lat|latitude", "y coord.*|pos.*|point"],
        _NOT_THE_STOP,
        _ONE_NUMBER,
    ),
    "lon": Role(
        "Longitude",
        "lon lng long longitude x xcoord londeg",
        ["lon|lng|longitude", "long", "x coord.*|pos.*|point"],
        _NOT_THE_STOP,
        _ONE_NUMBER,
    ),
    "point": Role(
        "Both coordinates",
        "",
        [
            "wkt|geometry|geom|coordinates?|coords?|latlon|latlng|latlong|lonlat|lat|latitude|location|position|gps|point"
        ],
        _NOT_THE_STOP,
        r"point.*\)|[(\[]?-?\d+\.\d+[,;\s]+-?\d+\.\d+[)\]]?",
    ),
    "node": Role("Node", "node nodeid", ["node"], f"{_NOT_THE_STOP}|type|name"),
    "demand": Role(
        "Demand",
        "demand qty quantity load weight units amount demandkg weightkg",
        ["demands?", "qty|quantity|quantities", "weight|load|kg", "parcels|packages|pkgs|pallets|boxes|units"],
        f"{_NOT_THE_STOP}|pickup|return|max|limit|capacity|price|cost|time|date|id|type|{_TIME}",
        NUMBERS,
    ),
    "window_start": _window_role(
        "Window from",
        "windowstart twstart start from earliest open opens readytime windowfrom",
        "start|starts|begin|from|after|early",
        _OPENS,
        "min",
    ),
    "window_end": _window_role(
        "Window until",
        "windowend twend end to until latest close closes duetime due windowto",
        "end|ends|to|until|till|before|by|late",
        _CLOSES,
        "max",
    ),
    "window_start_2": _second_window_role("Second window from", f"start|begin|from|{_OPENS}"),
    "window_end_2": _second_window_role("Second window until", f"end|to|until|{_CLOSES}"),
    "windows": Role(
        "Windows",
        "windows window timewindow",
        [_WINDOW, "opening hours"],
        _NOT_ASKED_FOR,
        r"\d[\d:.h ]*([ap]m)? ?([-–]|to) ?\d.*",
    ),
    "service_minutes": Role(
        "Service time",
        "serviceminutes servicemin servicemins service servicetime servicetimemin minutes",
        [
            f"service|dwell|unload|unloading|handling {_TIME}|duration|s|h",
            "servicetime|dwell|duration",
            f"stop {_TIME}",
        ],
        f"{_NOT_ASKED_FOR}|travel|trip|drive|driving|start|end|{_WINDOW}",
        r"\d[\d.,]* ?[a-z]*|0?0:[\d:]+",
    ),
    "vehicles": Role("Only vehicles", "vehicles allowedvehicles onlyvehicles", ["vehicles? allowed|permitted|only"]),
    "depots": Role("Only depots", "depots alloweddepots onlydepots", ["depots? allowed|permitted|only"]),
    "address": Role(
        "Address",
        "address streetaddress fulladdress deliveryaddress",
        ["address|addr|adres|adresse|anschrift", "street"],
        f"{_NOT_THE_STOP}|e|email|mail|ip|web|billing|invoice|id|no|nr|number|type|city|zip|postcode|country|[2-9]",
    ),
    "name": Role(
        "Name",
        "name stop stopname customer customername label title id stopid",
        [f"{_STOP} name", "name", "client|recipient|consignee|company", f"{_STOP} id|no|nr|number|code|ref"],
        f"{_NOT_THE_STOP}|phone|email|street|city|file|product|item|type",
    ),
}


def address_header(headers: Iterable[str]) -> str | None:
    """Which of a stop's other columns is its address, if any is. Of several that fit equally, it is the first."""
    ranks = {header: rank for header in headers if (rank := ROLES["address"].rank(header)) is not None}
    return min(ranks, key=ranks.__getitem__, default=None)
