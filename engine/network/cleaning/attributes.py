"""Reading a file's own columns into a table with fixed names."""

import numpy as np
import pandas as pd

from engine.network.cleaning import access, osm_tags
from engine.network.cleaning.cells import by_value, has_any, is_set, listed, numbers, tag, texts
from engine.network.cleaning.columns import note_unused
from engine.network.cleaning.directions import (
    BACKWARD,
    BOTH_WAYS,
    CLOSED,
    FORWARD,
    directions,
    of_open_ways,
    with_costs,
)
from engine.network.osm.tags import ACCESS_KEYS, car_rules
from engine.network.roads import Options, Roads

_MOTORWAYS = ("motorway", "motorway_link", "freeway", "on-ramp", "off-ramp")
_ONEWAY_TAG = {FORWARD: "yes", BACKWARD: "-1", BOTH_WAYS: "no"}


def attributes(roads: Roads, roles: dict[str, str], options: Options, warnings: list[str]) -> pd.DataFrame:
    """A row for each link, with the same columns whatever the file calls them.

    A column whose name ends in `_back` holds the value for driving the link backwards. `implied_kmh` is the limit that
    a road's tags imply without giving a number.
    """
    given = roads.links
    road_class = access.road_classes(given, roles)
    rules = _rules_of_arcs(given) if roads.directed else _rules_of_streets(given, roles, options, warnings)
    if not roads.from_osm:
        note_unused(given, roles, _tags_read(roads, rules), options, warnings)

    is_open = rules["direction"].ne(CLOSED).to_numpy() & access.modes_admit_cars(given, roles, warnings)
    is_motorway = pd.Series(road_class).isin(_MOTORWAYS).to_numpy()
    no_through = is_set(given, "no_through")
    # Greenlane's own files hold nothing but roads, whatever their classes are called.
    is_own = has_any(given, "speed_assumed") and has_any(given, "no_stopping")
    return pd.DataFrame(
        {
            "row": np.arange(len(given)),
            "is_forward": True,
            "from": texts(given, roles.get("from")).array,
            "to": texts(given, roles.get("to")).array,
            "key": numbers(given, roles.get("key")),
            "length": numbers(given, roles.get("length")),
            "implied_kmh": rules["forward_kmh"].to_numpy(),
            "implied_kmh_back": rules["backward_kmh"].to_numpy(),
            "speed_assumed": is_set(given, "speed_assumed"),
            "direction": rules["direction"].to_numpy(),
            "name": by_value(texts(given, roles.get("name")), lambda text: " / ".join(listed(text))),
            "road_class": road_class,
            "no_stopping": is_set(given, "tunnel") | is_motorway | is_set(given, "no_stopping"),
            "no_through": no_through | rules["forward_no_through"].to_numpy(),
            "no_through_back": no_through | rules["backward_no_through"].to_numpy(),
            "is_road": is_own or access.is_road(given, road_class),
            "is_open": is_open,
            "geometry": np.asarray(given["geometry"], object) if "geometry" in given else None,
        }
    )


def _rules_of_arcs(given: pd.DataFrame) -> pd.DataFrame:
    """The car's rules for a graph that is routable already. As in OSMnx, only its private roads are closed."""
    columns = {key: column for key, column in osm_tags.tag_columns(given).items() if key in ACCESS_KEYS}
    tags = osm_tags.tag_table(given, columns)
    is_private = np.zeros(len(given), np.bool_)
    for values in (tags[key].str.lower() for key in tags):
        is_private = np.where(values.ne(""), values.eq("private"), is_private)
    return car_rules(tags).assign(direction=np.where(is_private, CLOSED, FORWARD))


def _rules_of_streets(
    given: pd.DataFrame, roles: dict[str, str], options: Options, warnings: list[str]
) -> pd.DataFrame:
    """What `car_rules` says of each link, and its `direction`, which is NaN where the file does not say."""
    stated = directions(given, roles.get("direction"), warnings)
    columns = osm_tags.tag_columns(given)
    # Limits that are numbers are read as speeds, in the file's unit. A column that the user chose stands alone.
    overruled = ["maxspeed:forward", "maxspeed:backward", "maxspeed"]
    if options.speed_column is not None:
        overruled += [key for key in columns if "maxspeed" in key or key.startswith("zone")]
    if options.direction_column is None:
        stated = with_costs(stated, given, roles)
    else:
        overruled += [key for key in columns if key.startswith("oneway")]
    tags = osm_tags.tag_table(given, {key: column for key, column in columns.items() if key not in overruled})

    tags["oneway"] = pd.Series(stated, given.index).map(_ONEWAY_TAG).astype("str")
    if "direction" in roles:
        tags["oneway"] = tags["oneway"].mask(tag(given, roles["direction"]).eq("reversible"), "reversible")
    rules = car_rules(tags)
    direction = of_open_ways(rules["forward"].to_numpy(), rules["backward"].to_numpy())
    is_as_stated = (stated == CLOSED) | (np.isnan(stated) & (direction == BOTH_WAYS))
    return rules.assign(direction=np.where(is_as_stated, stated, direction))


def _tags_read(roads: Roads, rules: pd.DataFrame) -> list[str]:
    """The columns that were understood as tags. A city's own `access` codes are not, if they closed nothing."""
    given = roads.links
    columns = osm_tags.tag_columns(given)
    had_effect = (rules["direction"].eq(CLOSED) | rules["forward_no_through"]).any()
    if not (had_effect or has_any(given, "highway") or tag(given, "access").isin(["", "yes", "public"]).all()):
        del columns["access"]
    return [column for key, column in columns.items() if not (roads.directed and ":" in key)]
