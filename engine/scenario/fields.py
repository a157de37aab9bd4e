"""The kinds of value that all parts of a scenario file share."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from engine.clock import DAY_S, in_order, parse_time
from engine.errors import InputError, suggest


def _time_of_day(value: Any) -> str:
    parse_time(str(value))
    return str(value)


def _id_as_text(value: Any) -> Any:
    return str(value) if type(value) is int else value


def _check_window(times: tuple[str, ...]) -> tuple[str, ...]:
    if len(times) not in (2, 4):
        raise InputError('a window is two times, or four if it is fuzzy. Write it like ["08:00", "10:00"].')
    check_order(times)
    return times


def check_order(times: Sequence[str]) -> None:
    """Refuse times of day that span over 24 hours, when one that is earlier than the last is on the next day."""
    times_s = in_order(*map(parse_time, times))
    if times_s[-1] - times_s[0] > DAY_S:
        raise InputError(
            f"the times {', '.join(times)} cannot be put in order within 24 hours. "
            "Make each no earlier than the one before."
        )


# A time of day, as "HH:MM" or "HH:MM:SS".
Time = Annotated[str, BeforeValidator(_time_of_day)]
# A name or an id. A whole number is taken as its digits.
Id = Annotated[str, BeforeValidator(_id_as_text)]
# When a stop opens and closes. A fuzzy window has two more times between those, which bound the preferred hours.
Window = Annotated[tuple[Time, ...], AfterValidator(_check_window)]
# A demand, a capacity or a price.
Amount = Annotated[float, Field(ge=0, le=1e12)]
EmissionModel = Literal["meet-van", "copert-van", "cmem-truck", "custom"]
Seed = Annotated[int, Field(ge=0)]


class Part(BaseModel):
    """A part of a scenario file. It never changes, and it refuses unknown keys and numbers that are not finite."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, serialize_by_alias=True)

    @classmethod
    def field_names_by_key(cls) -> dict[str, str]:
        """For each key that a file may have, the field's name in Python. The two differ for `from`."""
        return {field.alias or name: name for name, field in cls.model_fields.items()}

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        known = cls.field_names_by_key()
        for key in given:
            if key not in known:
                raise InputError(f'"{key}" is not a known key. {suggest(key, known)}')
        return given


class Place(Part):
    """A place, given either as a node or by its coordinates.

    Attributes:
        node: The id of a node of the network.
        lon: The longitude in degrees. Coordinates snap to the nearest node at which a vehicle can stop.
        lat: The latitude in degrees.
    """

    node: Id | None = None
    lon: Annotated[float, Field(ge=-180, le=180)] | None = None
    lat: Annotated[float, Field(ge=-90, le=90)] | None = None

    @model_validator(mode="after")
    def _check_node_or_coordinates(self) -> Self:
        only_node = self.node is not None and self.lon is None and self.lat is None
        only_coordinates = self.node is None and self.lon is not None and self.lat is not None
        if not (only_node or only_coordinates):
            raise InputError('a place is either a "node", or a "lon" and a "lat". Give exactly one of the two.')
        return self


class ArcSettings(Part):
    """One direction of a street.

    Attributes:
        from_: The id of the node that the arc leaves. In a file its key is `from`.
        to: The id of the node that it enters.
        key: Which of several parallel arcs is meant. None takes the one with the lowest key.
    """

    from_: Id = Field(alias="from")
    to: Id
    key: int | None = None
