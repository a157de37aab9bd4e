"""Vehicles can be told apart, also by colour-blind eyes."""

from itertools import combinations
from types import SimpleNamespace

import numpy as np
import pytest

from dashboard.findings.vehicle_marks import marks_of
from dashboard.palette import DARK, LIGHT, text_on

# What each eye makes of linear RGB, from Machado, Oliveira and Fernandes 2009, at full severity.
EYES = {
    "normal": np.eye(3),
    "protanopia": [[0.152286, 1.052583, -0.204868], [0.114503, 0.786281, 0.099216], [-0.003882, -0.048116, 1.051998]],
    "deuteranopia": [[0.367322, 0.860646, -0.227968], [0.280085, 0.672501, 0.047413], [-0.01182, 0.04294, 0.968881]],
    "tritanopia": [[1.255528, -0.076749, -0.178779], [-0.078411, 0.930809, 0.147602], [0.004733, 0.691367, 0.3039]],
}
# Ottosson's Oklab, in which equal distances look about equally different.
TO_CONES = np.array([[0.412221, 0.536333, 0.051446], [0.211903, 0.6807, 0.107397], [0.088302, 0.281719, 0.629979]])
TO_OKLAB = np.array([[0.210454, 0.793618, -0.004072], [1.977998, -2.428592, 0.450594], [0.025904, 0.782772, -0.808676]])
OKABE_ITO = ("#e69f00", "#56b4e9", "#009e73", "#f0e442", "#0072b2", "#d55e00", "#cc79a7")

themes = pytest.mark.parametrize("theme", [LIGHT, DARK], ids=["light", "dark"])


def linear(colour):
    channels = np.array(list(bytes.fromhex(colour[1:]))) / 255
    return np.where(channels <= 0.04045, channels / 12.92, ((channels + 0.055) / 1.055) ** 2.4)


def least_difference(colours, eye):
    seen = [TO_OKLAB @ np.cbrt(TO_CONES @ np.clip(EYES[eye] @ linear(colour), 0, 1)) for colour in colours]
    return min(np.linalg.norm(one - other) for one, other in combinations(seen, 2))


def contrast(one, other):
    darker, lighter = sorted(linear(colour) @ [0.2126, 0.7152, 0.0722] for colour in (one, other))
    return (lighter + 0.05) / (darker + 0.05)


def fleet(*kinds, count=1):
    """Stand-ins for routes, `count` of each kind."""
    return [
        SimpleNamespace(kind=SimpleNamespace(name=name, row=row), number=number, vehicle=f"{name} {number}")
        for row, name in enumerate(kinds)
        for number in range(1, count + 1)
    ]


def test_the_simulation_confuses_red_with_green():
    red_and_green = ("#d62728", "#2ca02c")
    assert least_difference(red_and_green, "normal") > 0.3
    assert least_difference(red_and_green, "deuteranopia") < 0.05


@themes
@pytest.mark.parametrize("eye", EYES)
def test_the_colours_lie_further_apart_than_the_closest_of_okabe_and_ito(theme, eye):
    known_to_be_safe = min(least_difference(OKABE_ITO, any_eye) for any_eye in EYES)
    assert least_difference(theme.vehicles, eye) > 1.5 * known_to_be_safe


@themes
def test_lines_and_labels_have_the_contrast_that_wcag_asks_for(theme):
    for colour in theme.vehicles:
        assert contrast(colour, theme.ground) >= 3
        assert contrast(colour, text_on(colour)) >= 4.5


@pytest.mark.parametrize(
    ("kinds", "labels"),
    [
        (["Van", "Truck"], ["V1", "T1"]),
        (["Van", "vespa"], ["Va1", "Ve1"]),
        (["Truck 7.5 t", "Truck 12 t"], ["A1", "B1"]),
        (["12", "Van"], ["A1", "B1"]),
    ],
)
def test_a_label_is_as_short_as_the_kinds_allow(kinds, labels):
    assert [mark.label for mark in marks_of(fleet(*kinds)).values()] == labels


def test_no_label_is_repeated_in_the_largest_fleet():
    marks = marks_of(fleet(*(f"Van {number}" for number in range(100)), count=20))
    assert len({mark.label for mark in marks.values()}) == 2000


def test_dashes_tell_vehicles_apart_once_the_colours_run_out():
    marks = marks_of(fleet("Van", "Truck", count=12))
    assert len({(mark.colour, mark.dash) for mark in marks.values()}) == 24


def test_marks_do_not_depend_on_the_order_of_the_routes():
    routes = fleet("Van", "Truck", count=3)
    assert marks_of(routes) == marks_of(routes[::-1] + routes)
