"""Which headers, sections and types of VRPLIB are honoured. Any other might change the problem, and so is refused.

The names are those of TSPLIB (Reinelt 1995), of CVRPLIB, and of PyVRP's dialect.
"""

from engine.errors import InputError
from engine.fleet.instances.rows import numbers_in
from engine.fleet.instances.vrplib_file import VrplibFile

# A header gives one of these to all vehicles, and a section of the same name gives each vehicle its own.
_BY_VEHICLE = (
    "CAPACITY",
    "VEHICLES_DEPOT",
    "VEHICLES_FIXED_COST",
    "VEHICLES_UNIT_DISTANCE_COST",
    "VEHICLES_MAX_DISTANCE",
    "VEHICLES_MAX_DURATION",
)
ALLOWED_CLIENTS = "VEHICLES_ALLOWED_CLIENTS_SECTION"
VEHICLE_SECTIONS = (*(f"{name}_SECTION" for name in _BY_VEHICLE), ALLOWED_CLIENTS)

_HONOURED = {
    "TYPE",
    "DIMENSION",
    "VEHICLES",
    "DISTANCE",
    "SERVICE_TIME",
    "EDGE_WEIGHT_TYPE",
    "EDGE_WEIGHT_FORMAT",
    "NODE_COORD_SECTION",
    "EDGE_WEIGHT_SECTION",
    "DEPOT_SECTION",
    "DEMAND_SECTION",
    "LINEHAUL_SECTION",
    "SERVICE_TIME_SECTION",
    "TIME_WINDOW_SECTION",
    *_BY_VEHICLE,
    *VEHICLE_SECTIONS,
}
# These describe the file, or say how to draw it.
_DESCRIPTIVE = {"NAME", "COMMENT", "BEST_KNOWN", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE", "DISPLAY_DATA_SECTION"}

# What is known to lie outside the model, by its name without _SECTION.
_MEANINGS = {
    "BACKHAUL": "loads to bring back",
    "RELEASE_TIME": "goods that are not ready at the start",
    "PRIZE": "customers that may be left out",
    "VEHICLES_RELOAD_DEPOT": "reloading",
    "VEHICLES_MAX_RELOADS": "reloading",
    "PICKUP_AND_DELIVERY": "loads from one customer to another",
    "MUTUALLY_EXCLUSIVE_GROUP": "groups of which one customer is served",
    "FIXED_EDGES": "legs that must be driven",
    "EDGE_DATA": "legs that do not exist",
}
# These change nothing while all their values are 0.
_IDLE_AT_ZERO = {"BACKHAUL", "RELEASE_TIME", "PRIZE", "VEHICLES_MAX_RELOADS"}

# A type can change the problem by itself: a CCVRP has the sections of a CVRP, but adds up the arrival times.
ONE_TOUR_TYPES = {"TSP", "ATSP", "TSPTW"}
OPEN_TYPES = {"OVRP", "OVRPTW", "COVRP", "MDOVRP"}
_TYPES = {
    *("VRP", "CVRP", "ACVRP", "DVRP", "DCVRP", "ADCVRP", "VRPTW", "CVRPTW"),
    *("HVRP", "HFVRP", "HVRPTW", "HFVRPTW", "MDVRP", "MDCVRP", "MDVRPTW", "MDHFVRP", "MDHFVRPTW", "SDVRPTW"),
    *ONE_TOUR_TYPES,
    *OPEN_TYPES,
}


def check_names(file: VrplibFile, notes: list[str]) -> None:
    """Raise an `InputError` that names all that cannot be honoured. What changes nothing is added to `notes`."""
    refused = []
    for name in [*file.headers, *file.sections]:
        if name in _HONOURED or name in _DESCRIPTIVE:
            continue
        subject = name.removesuffix("_SECTION")
        if subject in _IDLE_AT_ZERO and _is_all_zero(file, name):
            notes.append(f"{name} holds only zeros, so it changes nothing.")
        else:
            refused.append(f"{name} ({_MEANINGS.get(subject, 'not known')})")

    problem_type = file.word("TYPE", "CVRP")
    # SD stands for split deliveries too. Only the section shows that it means site-dependent.
    is_site_dependent = problem_type == "SDVRP" and file.has(ALLOWED_CLIENTS)
    if problem_type not in _TYPES and not is_site_dependent:
        refused.append(f"TYPE {problem_type}")

    if refused:
        raise InputError(
            f"Greenlane cannot honour {', '.join(refused)}. Use another instance, "
            "or delete that from the file to solve the problem without it."
        )


def _is_all_zero(file: VrplibFile, name: str) -> bool:
    if name in file.headers:
        return numbers_in(file.headers[name]) == [0]
    return all(row[1:] == [0] for row in file.sections[name])
