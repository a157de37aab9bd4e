"""When a site may be served. This is the one place where the methods read a window's corners."""

from engine.compiled import inline_kernel
from engine.fleet.evaluation import SLACK_S, serve
from engine.fleet.problem import CLOSES, OPENS, Problem


@inline_kernel
def opens_s(problem: Problem, site: int) -> float:
    """When the site's first window opens."""
    time_s: float = problem.windows[site, 0, OPENS]
    return time_s


@inline_kernel
def closes_s(problem: Problem, site: int) -> float:
    """When the site's last window closes."""
    time_s: float = problem.windows[site, -1, CLOSES]
    return time_s


@inline_kernel
def is_too_late(problem: Problem, site: int, arrive_s: float) -> bool:
    """Whether an arrival misses the site's last window."""
    return arrive_s > closes_s(problem, site) + SLACK_S


@inline_kernel
def service_ends_s(problem: Problem, site: int, arrive_s: float) -> float:
    """When a vehicle can leave a site, after any wait for a window and the service."""
    start_s, _, _ = serve(problem, site, arrive_s)
    leave_s: float = start_s + problem.service_s[site]
    return leave_s
