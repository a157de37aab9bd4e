"""What a map shows behind the roads, so that people recognise their town. It changes no result."""

from dataclasses import dataclass
from typing import Any, Literal


@dataclass(frozen=True)
class Area:
    """A stretch of water or a park.

    Attributes:
        kind: Which of the two it is.
        name: What it is called, or an empty text.
        shape: A shapely polygon or multi-polygon, in degrees.
    """

    kind: Literal["water", "park"]
    name: str
    shape: Any
