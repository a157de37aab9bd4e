"""The rules of capacity and of windows, which the search and the plans as driven both follow.

They are plain functions of numbers, so that Python calls them cheaply and a kernel can have them compiled in.
"""

from engine.compiled import inline_kernel


def load_limit(capacity: float) -> float:
    """The greatest load that fits. The slack lets demands such as 0.1 + 0.2 fit a capacity of 0.3."""
    return capacity * (1 + 1e-9)


def start_in_window(
    arrive_s: float, opens_s: float, good_from_s: float, good_until_s: float, closes_s: float
) -> tuple[float, float, float, float]:
    """When service starts, and where that lies on the window's trapezium of satisfaction (Zheng 2020).

    An early vehicle waits until the window opens. Satisfaction rises from 0 at `opens_s` to 1 at `good_from_s`, and
    falls again from `good_until_s` to `closes_s`.

    Returns:
        The start of service, then `gained`, `lost` and `whole`. Satisfaction is gained / whole, and dissatisfaction
        is lost / whole. On a slope they are seconds: to its foot, to its top, and from one to the other.
    """
    start_s = max(arrive_s, opens_s)
    if start_s < good_from_s:
        return start_s, start_s - opens_s, good_from_s - start_s, good_from_s - opens_s
    if start_s > good_until_s and good_until_s < closes_s:
        return start_s, closes_s - start_s, start_s - good_until_s, closes_s - good_until_s
    return start_s, 1.0, 0.0, 1.0


compiled_start_in_window = inline_kernel(start_in_window)
