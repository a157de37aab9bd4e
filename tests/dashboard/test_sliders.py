"""How typed values are read, and what the map is shown while a slider moves."""

import gc
import re
from pathlib import Path

import pytest

import dashboard
import engine
from dashboard import display
from dashboard.map.packets import speeds_packet
from dashboard.palette import LIGHT
from dashboard.session.previews import Previews
from dashboard.session.session import Session
from dashboard.views import scales
from engine.errors import InputError

SPEED = scales.speed(5, 50, step=1)
DISTANCE = scales.distance(scales.steps(0.1, 5, 0.05), 10, 100_000)
LENGTH = scales.Duration((*scales.LENGTHS_MINUTES, 1440), names={1440: "All day"})
RINGS = scales.Amount(range(1, 61), most=1000)
PERCENT = scales.percent(50)
TIME = scales.TIME_OF_DAY


@pytest.mark.parametrize(
    ("scale", "texts", "value"),
    [
        (TIME, ["8", "08:00", "0800", "8h", "8 am"], 8 * 3600),
        (TIME, ["8:30", "830", "0830", "8.30", " 8h30 "], 8.5 * 3600),
        (TIME, ["24:00", "0"], 0),
        (TIME, ["23:59"], 86_340),
        (LENGTH, ["90", "90 min", "1:30", "1.5 h", "1,5h", "1h30", "1 h 30 min"], 90),
        (LENGTH, ["all day", "24 h"], 1440),
        (SPEED, ["10", "10 km/h", "10KPH", "10,0"], 10),
        (SPEED, ["10 mph"], 16.09344),
        (DISTANCE, ["1.5", "1,5 km", "1500 m", "1,500 m"], 1500),
        (DISTANCE, ["0,250", ".25"], 250),
        (PERCENT, ["7", "7%", "7 %"], 0.07),
        (RINGS, ["1000", "1,000"], 1000),
    ],
)
def test_a_value_can_be_typed_in_many_ways(scale, texts, value):
    assert [scale.read(text) for text in texts] == [value] * len(texts)


@pytest.mark.parametrize(
    ("scale", "text", "said"),
    [
        (TIME, "breakfast", "like 08:30"),
        (TIME, "25:00", "not a time of day"),
        (TIME, "8.5", "8:50 or 8:30"),
        (LENGTH, "soon", "like 45 min"),
        (LENGTH, "", "like 45 min"),
        (LENGTH, "3", "3 min is too little. The least is 5 min."),
        (SPEED, "10 kg", "such as 28 km/h"),
        (SPEED, "nan", "Type a number"),
        (SPEED, "-4", "The least is 0 km/h."),
        (DISTANCE, "500", "500 km is too much. The most is 100 km."),
        (RINGS, "2.5", "not a whole number"),
    ],
)
def test_nonsense_is_refused_with_a_remedy(scale, text, said):
    with pytest.raises(InputError, match=re.escape(said)):
        scale.read(text)


@pytest.mark.parametrize("miles", [False, True])
def test_each_stop_reads_back_as_itself(miles):
    with display.showing(LIGHT, miles=miles):
        in_units = [scales.speed(5, 50, step=0.5), scales.distance(scales.steps(0.1, 5, 0.05), 10, 100_000)]
    for scale in [*in_units, LENGTH, RINGS, PERCENT, TIME]:
        assert [scale.read(text) for text in scale.texts_with([])] == pytest.approx(list(scale.stops))


def test_with_miles_a_bare_speed_is_in_miles_an_hour():
    with display.showing(LIGHT, miles=True):
        scale = scales.speed(5, 50, step=1)
    assert scale.read("10") == 16.09344
    assert scale.text(16.09344) == "10 mph"


def test_a_value_between_the_stops_or_beyond_them_gets_its_own():
    assert scales.Amount(range(0, 11, 5)).texts_with([7, 40]) == ["0", "5", "7", "10", "40"]


def test_no_slider_is_left_that_cannot_be_typed_into():
    sources = Path(dashboard.__file__).parent.rglob("*.py")
    bare = re.compile(r"(?<!\bui)\.(select_)?slider\(")
    assert [source.name for source in sources if bare.search(source.read_text("utf-8"))] == []


def test_a_preview_has_the_speeds_of_the_edit_and_changes_nothing():
    session = Session(engine.load_scenario("grid"))
    before = speeds_packet(session.network, session.scenario.speeds)
    previews = Previews(session)
    previews.offer("rings", lambda text: {"traffic.congestion.0.expansions": RINGS.read(text)})

    previewed = previews.speeds("rings", "2")
    assert previewed != before
    assert not session.history.past
    for key, text in [("rings", None), ("rings", "many"), ("another", "2")]:
        assert previews.speeds(key, text) == before

    session.change({"traffic.congestion.0.expansions": 2})
    assert previewed == speeds_packet(session.network, session.scenario.speeds)


def test_previews_are_found_by_their_token_until_their_page_has_gone():
    previews = Previews(Session(engine.load_scenario("grid")))
    token = previews.token
    assert Previews.find(token) is previews
    del previews
    gc.collect()
    assert Previews.find(token) is None
