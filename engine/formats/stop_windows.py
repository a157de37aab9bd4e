"""The time windows in a table of stops."""

import re
from collections import defaultdict

import pandas as pd

from engine.clock import DAY_S, format_seconds
from engine.errors import InputError
from engine.formats.time_columns import read_times
from engine.tables import Table, is_empty
from engine.wording import counted

# The roles that give a window in two columns.
_PAIRS = (("window_start", "window_end"), ("window_start_2", "window_end_2"))
_ROLES = (*(role for pair in _PAIRS for role in pair), "windows")
_WORDS_BETWEEN_TIMES = r"\s+(?:-|to|until)\s+|\s*[–—]\s*|/(?=\d{4}-)"
# As in "2-4 PM", where the first time leaves out its half of the day.
_SHARED_AFTERNOON = re.compile(r"(?P<first>\d\d?)(?::\d\d)?-(?P<last>\d\d?)(?::\d\d)? ?p\.?m\.?", re.IGNORECASE)


def window_texts(table: Table) -> pd.DataFrame:
    """A row for each time of each window, with its `line`, its `window` on that line, and its `text`.

    The text is empty for an end that is left open.
    """
    cells = pd.DataFrame(
        {role: table.cells.get(table.columns.by_role.get(role), "") for role in _ROLES}, table.cells.index
    )
    rows = []
    for line, row in cells.to_dict("index").items():
        pairs = [["" if is_empty(row[role]) else row[role] for role in pair] for pair in _PAIRS]
        windows = [pair for pair in pairs if any(pair)] + _listed(row["windows"])
        rows += [(line, number, text) for number, window in enumerate(windows) for text in window]
    return pd.DataFrame(rows, columns=["line", "window", "text"])


def _listed(cell: str) -> list[list[str]]:
    """The times of each window in a list such as "8:00-10:00; 14:00-16:00"."""
    windows = []
    for window in map(str.strip, re.split(r"[;|\n]|,\s(?=[\d:]+\s?[-–])", cell)):
        if is_empty(window):
            continue
        # A hyphen parts the times only if nothing else does, because dates have hyphens too.
        times = re.split(_WORDS_BETWEEN_TIMES if re.search(_WORDS_BETWEEN_TIMES, window) else r"\s*-\s*", window)
        hours = _SHARED_AFTERNOON.fullmatch("-".join(times))
        if hours and int(hours["first"]) % 12 < int(hours["last"]) % 12:
            times[0] += " pm"
        windows.append(times)
    return windows


def windows_by_line(table: Table) -> dict[int, list[list[str]]]:
    """Each line's windows, with their times as a scenario has them. The table's `warnings` get what is assumed."""
    times = window_texts(table)
    given = times[times["text"] != ""]
    if given.empty:
        return {}
    headers = [table.columns.by_role[role] for role in _ROLES if role in table.columns.by_role]
    filled_headers = [header for header in headers if table.cells[header].ne("").any()]
    moments = read_times(given["text"].set_axis(given["line"]), filled_headers, table)
    times = times.join(moments.set_axis(given.index))
    _check_one_day(times, table)

    windows = defaultdict(list)
    remarks: dict[str, int] = defaultdict(int)
    for (line, _), window in times.groupby(["line", "window"]):
        times_s, remark = _on_the_clock(window["time_s"].tolist(), window["day"].tolist())
        windows[line].append([_written(time_s) for time_s in times_s])
        remarks[remark] += 1
    table.warnings += [f"Read {counted(count, 'window')} as {remark}." for remark, count in remarks.items() if remark]
    return windows


def _on_the_clock(times_s: list[float], days: list[float]) -> tuple[list[float], str]:
    """One window's times of day, with any open end filled in, and words on what was assumed if anything was."""
    opens_s = 0 if pd.isna(times_s[0]) else times_s[0]
    closes_s = DAY_S if pd.isna(times_s[-1]) else times_s[-1]
    if len(times_s) == 1:
        # The scenario refuses this with its own message.
        return [opens_s], ""
    remark = ""
    if (days[-1] - days[0]) * DAY_S + closes_s - opens_s >= DAY_S:
        remark = "" if opens_s == closes_s == 0 else "open until 24:00, as the end is a day or more after the start"
        closes_s = DAY_S
    elif opens_s == closes_s == 0:
        # A spreadsheet shows 24:00 as 00:00.
        remark = "open all day, as both ends are at midnight"
        closes_s = DAY_S
    elif closes_s < opens_s:
        remark = "running past midnight, as the end comes before the start"
    return [opens_s, *times_s[1:-1], closes_s], remark


def _written(time_s: float) -> str:
    return "24:00" if time_s == DAY_S else re.sub(r":00$", "", format_seconds(time_s))


def _check_one_day(times: pd.DataFrame, table: Table) -> None:
    """A plan is for one day. So windows may open on two dates only within 24 hours, as those of a night shift do."""
    firsts = times.dropna(subset="day").drop_duplicates("line")
    date_count = firsts["day"].nunique()
    if date_count < 2:
        return
    moments_s = firsts["day"] * DAY_S + firsts["time_s"]
    earliest, latest = firsts.loc[moments_s.idxmin()], firsts.loc[moments_s.idxmax()]
    span = " to ".join(f'"{row["text"]}" on {table.row_word} {row["line"]}' for row in (earliest, latest))
    if moments_s.max() - moments_s.min() >= DAY_S:
        raise InputError(
            f"its windows span {date_count} dates, from {span}, but a plan is for one day. "
            "Keep one day's stops, or remove the dates."
        )
    table.warnings.append(f"The windows span {date_count} dates, from {span}. Took them for one day, by the clock.")
