"""A stop's opening hours, which come back each day, as time windows on the days that the vehicles work."""

from collections.abc import Iterable, Sequence

from engine.clock import DAY_S, in_order, parse_time
from engine.fleet.deliveries import Kind
from engine.fleet.problem import Window

# A shift starts within two days of the first midnight, and lasts for at most two more that a window can tell apart.
_DAYS = range(-1, 4)


def daily_windows(given: Sequence[Sequence[str]]) -> list[Window]:
    """One day's windows, with those that overlap merged, also across midnight. None are left if it is always open."""
    merged = _merged(_window(times) for times in given)
    while len(merged) > 1 and merged[-1].closes_s >= merged[0].opens_s + DAY_S:
        merged = _merged([*merged[1:], _days_later(merged[0], 1)])
    if len(merged) == 1 and merged[0].good_until_s - merged[0].good_from_s >= DAY_S:
        return []
    return merged


def windows_met(daily: Sequence[Window], kind: Kind) -> list[Window]:
    """The windows, each on its own day, that are open at some time of a vehicle's shift."""
    if kind.last_s == float("inf"):
        return [window for window in windows_nearest(daily, kind.start_s) if window.closes_s >= kind.start_s]
    each_day = (_days_later(window, days) for days in _DAYS for window in daily)
    return [window for window in each_day if window.closes_s >= kind.start_s and window.opens_s <= kind.last_s]


def windows_nearest(daily: Sequence[Window], start_s: float) -> list[Window]:
    """The windows of the day on which a vehicle starts. One that closed over 12 hours before then is tomorrow's."""
    windows = []
    for window in daily:
        if window.closes_s < start_s - DAY_S / 2:
            windows.append(_days_later(window, 1))
        elif window.closes_s - DAY_S > start_s:
            windows.append(_days_later(window, -1))
        else:
            windows.append(window)
    return sorted(windows)


def _window(times: Sequence[str]) -> Window:
    times_s = [float(time_s) for time_s in in_order(*map(parse_time, times))]
    window = Window.crisp(*times_s) if len(times_s) == 2 else Window(*times_s)
    return _days_later(window, -1) if window.opens_s == DAY_S else window


def _days_later(window: Window, days: int) -> Window:
    return Window(*(time_s + days * DAY_S for time_s in window))


def _merged(windows: Iterable[Window]) -> list[Window]:
    """In order of time. Two that overlap become one, from the earlier opening to the later closing."""
    merged: list[Window] = []
    for window in sorted(windows):
        if not merged or window.opens_s > merged[-1].closes_s:
            merged.append(window)
            continue
        earlier = merged.pop()
        merged.append(
            Window(
                opens_s=earlier.opens_s,
                good_from_s=min(earlier.good_from_s, window.good_from_s),
                good_until_s=max(earlier.good_until_s, window.good_until_s),
                closes_s=max(earlier.closes_s, window.closes_s),
            )
        )
    return merged
