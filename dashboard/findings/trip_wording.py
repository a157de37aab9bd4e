"""The Trip view's findings, in words."""

from math import ceil

from dashboard.findings import verdict_wording as words
from dashboard.wording import PATH_METHODS, distance, milliseconds, percent
from engine.analysis.path_methods import SearchReport
from engine.analysis.random_trips import RandomTrips
from engine.analysis.results import measures_for, path_result
from engine.analysis.trip import PathComparison
from engine.analysis.verdict import NEGLIGIBLE, Direction, Measure, Shortfall, Verdict, judge
from engine.clock import DAY_S, format_time
from engine.paths.driving import Drive, Objective
from engine.wording import counted, duration

SAME_PLACE = "The origin and the destination are the same place. Move one of them."
WHAT_A_LABEL_IS = "A label is one way of reaching a junction, with its time and its CO₂ so far."


def three_paths(paths: PathComparison) -> str:
    """The greenest path against the shortest."""
    if not len(paths.shortest.arcs):
        return SAME_PLACE
    if paths.search.co2_g is None:
        method = PATH_METHODS[paths.search.method]
        return f"“{method}” found no path within its limits, so the cleaner of the other two stands in for it."
    verdict = paths.verdict
    if verdict.service_lost:
        return f"The greenest route arrives after {deadline(paths)}, and the shortest arrives in time."
    late = ""
    if verdict.service_gained:
        late = f"The shortest route arrives after {deadline(paths)}."
    both_late = f"Both arrive after {deadline(paths)}." if Shortfall.LATE in verdict.service and not late else ""
    return words.sentences(late, _greenest(paths), both_late)


def deadline(paths: PathComparison) -> str:
    """The time to arrive by, with its day if that is not the day of leaving."""
    assert paths.deadline_s is not None
    return format_deadline(paths.greenest.depart_s, paths.deadline_s)


def format_deadline(depart_s: float, deadline_s: float) -> str:
    """For example "08:30", or "00:30 the next day"."""
    if deadline_s // DAY_S > depart_s // DAY_S:
        return f"{format_time(deadline_s)} the next day"
    return format_time(deadline_s)


def _greenest(paths: PathComparison) -> str:
    verdict = paths.verdict
    if not verdict.saves(Measure.CO2):
        leaving = f"Leaving at {format_time(paths.shortest.depart_s)}"
        if paths.gap > NEGLIGIBLE:
            return f"{leaving}, no greener route than the shortest was found, but one may save up to {_gap(paths.gap)}."
        return f"{leaving}, no route is noticeably greener than the shortest."
    saving = f"The greenest route {words.does(verdict, Measure.CO2)} than the shortest"
    if slower := _slower(verdict):
        return f"{saving}{slower}."
    length = verdict.changes[Measure.DISTANCE]
    if length.direction is Direction.SAME:
        return f"{saving} and is as long."
    if length.direction is Direction.LESS:
        return f"{saving}, which goes {distance(length.saved)} further to get round a closure."
    return f"{saving} and is {distance(-length.saved)} longer."


def _slower(verdict: Verdict) -> str:
    time = verdict.changes[Measure.TIME]
    return f", but takes {duration(-time.saved)} longer" if time.direction is Direction.MORE else ""


def _against(before: Drive, after: Drive, objective: Objective = Objective.CO2) -> Verdict:
    return judge(path_result(before), path_result(after), measures_for(objective))


def among_random_trips(sample: RandomTrips | None) -> str:
    """Where the trip's saving stands."""
    if sample is None:
        return ""
    trips = f"Of {counted(sample.count, 'random trip')} that leave at the same time"
    if sample.most_saving <= NEGLIGIBLE:
        return f"{trips}, none has a route that is noticeably greener than its shortest."
    typical = "nothing" if sample.median_saving <= NEGLIGIBLE else percent(sample.median_saving)
    if sample.saving_as_much == sample.count:
        return f"{trips}, the median saves {typical}, and the best {percent(sample.most_saving)}."
    verb = "saves" if sample.saving_as_much < 2 else "save"
    as_much = f"{sample.saving_as_much or 'none'} {verb} as much as this one"
    return f"{trips}, {as_much}. The median saves {typical}."


def _gap(gap: float) -> str:
    """Rounded up, so that it stays a bound."""
    return f"{ceil(gap * 1000) / 10:g}%"


def proof(gap: float) -> str:
    """How near to the best a path is known to be."""
    return f"within {_gap(gap)} of optimal" if gap else "proven optimal"


def greenest_proof(paths: PathComparison) -> str:
    """As `proof`, unless the chosen method found no path, and the better of the other two stands in for it."""
    return "a stand-in, as none was found" if paths.search.co2_g is None else proof(paths.gap)


def search(report: SearchReport) -> str:
    """The work that a search did, and what it found."""
    labels = counted(report.labels, "label") if report.labels else "no labels"
    work = f"It took {milliseconds(report.seconds)} and {labels}"
    found = "no path within its limits" if report.co2_g is None else f"a path of {report.co2_g:,.1f} g"
    return f"{work}, and found {found}. {WHAT_A_LABEL_IS}"


def when_to_leave(paths: PathComparison) -> str:
    """The last departures that arrive in time, if a time is set, and else the greenest departure."""
    if paths.latest:
        greenest, fastest = (_leave_by(paths.latest[name]) for name in ("greenest", "fastest"))
        otherwise = f" on the greenest route, or by {fastest} on the fastest" if fastest != greenest else ""
        return f"To arrive in time, leave by {greenest}{otherwise}."
    best = paths.best_departure
    planned = format_time(paths.greenest.depart_s)
    verdict = _against(paths.greenest, best)
    if not verdict.saves(Measure.CO2):
        return f"No departure in this window is greener than {planned}, of {len(paths.departures)} tried."
    instead = f"Leaving at {format_time(best.depart_s)} instead of {planned}"
    return f"{instead} {words.does(verdict, Measure.CO2)}{_slower(verdict)}."


def _leave_by(path: Drive) -> str:
    # A trip that ends on the stroke of midnight ends on the day it left.
    days = int((path.arrive_s - 1e-3) // DAY_S) if path.duration_s else 0
    time = format_time(path.depart_s)
    if days == 0:
        return time
    if days == 1:
        return f"{time} the day before"
    return f"{time}, {days} days before"


def _misses_deadline(paths: PathComparison, usual: Drive, other: Drive) -> bool:
    return bool(judge(paths.result_of(usual), paths.result_of(other), [Measure.CO2]).service_lost)


def trade_off(paths: PathComparison, chosen: Drive) -> str:
    """What some extra time buys."""
    front = paths.trade_off
    fastest = front[0]
    if not _against(fastest, front[-1]).saves(Measure.CO2):
        return "No route found is noticeably greener than the fastest, so extra time buys nothing."
    verdict = _against(fastest, chosen)
    if not verdict.saves(Measure.CO2):
        steps = (_against(fastest, path) for path in front)
        step = next(step for step in steps if step.saves(Measure.CO2))
        return f"No greener route fits. The next takes {duration(-step.changes[Measure.TIME].saved)} more."
    extra = duration(-verdict.changes[Measure.TIME].saved)
    if _misses_deadline(paths, fastest, chosen):
        return f"Taking {extra} longer than the fastest route arrives after {deadline(paths)}, which is too late."
    gain = words.size(verdict.changes[Measure.CO2], Measure.CO2)
    return f"Taking {extra} longer than the fastest route saves {gain} of its CO₂."


def advice(paths: PathComparison, *, eases_off: bool) -> str:
    """What going slower than the traffic, or waiting at the origin, does."""
    greenest = paths.greenest
    advised = paths.advised.path
    if _misses_deadline(paths, greenest, advised):
        return f"The advised drive arrives after {deadline(paths)}. Going with the traffic arrives in time."
    verdict = _against(greenest, advised)
    direction = verdict.changes[Measure.CO2].direction
    if direction is Direction.MORE:
        return f"Keeping under that top speed {words.does(verdict, Measure.CO2)} than going with the traffic."
    if direction is Direction.SAME:
        return "Keep up with the traffic: on this trip, none of the lower speeds tried saves CO₂."
    means = []
    wait_s = advised.depart_s - greenest.depart_s
    if wait_s > 0:
        means.append(f"waiting {duration(wait_s)}")
    if eases_off:
        means.append("easing off where the signs say")
    subject = " and ".join(means) or "another route"
    return f"{subject.capitalize()} {words.does(verdict, Measure.CO2)}{_slower(verdict)}."


def foresight(paths: PathComparison) -> str:
    """The driver who knows the day, against the one who sees only the present."""
    verdict = _against(paths.reactive, paths.fastest, Objective.TIME)
    if not verdict.saves(Measure.TIME):
        return "A forecast gains nothing here: the driver who reacts arrives just as soon."
    time = verdict.changes[Measure.TIME]
    sooner = f"{duration(time.saved)} sooner than the one who reacts ({words.size(time, Measure.TIME)})"
    return f"The driver who knows the forecast arrives {sooner}{words.but(verdict)}."
