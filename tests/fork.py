"""A town small enough to work out by hand.

From a to b there is a direct road of 10 km, and a way round by c of 12 km. One road of 10 km leads back.
All are driven at 60 km/h. The van emits 0.0617 v² − 7.8227 v + 429.51 grams a kilometre.
"""

from tests.towns import jam, network_of, scenario_of, trip

FORK = network_of(("a", "b", 10_000, 60), ("a", "c", 6_000, 60), ("c", "b", 6_000, 60), ("b", "a", 10_000, 60))
G_PER_KM = {60: 182.268, 30: 250.359, 15: 326.052}
# At a standstill it emits what it would in an hour at 5 km/h.
IDLE_G_PER_S = 391.939 * 5 / 3600
TRIP = trip("a", "b")


def slowed(start="a", end="b", kmh=15, times="06:00 06:00 12:00 12:00"):
    """A jam that holds one road at one speed all morning."""
    return jam(start, end, times, expansions=1, speed_decrease=1 - kmh / 60)


def closure(until, since="08:00", start="a", end="b"):
    return {"from": start, "to": end, "start": since, "end": until}


def fleet(*stops, **vehicle):
    """Vans at a, by default one with one stop at b."""
    return {
        "depots": [{"node": "a"}],
        "vehicles": [{"capacity": 10, **vehicle}],
        "stops": [{"name": f"S{number}", "node": "b", **stop} for number, stop in enumerate(stops or [{}], start=1)],
    }


def fork(jams=(), closures=(), **settings):
    return scenario_of(FORK, jams, {"closures": list(closures)}, **settings)
