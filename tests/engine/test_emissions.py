import numpy as np
import pytest

from engine.emissions import TABLE_KMH, cleanest_kmh, emission_curve, g_per_km, rate_g_per_s

# The g/km of CO2 for one of the unit that each model is stated in.
CO2_G_PER_KM = 1
FUEL_G_PER_KM = 3.169
LITRES_PER_100_KM = 2670 / 100


def kernel_g_per_km(model, kmh):
    return rate_g_per_s(emission_curve(model), float(kmh)) * 3600 / kmh


@pytest.mark.parametrize(
    ("model", "kmh", "co2_per_unit", "expected"),
    [
        ("meet-van", 40, CO2_G_PER_KM, 215.32),
        ("meet-van", 50, CO2_G_PER_KM, 192.63),
        ("copert-van", 50, FUEL_G_PER_KM, 60.88),
        ("cmem-truck", 10, LITRES_PER_100_KM, 42.08),
        ("cmem-truck", 50, LITRES_PER_100_KM, 15.39),
    ],
)
def test_each_model_gives_its_reference_values(model, kmh, co2_per_unit, expected):
    assert kernel_g_per_km(model, kmh) / co2_per_unit == pytest.approx(expected, abs=0.0051)


def test_the_van_is_cleanest_at_the_bottom_of_its_parabola():
    # 0.0617 v² − 7.8227 v + 429.51 is least at v = 7.8227 / (2 × 0.0617).
    assert min(TABLE_KMH[1:], key=lambda kmh: kernel_g_per_km("meet-van", kmh)) == pytest.approx(63.39, abs=0.03)


@pytest.mark.parametrize(("model", "valid_from"), [("meet-van", 5.0), ("copert-van", 10.0)])
def test_grams_an_hour_hold_below_the_valid_range(model, valid_from):
    curve = emission_curve(model)
    assert rate_g_per_s(curve, 0.0) == rate_g_per_s(curve, 2.5) == pytest.approx(rate_g_per_s(curve, valid_from))


def test_a_users_curve_is_interpolated_and_held_at_both_ends():
    curve = emission_curve("custom", ((20, 300), (60, 100), (100, 200)))
    # Below the first point it is grams an hour that hold, so half the speed emits twice as much a kilometre.
    assert g_per_km(curve, np.array([10.0, 40, 120])) == pytest.approx([2 * 300, (300 + 100) / 2, 200])
    assert cleanest_kmh(curve) == 60
