import math

import pandas as pd
import pytest

from engine.network.osm.limits import limit_kmh
from engine.network.osm.tags import car_rules
from tests.osm_maps import tags_of

MPH = 1.609344


def rules_of(text):
    """The rules of one way, whose tags are written as "key=value key=value"."""
    return car_rules(pd.DataFrame([tags_of(text)])).iloc[0]


@pytest.mark.parametrize(
    ("tags", "forward", "backward"),
    [
        ("highway=residential", "open", "open"),
        ("access=no psv=yes", "closed", "closed"),
        ("access=private motorcar=yes", "open", "open"),
        ("access=yes vehicle=NO", "closed", "closed"),
        ("access=no motor_vehicle=unknown", "closed", "closed"),
        ("motor_vehicle=agricultural;forestry", "closed", "closed"),
        ("motor_vehicle=agricultural;destination", "local", "local"),
        ("access=delivery oneway=yes", "local", "closed"),
        ("motor_vehicle:backward=no", "open", "closed"),
        ("motor_vehicle=no motor_vehicle:forward=destination", "local", "closed"),
        ("vehicle:backward=no motorcar=yes", "open", "open"),
        ("oneway=-1", "closed", "open"),
        ("oneway=reversible", "closed", "closed"),
        ("oneway=alternating", "open", "open"),
        ("oneway=no oneway:motor_vehicle=yes", "open", "closed"),
        ("oneway=yes oneway:motorcar=no", "open", "open"),
        ("oneway=yes oneway:bicycle=no", "open", "closed"),
        ("highway=motorway", "open", "closed"),
        ("junction=circular", "open", "closed"),
        ("junction=roundabout oneway=no", "open", "open"),
        ("area=yes", "closed", "closed"),
    ],
)
def test_the_most_specific_tag_decides_who_may_drive(tags, forward, backward):
    rules = rules_of(tags)
    states = {(False, False): "closed", (True, True): "local", (True, False): "open"}
    assert states[rules["forward"], rules["forward_no_through"]] == forward
    assert states[rules["backward"], rules["backward_no_through"]] == backward


@pytest.mark.parametrize(
    ("tags", "forward_kmh", "backward_kmh"),
    [
        ("maxspeed=50 maxspeed:backward=30", 50, 30),
        ("maxspeed:forward=70", 70, math.nan),
        ("maxspeed=70 source:maxspeed=DE:rural", 70, 70),
        ("maxspeed=signals maxspeed:type=AT:motorway", 130, 130),
        ("source:maxspeed=DE:rural source:maxspeed:forward=DE:urban", 50, 100),
        ("zone:maxspeed=DE:30 maxspeed:type=DE:urban", 30, 30),
        ("source:maxspeed=2019", math.nan, math.nan),
        ("source:maxspeed=survey:2019", math.nan, math.nan),
    ],
)
def test_a_sign_wins_over_the_law_in_each_direction(tags, forward_kmh, backward_kmh):
    found = rules_of(tags)[["forward_kmh", "backward_kmh"]].tolist()
    assert found == pytest.approx([forward_kmh, backward_kmh], nan_ok=True)


@pytest.mark.parametrize(
    ("text", "kmh"),
    [
        ("none", 130),
        ("30 mph", 30 * MPH),
        ("50;30", 40),
        ("GB:zone20", 20 * MPH),
        # These are the values of OSRM's profile for cars.
        ("ZA:urban", 60),
        ("PH:motorway", 100),
        ("AR:rural", 110),
        ("CA-ON:rural", 80),
        ("BE-VLG:motorway", 120),
        ("ES:trunk", 90),
        *((text, math.nan) for text in ("", "0", "signals", "DE:zone", "50 furlongs")),
    ],
)
def test_a_limit_is_read_in_kmh(text, kmh):
    assert limit_kmh(text) == pytest.approx(kmh, nan_ok=True)


def test_missing_cells_and_the_index_are_kept_apart():
    rules = car_rules(pd.DataFrame({"oneway": [None, "yes"], "maxspeed": [50.0, math.nan]}, index=[7, 3]))
    assert rules["backward"].to_dict() == {7: True, 3: False}
    assert rules.loc[7, "forward_kmh"] == 50
