"""The settings that the Studies view offers to vary, and the values that it suggests for them."""

from engine.clock import DAY_S, format_time, parse_time
from engine.scenario.editing import value_at
from engine.scenario.settings import Settings

_JAM_FIELDS = {"expansions": "reach", "speed_decrease": "slowdown per ring", "time_decrease": "acceleration"}
_VEHICLE_FIELDS = {"start": "start", "count": "number", "capacity": "capacity"}
_HALF_HOUR_S = 1800
# A setting that is 0 has no multiples, so these stand in for it.
_TYPICAL_SHARE = 0.1
_TYPICAL_AMOUNT = 100


def sweepable(settings: Settings) -> dict[str, str]:
    """The labels of the usual settings to vary, by path."""
    labels = {}
    for index in range(len(settings.traffic.congestion)):
        for field, label in _JAM_FIELDS.items():
            labels[f"traffic.congestion.{index}.{field}"] = f"Jam {index + 1}: {label}"
    if settings.trip:
        labels["trip.depart"] = "Trip: leave at"
    if settings.fleet:
        for index, kind in enumerate(settings.fleet.vehicles):
            for field, label in _VEHICLE_FIELDS.items():
                labels[f"fleet.vehicles.{index}.{field}"] = f"{kind.name}: {label}"
        labels["fleet.carbon_price_per_tonne"] = "Carbon price"
    labels["traffic.min_speed_kmh"] = "Lowest speed in a jam (km/h)"
    return labels


def values_around(settings: Settings, path: str) -> str:
    """Some values either side of the present one, as text. It is empty for a path that is not a usual one."""
    if path not in sweepable(settings):
        return ""
    present = value_at(settings, path)
    if isinstance(present, str):
        return ", ".join(_times_around(present))
    numbers = _numbers_around(present, is_share=path.endswith("_decrease"))
    return ", ".join(f"{number:g}" for number in numbers)


def _times_around(time: str) -> list[str]:
    """Every half hour from an hour and a half before a time to as long after it."""
    return [format_time((parse_time(time) + step * _HALF_HOUR_S) % DAY_S) for step in range(-3, 4)]


def _numbers_around(present: float, *, is_share: bool) -> list[float]:
    """From one to seven quarters of a number, without 0 or repeats. Integers stay whole, and shares under 1."""
    typical = _TYPICAL_SHARE if is_share else _TYPICAL_AMOUNT
    quarter = (present or typical) / 4
    decimals = None if isinstance(present, int) else 3
    numbers: list[float] = []
    for quarters in range(1, 8):
        number = round(quarter * quarters, decimals)
        too_large = is_share and number >= 1
        if number and not too_large and number not in numbers:
            numbers.append(number)
    return numbers
