"""What clicks and buttons do to the scenario's trip, and to its emission model."""

from typing import Any

import numpy as np

from dashboard.session.edits.clicks import Click, place_near
from dashboard.session.session import Session
from engine.emissions import g_per_km
from engine.scenario.fields import Place

_CURVE_KMH = np.array([10.0, 20, 30, 50, 70, 90, 110, 130])


def click_trip(session: Session, click: Click) -> None:
    """Set the origin and the destination in turn. With no trip yet, the origin waits for its destination."""
    selection = session.selection
    place = place_near(session.network, click.lon, click.lat)
    if session.settings.trip:
        session.change({f"trip.{selection.trip_tool}": place})
    elif selection.lone_origin is None or selection.trip_tool == "origin":
        selection.lone_origin = Place.model_validate(place)
        selection.trip_tool = "origin"
    else:
        session.change({"trip": {"origin": selection.lone_origin, "destination": place}})
        selection.lone_origin = None
    selection.trip_tool = "destination" if selection.trip_tool == "origin" else "origin"


def swap_trip(session: Session) -> None:
    """Exchange the trip's origin and destination."""
    if trip := session.settings.trip:
        session.change({"trip.origin": trip.destination, "trip.destination": trip.origin})


def choose_emission_model(session: Session, model: str) -> None:
    """Choose the emission model. A first curve of one's own starts as points on the model in use."""
    changes: dict[str, Any] = {"emission_model": model}
    if model == "custom" and not session.settings.emission_curve:
        grams = g_per_km(session.scenario.conditions.curve, _CURVE_KMH).round()
        changes["emission_curve"] = np.column_stack([_CURVE_KMH, grams]).tolist()
    session.change(changes)
