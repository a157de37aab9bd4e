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


def _two_or_four(times: tuple[str, ...]) -> tuple[str, ...]:
    if len(times) not in (2, 4):
        raise InputError('a window is two times, or four if it is fuzzy. Write it like ["08:00", "10:00"].')
    check_order(times)
    return times


def check_order(times: Sequence[str]) -> None:
    times_s = in_order(*map(parse_time, times))
    if times_s[-1] - times_s[0] > DAY_S:
        raise InputError(
            f"the times {', '.join(times)} cannot be put in order within 24 hours. "
            "Make each no earlier than the one before."
        )


Time = Annotated[str, BeforeValidator(_time_of_day)]
Id = Annotated[str, BeforeValidator(_id_as_text)]
Window = Annotated[tuple[Time, ...], AfterValidator(_two_or_four)]
Amount = Annotated[float, Field(ge=0, le=1e12)]
EmissionModel = Literal["meet-van", "copert-van", "cmem-truck", "custom"]
Seed = Annotated[int, Field(ge=0)]


class Part(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, serialize_by_alias=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, given: Any) -> Any:
        known = [field.alias or name for name, field in cls.model_fields.items()]
        for key in given if isinstance(given, dict) else ():
            if key not in known:
                raise InputError(f'"{key}" is not a known key. {suggest(key, known)}')
        return given


class Place(Part):
    node: Id | None = None
    lon: Annotated[float, Field(ge=-180, le=180)] | None = None
    lat: Annotated[float, Field(ge=-90, le=90)] | None = None

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        by_node = self.node is not None
        if by_node == (self.lon is not None) or by_node == (self.lat is not None):
            raise InputError('a place is either a "node", or a "lon" and a "lat". Give exactly one of the two.')
        return self


class ArcSettings(Part):
    from_: Id = Field(alias="from")
    to: Id
    key: int | None = None
