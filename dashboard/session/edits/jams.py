"""What a wish for a jam, such as "down to 10 km/h", changes in the settings, and what is said if it cannot be met."""

from collections.abc import Callable
from typing import Any

from dashboard import wording
from dashboard.session.edits.traffic import jam_times, path_of
from dashboard.session.previews import Changes
from dashboard.session.session import Session
from engine.errors import InputError
from engine.scenario.editing import with_changes
from engine.scenario.scenario import Scenario
from engine.traffic import wishes
from engine.traffic.congestion import Jam
from engine.traffic.wishes import Granted, Obstacle

# Takes a scenario, the index of one of its jams, and the value that is wished for.
Wish = Callable[[Scenario, int, float], Granted]


def worst_at(scenario: Scenario, index: int, time_s: float) -> Granted:
    """Move a jam in time, so that it reaches its worst then."""
    return Granted(wishes.worst_at(scenario.jams[index], time_s))


def down_to(scenario: Scenario, index: int, kmh: float) -> Granted:
    """Make a jam as strong as it takes to bring its road down to a speed, together with all other traffic."""
    without_it = scenario.with_settings(with_changes(scenario.settings, {path_of("jam", index): None}))
    return wishes.down_to(scenario.jams[index], kmh, without_it.speeds, scenario.settings.traffic.min_speed_kmh)


def reaches_back(scenario: Scenario, index: int, metres: float) -> Granted:
    """Make a jam's queue so long."""
    return wishes.reaching(scenario.jams[index], metres, scenario.network, circles=scenario.circles)


def lasts(scenario: Scenario, index: int, minutes: float) -> Granted:
    """Stretch a jam in time, round the moment at which it reaches its worst."""
    return Granted(wishes.lasting(scenario.jams[index], minutes * 60))


def starts_at(scenario: Scenario, index: int, time_s: float) -> Granted:
    """Move a jam in time, so that it begins then."""
    jam = scenario.jams[index]
    return Granted(wishes.with_phases(jam, time_s, *wishes.phases_s(jam)))


def phase_lasts(phase: int, scenario: Scenario, index: int, minutes: float) -> Granted:
    """Set the length of one of a jam's three phases, which shifts all that follows it."""
    jam = scenario.jams[index]
    lengths_s = list(wishes.phases_s(jam))
    lengths_s[phase] = minutes * 60
    return Granted(wishes.with_phases(jam, jam.onset_s, *lengths_s))


def changes_for(session: Session, index: int, wish: Wish, value: float) -> Changes:
    """The settings that would grant a wish."""
    changes, _ = _weigh(session.scenario, index, wish, value)
    return changes


def grant(session: Session, index: int, wish: Wish, value: float) -> None:
    """Change a jam as wished, or as nearly as can be, with a remark on what stood in the way."""
    with session.messages.reporting("edit"):
        changes, granted = _weigh(session.scenario, index, wish, value)
        session.change(changes)
        if granted.obstacle:
            session.messages.notes["edit"] = [_remark(granted.obstacle, granted.limit)]


def _weigh(scenario: Scenario, index: int, wish: Wish, value: float) -> tuple[Changes, Granted]:
    """What a wish comes to, and those of the jam's settings that this changes."""
    if index >= len(scenario.jams):
        raise InputError("That jam has been removed. Choose another.")
    granted = wish(scenario, index, value)
    before = _settings_of(scenario.jams[index])
    path = path_of("jam", index)
    changes = {f"{path}.{name}": new for name, new in _settings_of(granted.jam).items() if new != before[name]}
    return changes, granted


def _settings_of(jam: Jam) -> dict[str, Any]:
    times = jam_times(jam.onset_s, *wishes.phases_s(jam))
    return {**times, "speed_decrease": jam.speed_decrease, "ring_length_m": jam.ring_length_m}


def _remark(obstacle: Obstacle, limit: float) -> str:
    match obstacle:
        case Obstacle.FLOOR:
            return f"No jam slows this road below {wording.speed(limit)}. “More settings” has that lowest speed."
        case Obstacle.USUAL_SPEED:
            return f"Even without this jam the road does only {wording.speed(limit)} then, so the jam slows nothing."
        case Obstacle.CLOSED:
            return "The road is closed while this jam is at its worst, so nothing was changed."
        case Obstacle.TOO_BRIEF:
            return "This jam is over before speeds next change, so it slows nothing. Make it last longer."
        case Obstacle.OWN_ROAD:
            return f"A jam slows the whole block that it starts on, and this one is {wording.distance(limit)} long."
        case Obstacle.ROADS_END:
            return f"The roads that lead here go back only {wording.distance(limit)}, and the jam fills them all."
