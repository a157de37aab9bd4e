"""Speed limits as OpenStreetMap writes them: a number with or without a unit, or a country and a kind of road."""

import math
import re
from statistics import mean

# One mile an hour, in km/h.
MPH = 1.609344
_WALKING_KMH = 5.0
# Where there is no limit, people are taken to drive at the speed that Germany advises.
_UNLIMITED_KMH = 130.0
_KMH_OF_WORD = {"walk": _WALKING_KMH, "none": _UNLIMITED_KMH}
_KMH_PER_UNIT = {
    "mph": MPH,
    **dict.fromkeys(["knots", "knot", "kn"], 1.852),
    **dict.fromkeys(["km/h", "kmh", "kph", "kmph"], 1.0),
    "m/s": 3.6,
}
_NUMBER_AND_UNIT = re.compile(r"(?P<number>\d+(?:[.,]\d*)?(?:e[-+]?\d+)?)\s*(?P<unit>[a-z/]*)")
_COUNTRY_AND_KIND = re.compile(r"(?P<region>(?P<country>[a-z]{2})(?:-[a-z0-9]+)?):(?P<kind>.+)")
_ZONE = re.compile(r"(?:zone:?)?(?P<limit>\d+)")
_COUNTRIES_IN_MPH = ("gb", "uk", "us")
# By kind of road: the usual limit, and the countries or regions that have another.
_IMPLIED_KMH: dict[str, tuple[float, dict[float, str]]] = {
    "urban": (50, {30: "be-bru", 40: "ar ph", 60: "ru by kz am az ge za", 70: "uz", 30 * MPH: "gb uk"}),
    "urban:primary": (50, {60: "ar"}),
    "urban:secondary": (50, {60: "ar"}),
    "rural": (
        90,
        {
            70: "se be-vlg be-bru",
            80: "ch dk fi fr nl no me mk rs cy ph ca-bc ca-on",
            100: "at au de uz za",
            110: "ar",
            60 * MPH: "gb uk",
        },
    ),
    "trunk": (110, {80: "no", 90: "es", 100: "at ch de fi nl ro", 120: "be bg pl"}),
    "expressway": (110, {120: "pl"}),
    "motorway": (
        130,
        {100: "ph ca", 110: "ru by se no uz", 120: "be ch es fi ie pt za tr", 140: "pl bg", 70 * MPH: "gb uk"},
    ),
    "living_street": (20, {7: "de", _WALKING_KMH: "at", 15: "nl"}),
    "bicycle_road": (30, {}),
    "cyclestreet": (30, {}),
    "nsl_restricted": (30 * MPH, {20 * MPH: "gb-wls"}),
    "nsl_single": (60 * MPH, {}),
    "nsl_dual": (70 * MPH, {}),
}


def limit_kmh(text: str, unit_kmh: float = 1.0) -> float:
    """The km/h of a `maxspeed` such as "50", "30 mph", "none" or "DE:rural", or NaN if it gives no speed.

    Args:
        text: The tag's value. Several limits with ";" or "|" between them give their mean.
        unit_kmh: What a bare 1 is in km/h.
    """
    limits = [_one_limit(part.strip(), unit_kmh) for part in re.split(r"[|;]", text.lower())]
    known = [limit for limit in limits if limit > 0]
    return mean(known) if known else math.nan


def _one_limit(text: str, unit_kmh: float) -> float:
    if text in _KMH_OF_WORD:
        return _KMH_OF_WORD[text]
    match = _NUMBER_AND_UNIT.fullmatch(text)
    if not match:
        return implied_kmh(text)
    factor = _KMH_PER_UNIT.get(match["unit"], math.nan) if match["unit"] else unit_kmh
    return float(match["number"].replace(",", ".")) * factor


def implied_kmh(text: str) -> float:
    """The km/h that a country and a kind of road imply, as in "DE:rural", "DE:zone30" or "DE:30", or else NaN."""
    match = _COUNTRY_AND_KIND.fullmatch(text.lower())
    if not match:
        return math.nan
    if zone := _ZONE.fullmatch(match["kind"]):
        unit_kmh = MPH if match["country"] in _COUNTRIES_IN_MPH else 1.0
        return float(zone["limit"]) * unit_kmh or math.nan

    usual_kmh, exceptions = _IMPLIED_KMH.get(match["kind"], (math.nan, {}))
    kmh_of_area = {area: kmh for kmh, areas in exceptions.items() for area in areas.split()}
    national_kmh = kmh_of_area.get(match["country"], usual_kmh)
    return float(kmh_of_area.get(match["region"], national_kmh))
