"""A fleet's costs, in words."""

from engine.fleet.deliveries import Deliveries
from engine.scenario.fleet_settings import FleetSettings

_VEHICLE_PRICES = {"cost_per_hour": "hours", "cost_per_km": "distance", "fixed_cost": "using a vehicle"}


def money_unit(currency: str | None) -> str:
    """Return what prices are in. A scenario need not name its currency."""
    return currency or "cost units"


def money(amount: float, currency: str | None) -> str:
    """Return an amount with its unit, such as "€209.50", "209.50 CHF" or "209.50 cost units"."""
    if currency and not currency[-1].isalpha():
        return f"{currency}{amount:,.2f}"
    return f"{amount:,.2f} {money_unit(currency)}"


def free_of_charge(fleet: FleetSettings) -> str:
    """Return a sentence on the prices that are zero, or nothing if there are none."""
    free = []
    for field, thing in _VEHICLE_PRICES.items():
        names = [kind.name for kind in fleet.vehicles if getattr(kind, field) == 0]
        if len(names) == len(fleet.vehicles):
            free.append(thing)
        elif names:
            free.append(f"{thing} ({', '.join(names)})")
    if fleet.carbon_price_per_tonne == 0:
        free.append("CO₂")
    if fleet.soft_windows and fleet.early_cost_per_hour == 0:
        free.append("arriving early")
    if fleet.soft_windows and fleet.late_cost_per_hour == 0:
        free.append("arriving late")
    return f"Priced at 0, and so not counted: {', '.join(free)}." if free else ""


def traffic_is_free(deliveries: Deliveries) -> bool:
    """Tell whether nothing that slow traffic adds to has a price: neither hours, nor CO₂, nor lateness."""
    prices = deliveries.prices
    return not (any(kind.per_s for kind in deliveries.kinds) or prices.per_g or prices.late)
