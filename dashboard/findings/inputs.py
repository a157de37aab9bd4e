"""A scenario's settings in words, and how those of several scenarios differ.

A scenario is cut into parts: its traffic, each jam, the trip, each stop and so on. A part is known by what it is, such
as a jam on a certain arc, and not by its place in a list. So removing the first jam changes no other.
"""

from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from dashboard import wording
from engine.fingerprints import fingerprint
from engine.network.naming import describe_spot, streets_at
from engine.scenario.fields import Place
from engine.scenario.fleet_settings import stop_names
from engine.scenario.scenario import Scenario

# Settings whose own names would not read well as labels.
_LABELS = {
    "expansions": "Rings",
    "speed_decrease": "Slowdown per ring",
    "time_decrease": "Acceleration",
    "side_road_relief": "Side roads spared",
    "onset": "Starts at",
    "full": "Worst from",
    "offset": "Worst until",
    "clear": "Clear by",
    "bin_minutes": "Minutes between speed changes",
    "min_speed_kmh": "Lowest speed (km/h)",
    "congestion_shape": "Jams spread by",
    "depart": "Leave at",
}
# The endings of names that are units.
_UNITS = {"kmh": "(km/h)", "kg": "(kg)", "m": "(m)"}
# Settings that are shown as percentages.
_SHARES = ("speed_decrease", "time_decrease", "side_road_relief", "min_satisfaction")
# Settings that are a choice among names, and the names that read better in other words.
_CHOICES = ("emission_model", "objective", "baseline", "congestion_shape", "preset", "name")
_CHOICE_WORDS = {
    **wording.EMISSION_MODELS,
    **wording.PATH_METHODS,
    "co2": "CO₂",
    "free_flow": "free flow",
    "arcs": "roads",
    "zheng": "three levels",
    "liu": "two peaks",
}
# Fields that name a part, or hold parts of their own.
_NOT_SETTINGS = {"format", "name", "from", "to", "key", "congestion", "closures", "depots", "vehicles", "stops"}
_PLACE_FIELDS = ("node", "lon", "lat")
_ABSENT = "—"


@dataclass(frozen=True)
class _Part:
    """One part of a scenario, with its settings as text by their labels."""

    identity: Hashable
    title: str
    settings: dict[str, str]


def listed(scenario: Scenario) -> pd.DataFrame:
    """Return a row for each part but the stops, with the settings that are switched on."""
    parts = _parts(scenario, with_stops=False)
    return pd.DataFrame({"Part": part.title, "Settings": _summary(part.settings)} for part in parts)


def differences(scenarios: Mapping[str, Scenario]) -> pd.DataFrame:
    """Return a column for each scenario, by its name, and a row for each difference.

    A difference is a part that some of them lack, or a setting on which those that have the part disagree.
    """
    parts_of_each = [_by_identity(_parts(scenario, with_stops=True)) for scenario in scenarios.values()]
    identities = dict.fromkeys(identity for parts in parts_of_each for identity in parts)
    rows: list[list[str]] = []
    for identity in identities:
        rows += _different_settings([parts.get(identity) for parts in parts_of_each])
    rows += _different_contents(list(scenarios.values()))
    return pd.DataFrame(rows, columns=["Input", *scenarios])


def _parts(scenario: Scenario, *, with_stops: bool) -> list[_Part]:
    document = scenario.settings.model_dump(mode="json", exclude_none=True)
    traffic = document.pop("traffic")
    trip = document.pop("trip", None)
    fleet = document.pop("fleet", None)
    document.pop("year", None)

    parts = [_part("scenario", "Scenario", document)]
    parts.append(_part("traffic", "Traffic", {"congestion_shape": "arcs"} | traffic))
    parts += _road_parts(scenario, "Jam", traffic.get("congestion", ()), [jam.arc for jam in scenario.jams])
    closed_arcs = [closure.arc for closure in scenario.closures]
    parts += _road_parts(scenario, "Closure", traffic.get("closures", ()), closed_arcs)
    if trip:
        ends = {end: _where(scenario, trip[end]) for end in ("origin", "destination")}
        parts.append(_part("trip", "Trip", trip | ends))
    if scenario.settings.fleet:
        parts.append(_part("fleet", "Fleet", fleet))
        parts += [_part(("Depot", depot["name"]), depot["name"], _placed(scenario, depot)) for depot in fleet["depots"]]
        parts += [_part(("Vehicle", vehicle["name"]), vehicle["name"], vehicle) for vehicle in fleet["vehicles"]]
        if with_stops:
            for name, stop in zip(stop_names(scenario.settings.fleet), fleet["stops"], strict=True):
                # A stop's vehicles and depots are settings: they say who may serve it.
                parts.append(_part(("Stop", name), name, _placed(scenario, stop), kept=("vehicles", "depots")))
    return parts


def _where(scenario: Scenario, document: Mapping[str, Any]) -> str:
    """Return a place by its streets, with the node or the coordinates that tell it from its neighbours."""
    place = Place.model_validate({field: document[field] for field in _PLACE_FIELDS if field in document})
    spot, _ = scenario.locate(place)
    streets = describe_spot(scenario.network, spot)
    if place.lon is None:
        return f"{streets} (node {place.node})" if streets_at(scenario.network, spot.node) else streets
    return f"{streets} ({place.lat:.10g}, {place.lon:.10g})"


def _placed(scenario: Scenario, document: Mapping[str, Any]) -> dict[str, Any]:
    """Return a stop's or a depot's settings, with its place in words."""
    others = {field: value for field, value in document.items() if field not in _PLACE_FIELDS}
    return {"place": _where(scenario, document), **others}


def _road_parts(
    scenario: Scenario, noun: str, documents: Sequence[Mapping[str, Any]], arcs: Sequence[int]
) -> Iterator[_Part]:
    """Yield the jams or the closures, each known by its arc."""
    for number, (document, arc) in enumerate(zip(documents, arcs, strict=True), start=1):
        title = f"{noun} {number} ({wording.describe_arc(scenario.network, arc)})"
        yield _part((noun, scenario.network.arc_ids(arc)), title, document)


def _part(identity: Hashable, title: str, document: Mapping[str, Any], kept: tuple[str, ...] = ()) -> _Part:
    settings = {name: value for name, value in document.items() if name not in _NOT_SETTINGS or name in kept}
    return _Part(identity, title, dict(_labelled(settings)))


def _by_identity(parts: Sequence[_Part]) -> dict[Hashable, _Part]:
    """Return parts by their identity. Those that share one, such as two jams on an arc, are told apart by order."""
    seen: Counter[Hashable] = Counter()
    found: dict[Hashable, _Part] = {}
    for part in parts:
        seen[part.identity] += 1
        found[part.identity, seen[part.identity]] = part
    return found


def _labelled(settings: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    """Yield the label and the text of each setting. Those in a nested group get the group's label in front."""
    for name, value in settings.items():
        *words, last = name.split("_")
        label = _LABELS.get(name) or " ".join([*words, _UNITS.get(last, last)])
        label = f"{prefix} {label}" if prefix else label[:1].upper() + label[1:]
        if isinstance(value, dict):
            yield from _labelled(value, label)
        elif value != []:
            yield label, _text(name, value)


def _text(name: str, value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return f"{100 * value:g}%" if name in _SHARES else f"{value:.10g}"
    if isinstance(value, list):
        return ", ".join(_item_text(name, item) for item in value)
    if name in _CHOICES:
        return _CHOICE_WORDS.get(value, str(value))
    return str(value)


def _item_text(name: str, item: Any) -> str:
    """Return one item of a list. A list within a list is a range, such as "07:00–08:20"."""
    if isinstance(item, list):
        return "–".join(_text(name, end) for end in item)
    return _text(name, item)


def _summary(settings: Mapping[str, str]) -> str:
    return " · ".join(f"{label}: {value}" for label, value in settings.items() if not _is_off(label, value))


def _is_off(label: str, value: str) -> bool:
    """Tell whether a setting does nothing. That a vehicle does not return is worth saying, though."""
    return value in ("0", "0%", "no") and label != "Returns"


def _different_settings(versions: Sequence[_Part | None]) -> Iterator[list[str]]:
    """Yield the rows for one part, given its version in each scenario, or None where a scenario lacks it."""
    present = [part for part in versions if part]
    title = present[0].title
    if len(present) < len(versions):
        yield [title, *("yes" if part else "no" for part in versions)]
    for label in dict.fromkeys(label for part in present for label in part.settings):
        if len({part.settings.get(label) for part in present}) > 1:
            values = [part.settings.get(label, _ABSENT) if part else _ABSENT for part in versions]
            yield [f"{title}: {label}", *values]


def _different_contents(scenarios: Sequence[Scenario]) -> Iterator[list[str]]:
    """Yield a row for each file that has one name in two scenarios, but not the same contents."""
    yield from _file_versions(
        "Network: contents",
        names=[scenario.settings.network for scenario in scenarios],
        contents=[scenario.network for scenario in scenarios],
    )
    yield from _file_versions(
        "Observed speeds: contents",
        names=[scenario.settings.traffic.observed for scenario in scenarios],
        contents=[scenario.observed for scenario in scenarios],
    )


def _file_versions(label: str, names: Sequence[str | None], contents: Sequence[object]) -> Iterator[list[str]]:
    # Scenarios often share the very same object, which spares the fingerprints.
    if all(content is contents[0] for content in contents):
        return
    marks = [fingerprint(content) if content else None for content in contents]
    one_name_has_two_contents = len(set(zip(names, marks, strict=True))) > len(set(names))
    if one_name_has_two_contents:
        versions = [mark for mark in dict.fromkeys(marks) if mark]
        yield [label, *(f"version {versions.index(mark) + 1}" if mark else _ABSENT for mark in marks)]
