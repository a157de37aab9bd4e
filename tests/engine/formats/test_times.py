"""Times as numbers, with dates and with zones, and several observations of one time."""

import datetime as dt

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import engine
import greenlane as gl
from engine.formats.observed_periods import covered_s
from engine.formats.observed_table import read_observed
from engine.formats.stops import read_stops
from engine.formats.time_columns import read_times
from engine.tables import Table
from engine.traffic.observed import Observed

GRID = engine.load_network("grid")


def windows(write, rows, headers="window_start,window_end"):
    """The stops' windows, as in "08:00-09:00 10:00-11:00", and the account. `rows` has a | between rows."""
    lines = [f"node,demand,{headers}", *(f"1,1,{row}" for row in rows.split("|"))]
    stops, notes = read_stops(write("stops.csv", "\n".join(lines)), GRID)
    return " ".join("-".join(window) for stop in stops for window in stop.windows), " ".join(notes)


@pytest.mark.parametrize(
    ("rows", "expected", "said"),
    [
        ("540,600|720,860", "09:00-10:00 12:00-14:20", "minutes after midnight"),
        ("720,840", "07:20-08:40", "If they are minutes"),
        ("0800,1030", "08:00-10:30", ""),
        ("15,30|900,1730", "00:15-00:30 09:00-17:30", ""),
        ("28800,36000", "08:00-10:00", "seconds after midnight"),
        ("0.375,1", "09:00-24:00", "shares of a day"),
        ("8.5,9.75", "08:30-09:45", "as hours"),
        ("8.30,9.45", "08:30-09:45", "If they are hours"),
        ("45720.375,45720.5", "09:00-12:00", "spreadsheet"),
        ("1741078800,1741082400", "09:00-10:00", "UTC"),
        ("2025-03-04T09:00:00-05:00,2025-03-04T10:00:00.000Z", "09:00-10:00", "time zones"),
        ("4 Mar 2025 9:00 AM,4 Mar 2025 2:00 PM", "09:00-14:00", ""),
        ("2025-03-04 00:00,2025-03-05 00:00", "00:00-24:00", ""),
        ("2025-03-04 09:00,2025-03-07 02:00", "09:00-24:00", "a day or more"),
        ("04.03.2025 22:00,05.03.2025 02:00", "22:00-02:00", "past midnight"),
        ("3/4/2025 23:00,|3/5/2025 01:00,", "23:00-24:00 01:00-24:00", "span 2 dates"),
        ("0:00,0:00", "00:00-24:00", "all day"),
        ("23:00,25:30", "23:00-01:30", "past midnight"),
    ],
)
def test_the_whole_column_tells_what_its_times_are(write, rows, expected, said):
    found, account = windows(write, rows)
    assert found == expected
    assert said in account if said else not account


def test_headers_can_name_the_unit_and_a_list_can_share_its_afternoon(write):
    assert windows(write, "720,840|1380,1500", "start_minutes,end_minutes")[0] == "12:00-14:00 23:00-01:00"
    assert windows(write, "9am to 11am; 2-4 PM; 11-1 PM", "windows")[0] == "09:00-11:00 14:00-16:00 11:00-13:00"


@pytest.mark.parametrize("rows", ["08:00,860", "8.5,10", "0800,0860", "08:00-10:00,", "900,1760"])
def test_a_slip_is_not_explained_away(write, rows):
    with pytest.raises(engine.InputError, match="line 2"):
        windows(write, rows)


SPELLINGS = [
    "%Y-%m-%dT%H:%M:%S+02:00",
    "%d/%m/%Y %H:%M",
    "%m/%d/%y %I:%M %p",
    "%a, %d %b %Y %H:%M GMT",
    "%Y%m%dT%H%M%SZ",
]


@given(st.datetimes(dt.datetime(2001, 1, 1), dt.datetime(2040, 1, 1)), st.sampled_from(SPELLINGS))
def test_a_moment_in_any_spelling_keeps_its_clock_and_the_next_day_is_one_later(moment, spelling):
    moment = moment.replace(second=0)
    texts = pd.Series([f"{moment + dt.timedelta(days):{spelling}}" for days in (0, 1)])
    times = read_times(texts, [], Table(pd.DataFrame(), False, []))
    assert times["time_s"].tolist() == [moment.hour * 3600 + moment.minute * 60] * 2
    assert times["day"][1] - times["day"][0] == 1


def test_a_workbook_keeps_its_dates_its_24_hours_and_its_typed_numbers(tmp_path):
    book = openpyxl.Workbook()
    header = ["node", "demand", "open", "close", "service", "date"]
    book.active.append(header)
    book.active.append([1, "1.200", dt.time(0), 1, dt.time(0, 10), dt.datetime(2025, 3, 4)])
    book.active.append([2, "2,5", dt.time(22), dt.timedelta(hours=26), "5 min", dt.datetime(2025, 3, 5), "Ring"])
    book.active["D2"].number_format = "h:mm"
    book.create_sheet("Tuesday").append(header)
    book.save(tmp_path / "stops.xlsx")
    stops, notes = read_stops(tmp_path / "stops.xlsx", GRID)
    assert [(stop.demand, *stop.windows[0], stop.service_minutes, stop.extra) for stop in stops] == [
        (1200, "00:00", "24:00", 10, {"date": "2025-03-04"}),
        (2.5, "22:00", "02:00", 5, {"date": "2025-03-05", "column 7": "Ring"}),
    ]
    assert all(words in " ".join(notes) for words in ('left out "Tuesday"', '"date" spans 2 dates'))


def periods(write, content):
    """The start and the end in minutes, and the speed, of each observation."""
    observed = read_observed(write("speeds.csv", content), GRID)
    return list(zip(observed.start_s / 60, observed.end_s / 60, observed.speed_kmh.round(1), strict=True))


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("from,to,time,speed\n61,62,7:59:58,9\n62,61,8:01:10,9\n61,62,8:15:02,9", [(480, 495), (481, 496), (495, 510)]),
        ("from,to,date,time,speed\n61,62,Mon,8:00,9\n61,62,Tue,8:01,9", [(480, 540), (481, 541)]),
        ("from,to,time,speed\n61,62,8:00:00,9\n61,62,8:00:30,9", [(480, 480.5), (480.5, 481)]),
        ("from,to,hour,minute,speed\n61.0,62,8,0,9\n61,62,8,30,9", [(480, 510), (510, 540)]),
        ("from,to,start,end,speed\n61,62,2025-03-04 08:00,2025-03-06 09:00,9\nTotal,,,,9", [(480, 1920)]),
        ("from,to,speed_07,count_07,speed_85,lanes2\n61,62,9,100,50,2", [(420, 480)]),
        ("from,to,07:00-09:00,22-6\n61,62,9,9", [(420, 540), (1320, 1800)]),
        ("from,to,0,30,60\n61,62,9,9,9", [(0, 30), (30, 60), (60, 90)]),
        ("from,to,2025-03-04 07:00:00\n61,62,9", [(420, 480)]),
    ],
)
def test_observations_last_for_a_step_that_fits_their_table(write, content, expected):
    assert periods(write, content) == [(*period, 9) for period in expected]


@pytest.mark.parametrize(
    ("yes", "no"), [("Y", "n"), ("TRUE", ""), ("1.0", "0.0"), ("WAHR", "FALSCH"), ("closed", "open")]
)
def test_yes_and_no_have_many_spellings(write, yes, no):
    content = f"from,to,time,speed,closed\n61,62,8:00,9,{yes}\n61,62,9:00,9,{no}"
    assert [kmh for _, _, kmh in periods(write, content)] == [0, 9]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("from,to,time,speed,closed\n61,62,8:00,9,partly", 'line 2, closed: "partly" is neither'),
        ("from,to,time,travel_time\n61,62,8:00,1:30", "hours or minutes"),
        ("from,to,time,speed\n-,-,h:mm,mph\n61,62,8:00,9", "line 2 holds units"),
        ("from,to,timestamp,speed\n61,62,2025-03-04,9", "no times of day"),
        ("von,nach,zeit,tempo\n61,62,8:00,9", "traffic.observed_columns"),
    ],
)
def test_unclear_observations_are_refused(write, content, cause):
    with pytest.raises(engine.InputError, match=cause):
        periods(write, content)


def test_parquet_may_have_its_own_types_and_an_index(tmp_path):
    times = pd.to_datetime(["2025-03-04 08:00", "2025-03-04 09:00"]).tz_localize("Europe/Berlin")
    frame = pd.DataFrame({"u": 61.0, "v": 62, "time": times, "speed": 9, "closed": [1.0, None], "wkb": b"\xff"})
    frame.set_index(["u", "v"]).to_parquet(tmp_path / "speeds.parquet")
    observed = read_observed(tmp_path / "speeds.parquet", GRID)
    assert (observed.start_s.tolist(), observed.speed_kmh.tolist()) == ([8 * 3600, 9 * 3600], [0, 9])


@pytest.mark.parametrize("saved_as", ["s.zip", "s.json"])
def test_assigned_travel_times_are_still_averaged_as_times_once_saved(write, tmp_path, saved_as):
    path = write("v.csv", "von,nach,zeit,dauer\n61,62,8:00,100\n61,62,8:00,300\n")
    columns = {"from": "von", "to": "nach", "start": "zeit", "travel_time_s": "dauer"}
    document = {"format": 1, "network": "grid", "traffic": {"observed": str(path), "observed_columns": columns}}
    scenario = gl.load_scenario(document)
    scenario.save(tmp_path / saved_as)
    again = engine.load_scenario(tmp_path / saved_as)
    arc = GRID.find_arc("61", "62")
    assert 3.6 * GRID.length_m[arc] / again.speeds.at(8.5 * 3600)[arc] == pytest.approx(200)
    assert again.observed.speed_kmh.tolist() == scenario.observed.speed_kmh.tolist()


def test_readings_finer_than_a_bin_all_count():
    start_s = 8 * 3600 + 60.0 * np.arange(5)
    _, kmh = Observed(np.zeros(5, int), start_s, start_s + 60, np.array([10.0, 10, 60, 10, 10])).binned_kmh(288)
    assert kmh[0, 96] == 20
    assert np.isnan(np.delete(kmh, 96)).all()


@given(
    st.lists(st.tuples(st.integers(0, 23), st.integers(1, 24), st.sampled_from([0, 7, 30, 90])), min_size=1),
    st.booleans(),
)
def test_overlapping_observations_agree_with_a_count_hour_by_hour(rows, as_times):
    starts, lengths, speeds = np.array(rows, float).T
    arcs = np.zeros(len(rows), int)
    observed = Observed(arcs, 3600 * starts, 3600 * (starts + lengths), speeds, as_times=as_times)
    expected = []
    for hour in range(24):
        seen = [kmh for start, length, kmh in rows if (hour - start) % 24 < length]
        if not seen or 0 in seen:
            expected.append(0 if seen else np.nan)
        else:
            expected.append(len(seen) / sum(1 / kmh for kmh in seen) if as_times else sum(seen) / len(seen))
    assert observed.binned_kmh(24)[1][0] == pytest.approx(expected, nan_ok=True)
    assert covered_s(arcs, observed.start_s, observed.end_s, 1) == 3600 * np.isfinite(expected).sum()
