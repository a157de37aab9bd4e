"""The Trip view's findings, in words."""

from math import ceil

from dashboard.wording import NO_GAIN, distance, duration, percent, saving
from engine.clock import format_time
from engine.paths.driving import Drive
from engine.scenario.path_methods import SearchReport
from engine.scenario.trip import PathComparison
from engine.wording import counted


def three_paths(paths: PathComparison) -> str:
    shortest, greenest = paths.shortest, paths.greenest
    if not len(shortest.arcs):
        return "The origin and the destination are the same place. Move one of them."
    if (gain := saving(shortest.co2_g, greenest.co2_g)) < NO_GAIN:
        return f"Leaving at {format_time(shortest.depart_s)}, no route is noticeably greener than the shortest."
    longer_m = greenest.distance_m - shortest.distance_m
    length = f"is {distance(longer_m)} longer" if longer_m >= 0.5 else "is no longer"
    return f"The greenest route emits {percent(gain)} less CO₂ than the shortest and {length}."


def proof(gap: float) -> str:
    return f"within {ceil(gap * 1000) / 10:g}% of optimal" if gap else "proven optimal"


def search(report: SearchReport) -> str:
    work = f"{counted(report.labels, 'label')} in {report.seconds * 1000:,.0f} ms"
    return f"{work}, and no path within the horizon" if report.co2_g is None else f"{work}: {report.co2_g:,.1f} g"


def when_to_leave(paths: PathComparison) -> str:
    if paths.latest:
        greenest, fastest = (format_time(paths.latest[name].depart_s) for name in ("greenest", "fastest"))
        otherwise = f" on the greenest route, or by {fastest} on the fastest" if fastest != greenest else ""
        return f"To arrive in time, leave by {greenest}{otherwise}."
    best, planned = paths.best_departure, format_time(paths.greenest.depart_s)
    if (gain := saving(paths.greenest.co2_g, best.co2_g)) < NO_GAIN:
        return f"No departure in this window is greener than {planned}."
    return f"Leaving at {format_time(best.depart_s)} instead of {planned} emits {percent(gain)} less CO₂."


def trade_off(front: list[Drive], chosen: Drive) -> str:
    fastest = front[0]
    if len(front) == 1:
        return "The fastest route is also the greenest, so extra time buys nothing."
    if chosen is fastest:
        return f"No greener route fits. The next takes {duration(front[1].duration_s - fastest.duration_s)} more."
    extra, gain = duration(chosen.duration_s - fastest.duration_s), percent(saving(fastest.co2_g, chosen.co2_g))
    return f"Taking {extra} longer than the fastest route saves {gain} of its CO₂."


def advice(greenest: Drive, advised: Drive, *, eases_off: bool) -> str:
    gain, wait_s = saving(greenest.co2_g, advised.co2_g), advised.depart_s - greenest.depart_s
    if gain <= -NO_GAIN:
        return f"Keeping under that top speed emits {percent(-gain)} more CO₂ than going with the traffic."
    if gain < NO_GAIN:
        return "Keep up with the traffic: on this trip, going slower would only emit more."
    means = [f"waiting {duration(wait_s)}"] * (wait_s > 0) + ["easing off where the signs say"] * eases_off
    return f"{(' and '.join(means) or 'another route').capitalize()} emits {percent(gain)} less CO₂."


def foresight(paths: PathComparison) -> str:
    if (lost_s := paths.reactive.duration_s - paths.fastest.duration_s) < 0.5:
        return "A forecast gains nothing here: the driver who reacts arrives just as soon."
    share = percent(lost_s / paths.reactive.duration_s)
    return f"The driver who knows the forecast arrives {duration(lost_s)} sooner than the one who reacts ({share})."
