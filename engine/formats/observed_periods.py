"""From when and until when each observation holds. Every day has the same traffic, so only the clock counts."""

from typing import Any

import numpy as np
import pandas as pd

from engine.clock import DAY_S
from engine.errors import InputError
from engine.formats.time_columns import is_bare_date, read_times
from engine.tables import Table
from engine.wording import duration

_HOUR_S = 3600
# The steps at which sensors usually report.
_USUAL_STEPS_S = np.array([60, 120, 180, 300, 600, 900, 1200, 1800, _HOUR_S])
# Times that share no step of this many seconds have stray ones.
_FINEST_STEP_S = 10
# Times that lie closer than this may be one round of readings, taken one after another.
_CLEAR_STEP_S = 300


def periods_of(table: Table, arcs: Any) -> pd.DataFrame:
    """For each row of a long table, its `arc`, and `start_s` and `end_s`, which is at most a day later."""
    roles = table.columns.by_role
    headers = [roles[role] for role in ("start", "end") if role in roles]
    if all(map(is_bare_date, table.cells[roles["start"]].unique())) and "end" not in roles:
        raise InputError(
            f'"{roles["start"]}" has dates but no times of day. Add or assign a column "start" with those.'
        )
    times = read_times(pd.concat([table.cells[header] for header in headers]), headers, table)
    starts = times.iloc[: len(arcs)].reset_index(drop=True)
    ends = times.iloc[len(arcs) :].reset_index(drop=True)

    start_s = starts["time_s"]
    if "minute" in roles and not (start_s % _HOUR_S).any():
        start_s = start_s + 60 * table.numbers(roles["minute"]).fillna(0).to_numpy()
    periods = pd.DataFrame({"arc": arcs, "start_s": start_s.round() % DAY_S, "day": starts["day"]})
    if "end" not in roles:
        if "date" in roles:
            periods["day"], _ = pd.factorize(table.cells[roles["date"]])
        return with_steps(periods, table.warnings)

    length_s = (ends["time_s"] - start_s) % DAY_S
    by_dates_s = (ends["day"] - starts["day"]) * DAY_S + ends["time_s"] - start_s
    lasts_all_day = (length_s == 0) | (by_dates_s >= DAY_S)
    return periods.assign(end_s=periods["start_s"] + length_s.mask(lasts_all_day, DAY_S))


def with_steps(starts: pd.DataFrame, warnings: list[str]) -> pd.DataFrame:
    """Rows of `arc`, `start_s` and `day`, each with an `end_s` one step of the table later."""
    if np.gcd.reduce(starts["start_s"].unique().astype(int), initial=60) < _FINEST_STEP_S:
        starts = starts.assign(start_s=(starts["start_s"] / 60).round() * 60 % DAY_S)
        warnings.append("Rounded the times to whole minutes.")
    step_s = _step_s(starts)
    warnings.append(f"Took each value to hold for {duration(step_s)}, as the table gives no end.")
    return starts.assign(end_s=starts["start_s"] + step_s)


def _step_s(starts: pd.DataFrame) -> float:
    """The smallest step between the table's times, and an hour at most.

    Readings at 08:00 and 08:01 may be a minute apart only because they are of two arcs, or of two days. So where times
    lie that close, the step is the typical one between the readings of one arc on one day.
    """
    smallest_s = float(np.diff(np.unique(starts["start_s"])).min(initial=_HOUR_S))
    if smallest_s >= _CLEAR_STEP_S:
        return smallest_s
    in_order = starts.fillna(0).drop_duplicates().sort_values(["arc", "day", "start_s"])
    gaps_s = in_order.groupby(["arc", "day"])["start_s"].diff().dropna()
    typical_s = float(gaps_s.quantile(0.5, "lower")) if len(gaps_s) else _HOUR_S
    if typical_s == smallest_s:
        return smallest_s
    return float(_USUAL_STEPS_S[np.abs(_USUAL_STEPS_S - typical_s).argmin()])


def covered_s(arcs: Any, start_s: Any, end_s: Any, arc_count: int) -> Any:
    """For each arc, the seconds of the day that at least one period covers."""
    # What runs past midnight is a period of its own at the start of the day.
    runs_over = end_s > DAY_S
    arcs = np.concatenate([arcs, arcs[runs_over]])
    start_s = np.concatenate([start_s, np.zeros(runs_over.sum())])
    end_s = np.concatenate([np.minimum(end_s, DAY_S), end_s[runs_over] - DAY_S])

    # With the arcs' days laid end to end, each period adds only what lies beyond all those that start before it.
    offset_s = arcs * float(DAY_S)
    order = np.argsort(offset_s + start_s, kind="stable")
    start_s, end_s = (offset_s + start_s)[order], (offset_s + end_s)[order]
    reached_s = np.maximum.accumulate(np.concatenate([[0], end_s[:-1]]))
    added_s = (end_s - np.maximum(start_s, reached_s)).clip(min=0)
    return np.bincount(arcs[order], added_s, arc_count)
