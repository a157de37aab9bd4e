"""What clicks, buttons and tables do to the scenario's jams and city-wide traffic."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from dashboard.session.edits.clicks import Click, arc_fields
from dashboard.session.selection import TrafficTool
from dashboard.session.session import Session
from engine.clock import format_time
from engine.formats.loose_times import loose_time
from engine.network.network import Network
from engine.scenario.editing import value_at
from engine.scenario.scenario import Scenario
from engine.traffic.background import PRESETS, Profile

# The daily patterns that are no presets.
FREE_FLOW = ""
OWN_PATTERN = "own"

_HOUR_S = 3600
_QUARTER_HOUR_S = 900
# At its worst, a new jam leaves its own road this share of its speed.
_NEW_JAM_SPEED_SHARE = 0.2
_NEW_JAM_LEAST_RINGS = 3
_NEW_JAM_MOST_RINGS = 20


def path_of(kind: TrafficTool, index: int) -> str:
    """The path of a jam or a closure in the settings."""
    return f"traffic.congestion.{index}" if kind == "jam" else f"traffic.closures.{index}"


def arcs_of(kind: TrafficTool, scenario: Scenario) -> list[int]:
    """The arc of each jam, or of each closure."""
    if kind == "jam":
        return [jam.arc for jam in scenario.jams]
    return [closure.arc for closure in scenario.closures]


def change_fields(session: Session, path: str, fields: Mapping[str, Any]) -> None:
    """Change some fields of the setting at `path` in one step, and keep its others."""
    session.change({f"{path}.{name}": value for name, value in fields.items()})


def jam_times(onset_s: float, builds_s: float, holds_s: float, clears_s: float) -> dict[str, str]:
    """The four times in a jam's settings, from its onset and the lengths of its three phases."""
    full_s = onset_s + builds_s
    offset_s = full_s + holds_s
    return {
        "onset": format_time(onset_s),
        "full": format_time(full_s),
        "offset": format_time(offset_s),
        "clear": format_time(offset_s + clears_s),
    }


def click_jam(session: Session, click: Click) -> None:
    """Select the jam on the arc that was hit, or add one that is at its worst at the time on the map's clock."""
    arcs = arcs_of("jam", session.scenario)
    index = arcs.index(click.arc) if click.arc in arcs else len(arcs)
    if index == len(arcs):
        fields = _new_jam(session.network, click.time_s // _QUARTER_HOUR_S * _QUARTER_HOUR_S)
        session.change({path_of("jam", index): arc_fields(session.network, click.arc) | fields})
    session.selection.select("jam", index)


def _new_jam(network: Network, full_s: float) -> dict[str, Any]:
    # A small town would vanish under a city-sized jam, so the reach grows with the width of the network.
    rings = int(np.clip(np.sqrt(network.arc_count) / 6, _NEW_JAM_LEAST_RINGS, _NEW_JAM_MOST_RINGS))
    speed_decrease = round(1 - _NEW_JAM_SPEED_SHARE ** (1 / rings), 2)
    times = jam_times(full_s - _HOUR_S, builds_s=_HOUR_S, holds_s=_HOUR_S, clears_s=_HOUR_S + _QUARTER_HOUR_S)
    return {**times, "expansions": rings, "speed_decrease": speed_decrease}


def flip(session: Session, path: str) -> None:
    """Move the jam at `path` to the other direction of its street, if there is one."""
    arc = session.scenario.find_arc(value_at(session.settings, path))
    opposite = session.network.opposite_arc(arc)
    if opposite is not None:
        change_fields(session, path, arc_fields(session.network, opposite))


def _profile_setting(profile: Profile) -> dict[str, float]:
    return {format_time(time_s): round(share, 3) for time_s, share in profile}


def choose_pattern(session: Session, name: str) -> None:
    """Choose a daily pattern: a preset, `FREE_FLOW`, or `OWN_PATTERN`, which starts as a copy of the one in use."""
    fields: dict[str, Any] = {"preset": None, "profile": None}
    if name in PRESETS:
        fields["preset"] = name
    elif name == OWN_PATTERN:
        fields["profile"] = _profile_setting(session.scenario.background.profile or PRESETS["zheng"])
    elif name == FREE_FLOW:
        fields["by_class"] = None
    change_fields(session, "traffic.background", fields)


def choose_classes(session: Session, names: Sequence[str]) -> None:
    """Choose the road classes that have a pattern of their own. A new one starts as a copy of the general pattern."""
    background = session.scenario.background
    by_class = {name: _profile_setting(background.by_class.get(name, background.profile)) for name in names}
    session.change({"traffic.background.by_class": by_class or None})


def set_profiles(session: Session, table: pd.DataFrame) -> None:
    """Take the daily patterns from a table.

    It has a column of times, one of percentages of free-flow speed for all roads, and one more for each class.
    """
    time_column, general_column, *class_columns = table.columns
    session.history.reset_tables()
    with session.messages.reporting("profile"):
        times = [loose_time(cell) for cell in table[time_column]]
        shares = table.drop(columns=time_column).fillna(100).set_axis(times).sort_index() / 100
        fields = {
            "preset": None,
            "profile": shares[general_column].to_dict() or None,
            "by_class": shares[class_columns].to_dict() or None,
        }
        change_fields(session, "traffic.background", fields)
