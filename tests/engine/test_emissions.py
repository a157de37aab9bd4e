import pytest

from engine.emissions import TABLE_KMH, emission_curve, rate_g_per_s


def g_per_km(model, kmh):
    return rate_g_per_s(emission_curve(model), float(kmh)) * 3600 / kmh


@pytest.mark.parametrize(
    ("model", "kmh", "co2_per_unit", "expected"),
    [
        ("meet-van", 40, 1, 215.32),
        ("meet-van", 50, 1, 192.63),
        ("copert-van", 50, 3.169, 60.88),
        ("cmem-truck", 10, 26.7, 42.08),
        ("cmem-truck", 50, 26.7, 15.39),
    ],
)
def test_reference_values(model, kmh, co2_per_unit, expected):
    assert g_per_km(model, kmh) / co2_per_unit == pytest.approx(expected, abs=0.0051)


def test_the_vans_cleanest_speed():
    assert min(TABLE_KMH[1:], key=lambda kmh: g_per_km("meet-van", kmh)) == pytest.approx(63.39, abs=0.03)


@pytest.mark.parametrize(("model", "valid_from"), [("meet-van", 5.0), ("copert-van", 10.0)])
def test_grams_an_hour_hold_below_the_valid_range(model, valid_from):
    curve = emission_curve(model)
    assert rate_g_per_s(curve, 0.0) == rate_g_per_s(curve, 2.5) == pytest.approx(rate_g_per_s(curve, valid_from))
