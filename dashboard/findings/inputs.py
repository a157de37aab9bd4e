"""A scenario's settings in words, and how those of several scenarios differ."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from dashboard import wording
from engine.fingerprints import fingerprint
from engine.scenario.fleet_settings import stop_names
from engine.scenario.scenario import Scenario

# By what makes a part the same one in another scenario: its title, and its settings by their labels.
Parts = dict[object, tuple[str, dict[str, str]]]

_LABELS = {
    "expansions": "Reach",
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
_UNITS = {"kmh": "(km/h)", "kg": "(kg)", "m": "(m)"}
_SHARES = ("speed_decrease", "time_decrease", "side_road_relief", "min_satisfaction")
_WORDS = {**wording.EMISSION_MODELS, "co2": "CO₂", "free_flow": "free flow"}
_LISTED_APART = {"format", "name", "from", "to", "key", "congestion", "closures", "depots", "vehicles", "stops"}
_ABSENT = "—"


def _text(name: str, value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return f"{100 * value:g}%" if name in _SHARES else f"{value:.10g}"
    if isinstance(value, list):
        return ", ".join(
            "–".join(_text(name, end) for end in part) if isinstance(part, list) else _text(name, part)
            for part in value
        )
    return _WORDS.get(value, str(value)) if name in ("emission_model", "objective", "baseline") else str(value)


def _flat(document: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for name, value in document.items():
        *words, last = name.split("_")
        label = _LABELS.get(name) or " ".join([*words, _UNITS.get(last, last)])
        label = f"{prefix} {label}" if prefix else label[:1].upper() + label[1:]
        if isinstance(value, dict):
            yield from _flat(value, label)
        elif value != []:
            yield label, _text(name, value)


def parts(scenario: Scenario, *, stops: bool = True) -> Parts:
    document, found, seen = scenario.settings.model_dump(mode="json", exclude_none=True), Parts(), Counter[object]()
    traffic, trip, fleet = document.pop("traffic"), document.pop("trip", None), document.pop("fleet", None)
    document.pop("year", None)

    def add(identity: object, title: str, settings: Mapping[str, Any], kept: tuple[str, ...] = ()) -> None:
        seen[identity] += 1
        own = {name: value for name, value in settings.items() if name not in _LISTED_APART or name in kept}
        found[identity, seen[identity]] = title, dict(_flat(own))

    add("scenario", "Scenario", document)
    add("traffic", "Traffic", {"congestion_shape": "arcs"} | traffic)
    for noun, name, placed in (("Jam", "congestion", scenario.jams), ("Closure", "closures", scenario.closures)):
        for number, (given, arc) in enumerate(zip(traffic.get(name, ()), (p.arc for p in placed), strict=True), 1):
            title = f"{noun} {number} ({wording.describe_arc(scenario.network, arc)})"
            add((noun, scenario.network.arc_ids(arc)), title, given)
    if trip:
        add("trip", "Trip", trip)
    if fleet and scenario.settings.fleet:
        add("fleet", "Fleet", fleet)
        for noun, name in (("Depot", "depots"), ("Vehicle", "vehicles")):
            for given in fleet[name]:
                add((noun, given["name"]), given["name"], given)
        for name, given in zip(stop_names(scenario.settings.fleet), fleet["stops"] if stops else (), strict=False):
            add(("Stop", name), name, given, kept=("vehicles", "depots"))
    return found


def _is_off(label: str, value: str) -> bool:
    return value in ("0", "0%", "no") and label != "Returns"


def _summary(settings: Mapping[str, str]) -> str:
    return " · ".join(f"{label}: {value}" for label, value in settings.items() if not _is_off(label, value))


def listed(scenario: Scenario) -> pd.DataFrame:
    """Everything but the stops."""
    return pd.DataFrame(
        {"Part": title, "Settings": _summary(settings)} for title, settings in parts(scenario, stops=False).values()
    )


def differences(scenarios: Mapping[str, Scenario]) -> pd.DataFrame:
    """A row for each part that some of them lack, and for each setting on which those that have it disagree."""
    each, rows = [parts(scenario) for scenario in scenarios.values()], []
    for identity in dict.fromkeys(identity for own in each for identity in own):
        having = [own[identity] for own in each if identity in own]
        title = having[0][0]
        if len(having) < len(each):
            rows.append([title, *("yes" if identity in own else "no" for own in each)])
        for label in dict.fromkeys(label for _, settings in having for label in settings):
            if len({settings.get(label) for _, settings in having}) > 1:
                values = (own[identity][1].get(label, _ABSENT) if identity in own else _ABSENT for own in each)
                rows.append([f"{title}: {label}", *values])
    rows += _different_contents(list(scenarios.values()))
    return pd.DataFrame(rows, columns=["Input", *scenarios])


def _different_contents(scenarios: Sequence[Scenario]) -> Iterator[list[str]]:
    """A row for each file that has one name in two scenarios, but not the same contents."""
    files: dict[str, list[tuple[str | None, object]]] = {
        "Network: contents": [(each.settings.network, each.network) for each in scenarios],
        "Observed speeds: contents": [(each.settings.traffic.observed, each.observed) for each in scenarios],
    }
    for label, named in files.items():
        if all(content is named[0][1] for _, content in named):
            continue
        marks = [fingerprint(content) if content else None for _, content in named]
        names = [name for name, _ in named]
        if len(set(zip(names, marks, strict=True))) > len(set(names)):
            versions = [mark for mark in dict.fromkeys(marks) if mark]
            yield [label, *(f"version {versions.index(mark) + 1}" if mark else _ABSENT for mark in marks)]
