"""A jam in a user's terms, against values worked out by hand and against the speeds that it then gives."""

import pytest

import engine
from dashboard.session.edits import jams
from dashboard.session.session import Session
from engine.clock import parse_time
from engine.traffic import wishes
from tests.towns import jam, network_of, scenario_of

# A road from a to f, of five arcs. Each is 1 km at 80 km/h.
ROW = network_of(*((a, b, 1000, 80) for a, b in ["ab", "bc", "cd", "de", "ef"]))


def session_with(times="07:00 08:00 09:00 10:15", traffic=None, others=(), **settings):
    """A session whose first jam is on the arc de, and has three rings."""
    own = jam("d", "e", times, **{"expansions": 3, "speed_decrease": 0.1, **settings})
    return Session(scenario_of(ROW, [own, *others], traffic))


def wish(session, kind, value):
    """Make a wish for the first jam, and return what was said about it."""
    jams.grant(session, 0, kind, value)
    assert not session.messages.errors
    return " ".join(session.messages.notes.get("edit", ()))


def speeds(session, time):
    rows = engine.speeds_at(session.scenario, time).to_dict("records")
    return {row["from"] + row["to"]: pytest.approx(row["speed_kmh"], abs=1e-3) for row in rows}


def times(session):
    first = session.settings.traffic.congestion[0]
    return f"{first.onset} {first.full} {first.offset} {first.clear}"


def test_from_80_down_to_10_in_three_rings_each_halves_the_speed():
    session = session_with()
    assert not wish(session, jams.down_to, 10)
    assert session.settings.traffic.congestion[0].speed_decrease == 0.5
    assert speeds(session, "08:00") == {"ab": 80, "bc": 40, "cd": 20, "de": 10, "ef": 80}
    assert wishes.lowest_kmh(session.scenario.jams[0], session.scenario.speeds) == pytest.approx(10)


@pytest.mark.parametrize(
    "other_traffic",
    [
        {"traffic": {"background": {"profile": {"00:00": 1, "06:00": 0.5}}}},
        {"others": [jam("e", "f", expansions=2, speed_decrease=0.5)]},
    ],
)
def test_a_jam_adds_only_the_slowdown_that_the_other_traffic_lacks(other_traffic):
    session = session_with(**other_traffic)
    assert not wish(session, jams.down_to, 5)
    # The road does 40 km/h without the jam, and an eighth of that is three halvings.
    assert session.settings.traffic.congestion[0].speed_decrease == 0.5
    assert speeds(session, "08:30")["de"] == 5


def test_a_jam_that_does_not_hold_is_brought_down_in_its_worst_bin():
    session = session_with("07:00 08:00 08:00 10:00")
    assert not wish(session, jams.down_to, 10)
    assert speeds(session, "08:00")["de"] == 10


@pytest.mark.parametrize(
    ("kmh", "reached", "said"), [(2, 5, "below 5 km/h"), (0, 5, "below 5 km/h"), (100, 80, "only 80 km/h")]
)
def test_a_speed_that_cannot_be_had_gives_the_nearest_and_says_so(kmh, reached, said):
    session = session_with()
    assert said in wish(session, jams.down_to, kmh)
    assert speeds(session, "08:00")["de"] == reached


def test_a_standstill_without_a_lowest_speed_is_still_a_valid_jam():
    session = session_with(traffic={"min_speed_kmh": 0}, expansions=1)
    assert "below" in wish(session, jams.down_to, 0)
    assert speeds(session, "08:00")["de"] == 0.1


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ({"traffic": {"closures": [{"from": "d", "to": "e", "start": "07:30", "end": "09:30"}]}}, "closed"),
        ({"times": "08:00 08:01 08:01 08:02"}, "last longer"),
    ],
)
def test_a_jam_that_can_slow_nothing_is_left_alone(settings, said):
    session = session_with(**settings)
    assert said in wish(session, jams.down_to, 10)
    assert not session.history.past


@pytest.mark.parametrize(
    ("worst", "expected"), [("17:30", "16:30 17:30 18:30 19:45"), ("00:15", "23:15 00:15 01:15 02:30")]
)
def test_the_whole_jam_moves_with_its_worst_time(worst, expected):
    session = session_with()
    wish(session, jams.worst_at, parse_time(worst))
    assert times(session) == expected
    assert speeds(session, worst)["de"] == 80 * 0.9**3


@pytest.mark.parametrize(
    ("before", "minutes", "after"),
    [
        ("07:00 08:00 09:00 10:15", 390, "06:00 08:00 10:00 12:30"),
        ("07:00 08:00 09:00 10:00", 100, "07:27 08:00 08:34 09:07"),
        ("08:00 08:00 08:00 08:00", 195, "07:00 08:00 09:00 10:15"),
    ],
)
def test_a_jam_is_stretched_round_its_worst_time(before, minutes, after):
    session = session_with(before)
    wish(session, jams.lasts, minutes)
    assert times(session) == after


def test_three_rings_of_a_kilometre_each_reach_3_km():
    assert wishes.reach_m(session_with().scenario.jams[0], ROW) == 3000
    # The road has only four arcs up to e.
    assert wishes.reach_m(session_with(expansions=9).scenario.jams[0], ROW) == 4000


def test_a_shorter_reach_frees_the_far_roads_and_keeps_the_lowest_speed():
    session = session_with(speed_decrease=0.5)
    assert not wish(session, jams.reaches_back, 1800)
    # A ring is 600 m. So cd, which ends 1 km back, is in ring 1, and bc is beyond the last.
    assert speeds(session, "08:00") == {"ab": 80, "bc": 80, "cd": 20, "de": 10, "ef": 80}
    assert wishes.reach_m(session.scenario.jams[0], ROW) == 1800


@pytest.mark.parametrize(("metres", "said"), [(300, "is 1.0 km long"), (9000, "only 4.0 km")])
def test_a_reach_that_the_roads_do_not_allow_is_remarked_on(metres, said):
    assert said in wish(session_with(), jams.reaches_back, metres)


def test_a_late_wish_for_a_removed_jam_is_refused():
    session = session_with()
    jams.grant(session, 1, jams.down_to, 10)
    assert "removed" in session.messages.errors["edit"]
