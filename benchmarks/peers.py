"""Other solvers, with their default settings, on a problem that Greenlane has read."""

from itertools import permutations

import numpy as np

from engine.fleet.timetable import departure_for, look_up


def pyvrp_cost(problem, seconds, seed):
    import pyvrp
    from pyvrp.stop import MaxRuntime

    scale = 10
    matrix = np.round(problem.timetable.cost[0, 0, :-1, :-1] * scale).astype(int)
    [vehicle] = problem.kinds
    clients = []
    for site in range(1, len(matrix)):
        opens, *_, closes = problem.windows[site, 0] * scale
        hours = {"tw_early": int(opens), "tw_late": int(closes)} if problem.timed else {}
        service = int(problem.service_s[site] * scale)
        clients.append(pyvrp.Client(site, delivery=[int(problem.demand[site])], service_duration=service, **hours))
    shift = {"tw_late": int(vehicle["shift_end_s"] * scale)} if problem.timed else {}
    fleet = [pyvrp.VehicleType(int(vehicle["count"]), [int(vehicle["capacity"])], **shift)]
    places = [pyvrp.Location(0, 0) for _ in matrix]
    data = pyvrp.ProblemData(places, clients, [pyvrp.Depot(0)], fleet, [matrix], [matrix])
    return pyvrp.solve(data, MaxRuntime(seconds), seed, collect_stats=False).cost() / scale


def kayros_cost(problem, seconds, seed):
    """KAYROS takes an arrival-time function for each arc, which stepwise speeds give exactly."""
    import kayros
    from kayros import _core

    [vehicle], timetable, end = problem.kinds, problem.timetable, len(problem.demand) - 1
    horizon, arcs = (vehicle["start_s"], vehicle["shift_end_s"]), []
    for start, stop in permutations(range(end), 2):
        leg = (timetable, 0, start, stop or end)
        kinks = [*timetable.zones.ends_s, *(departure_for(*leg, time_s) for time_s in timetable.zones.ends_s[:-1])]
        departures = np.unique(np.clip([*horizon, *kinks], *horizon)).tolist()
        arcs.append((start, stop, departures, [time_s + look_up(*leg, time_s)[1] for time_s in departures]))
    windows = [horizon, *map(tuple, problem.windows[1:end, 0, ::3].tolist())]
    fleet = (end - 1, int(vehicle["count"]), int(vehicle["capacity"]))
    sites = (windows, problem.demand[:end].astype(int).tolist(), problem.service_s[:end].tolist())
    instance = _core.Instance(*fleet, horizon, *sites, arcs)
    return _core.solve_ils(instance, kayros.Params()._to_ils_core(), seed, float(seconds), None).value
