"""What the nested rules of an Overture Maps segment mean for a car.

A property such as `speed_limits` is a list of *rules*. Each may hold only `between` two shares of the segment's length,
and only `when` the heading, the mode or the time is right. Of the rules that match, the last one wins.
"""

from collections.abc import Iterator
from typing import Any

Rule = dict[str, Any]
HEADINGS = ("forward", "backward")
BARRED, NO_THROUGH, OPEN = range(3)

_CAR_MODES = {"vehicle", "motor_vehicle", "car"}
_VISITS = {"at_destination", "to_deliver", "as_customer"}


def when(rule: Rule) -> Rule:
    """A rule's conditions. Parquet spells out the absent ones as empty."""
    return {name: value for name, value in (rule.get("when") or {}).items() if value}


def covers(rule: Rule, share: float) -> bool:
    """Whether a rule holds at this share of the way along its segment."""
    start, end = rule.get("between") or (0, 1)
    return bool(start <= share <= end)


def is_for_cars(rule: Rule) -> bool:
    """Whether a rule names no modes, or one that includes cars."""
    return not _CAR_MODES.isdisjoint(when(rule).get("mode", _CAR_MODES))


def is_conditional(rule: Rule) -> bool:
    """Whether a rule holds only at some hours, or for vehicles of some size."""
    return not {"during", "vehicle"}.isdisjoint(when(rule))


def is_for_some_people(rule: Rule) -> bool:
    """Whether a rule holds only for some purpose or with some permit."""
    return not {"using", "recognized"}.isdisjoint(when(rule))


def _matching(rules: list[Rule], share: float, heading: str) -> Iterator[Rule]:
    for rule in rules:
        is_this_way = when(rule).get("heading", heading) == heading
        if covers(rule, share) and is_this_way and is_for_cars(rule) and not is_conditional(rule):
            yield rule


def access(rules: list[Rule], share: float, heading: str) -> int:
    """BARRED, NO_THROUGH or OPEN, for a car at one place and heading."""
    level = None
    is_wrong_way = False
    for rule in _matching(rules, share, heading):
        is_allowed = rule["access_type"] != "denied"
        if is_for_some_people(rule):
            # A road that is allowed to visitors, or to its owners, is by that closed to all others.
            if is_allowed and level != OPEN:
                for_visitors = not _VISITS.isdisjoint(when(rule).get("using", ()))
                level = max(level or BARRED, NO_THROUGH if for_visitors else BARRED)
        elif "heading" in when(rule):
            # A one-way street stays one, whoever is let in by a later rule that names no heading.
            is_wrong_way = not is_allowed
            level = OPEN if is_allowed and level is not None else level
        else:
            level = OPEN if is_allowed else BARRED
    if is_wrong_way:
        return BARRED
    return OPEN if level is None else level


def speed_limit(rules: list[Rule], share: float, heading: str) -> str:
    """The limit for a car at one place and heading, such as "30 mph", or an empty text."""
    limits = [rule.get("max_speed") for rule in _matching(rules, share, heading) if not is_for_some_people(rule)]
    known = [f"{limit['value']} {limit.get('unit') or 'km/h'}" for limit in limits if limit]
    return known[-1] if known else ""


def flags(rules: list[Rule], share: float) -> set[str]:
    """The flags that are set at one place, such as "is_bridge"."""
    return {flag for rule in rules if covers(rule, share) for flag in rule.get("values") or ()}


def level(rules: list[Rule], share: float) -> int:
    """The level at one place, which is 0 on the ground."""
    return next((int(rule["value"]) for rule in reversed(rules) if covers(rule, share)), 0)
