"""What every reader hands to the cleaning step."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd


@dataclass
class Roads:
    """A network as its file gives it.

    `links` has a row per directed arc, with text ids in `from` and `to`. Optional columns, which may have
    gaps: `key`, `length_m`, `speed` (km/h), `name`, `road_class`, `no_stopping`, `geometry` (shapely lines).
    `nodes` has `x` and `y` by text id. Without it, nodes lie at the ends of the geometry.
    """

    links: pd.DataFrame
    nodes: pd.DataFrame | None = None
    crs: Any = None
    warnings: list[str] = field(default_factory=list)
