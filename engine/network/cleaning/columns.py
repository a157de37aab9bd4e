"""Which column means what.

A *role* is what a column is used for, such as "speed". Files name their columns in many ways, so each role has a list
of aliases. A name that is only like an alias, being cut short or having a word more, is taken if just one role fits it,
no other column competes, and its values suit the role.
"""

from collections.abc import Collection, Mapping

import pandas as pd

from engine.errors import InputError, suggest
from engine.network.cleaning.cells import NO, SHAPEFILE_LETTERS, YES, is_blank, texts, words_of
from engine.network.cleaning.directions import is_direction
from engine.network.cleaning.speeds import SPEED_ROLES
from engine.network.roads import Options, Roads
from engine.tables import find_columns, simplify

LINK_ALIASES = {
    role: names.split()
    for role, names in {
        "from": "from fromnodeid fromnode fromid u source anode fnode startnode tail initnode",
        "to": "to tonodeid tonode toid v target bnode tnode endnode head termnode",
        "key": "key",
        "length": "lengthm length lengthkm lengthmi lengthmiles lengthft distancem distance distancekm metres meters",
        "speed": "freeflowkmh speedkph speedkmh speedkmph speedmph freespeed speed kmh kph mph freeflowspeed",
        "speed_forward": "speedforward speedab abspeed speedft ftspeed",
        "speed_backward": "speedbackward speedba baspeed speedtf tfspeed reversespeed",
        "limit": "maxspeed speedlimit speedlimitkmh speedlimitmph postedspeed speedlim spdlimit limit",
        "limit_forward": "maxspeedforward speedlimitforward",
        "limit_backward": "maxspeedbackward speedlimitbackward",
        "direction": "oneway directed isoneway direction trafdir twoway bidirectional",
        "reverse_cost": "reversecost rcost reversecosts",
        "name": "name streetname roadname street fullname stname",
        "class": "roadclass highway fclass facilitytype linktype roadtype class",
        "uses": "alloweduses modes allowedmodes mode transportmode tsysset",
        "from_level": "fzlev fzlevel fromzlev fromzlevel fromlevel startlevel felev fromelev refzlev nodelevelf "
        "frmlvlco startgradeseparation",
        "to_level": "tzlev tzlevel tozlev tozlevel tolevel endlevel telev toelev nrefzlev nodelevelt "
        "tolvlco endgradeseparation",
        "geometry": "geometry wkt thegeom geom geomway wkbgeometry",
    }.items()
}
# These names have other meanings too, so they count only if the column's values suit the role.
_DOUBTFUL_ALIASES = {
    "direction": "dir traveldirection trafficdirection traveldir dirtravel directionality".split(),
    "cars": "car cars auto arauto caraccess autoaccess driveaccess allowcar allowcars carsallowed".split(),
}
# Any word may stand beside these aliases, unless it is a qualifier. Beside the others, only neutral words may.
_TELLING_ALIASES = frozenset(
    "fromnode tonode startnode endnode fromnodeid tonodeid freespeed freeflowspeed maxspeed speedlimit postedspeed "
    "speedlim spdlimit oneway trafdir streetname roadname roadclass facilitytype alloweduses".split()
)
_OWNER_WORDS = frozenset("link links edge edges arc osm".split())
_NEUTRAL_WORDS = _OWNER_WORDS | frozenset(
    "road roads rd street streets st seg segment way tag tags attr car auto".split()
)
_UNIT_WORDS = frozenset("kmh kph mph mps m km mi ft h s".split())
_OTHER_TRAFFIC = frozenset(
    "bicycle bike bikes cycle cycleway foot ped pedestrian walk bus psv transit rail tram truck trucks hgv horse "
    "moped motorcycle trailer taxi emergency wheelchair parking".split()
)
# With one of these words, a column is about something else than the alias in its name.
_QUALIFIERS = _OTHER_TRAFFIC | frozenset(
    "school night winter wet peak am pm min advisory conditional variable lanes type source src date year old alt "
    "prev proposed left right forward backward reverse from to cross cat category zone sign x y z lon lat".split()
)
_MOST_EXTRA_WORDS = 2
_VALUES_INSPECTED = 2_000
_SHARE_THAT_MUST_SUIT = 0.9

# The words that make a column look as if it changed who may drive, which way or how fast.
_SUSPECT_WORDS = {
    "direction": "oneway twoway dir direction directed forward backward einbahn richtung sens sentido".split(),
    "access": "access restricted restriction restrictions private closed allowed disallow".split(),
    "mode": "mode modes uses vehicles car cars".split(),
    "speed": "speed speeds maxspeed spd mph kmh kph velocity tempo vitesse velocidad vmax geschwindigkeit".split(),
}
_COMPASS = frozenset("n s e w ne nw se sw nb sb eb wb north south east west".split())
# Greenlane's own mark, and GMNS's note of the way that a line is drawn.
_HARMLESS = ("speedassumed", "dirflag")
_MOST_COLUMNS_NAMED = 6


def choose_columns(roads: Roads, options: Options, warnings: list[str]) -> dict[str, str]:
    """The column for each role that has one: the user's choice, or else a guess from its name."""
    links = roads.links
    roles = find_roles(links)
    if roads.directed:
        # An arc does not tell which way its street was drawn.
        roles = {role: column for role, column in roles.items() if not role.endswith(("_forward", "_backward"))}
    choices = _choices(options)
    overruled = {
        "speed": SPEED_ROLES,
        "direction": ("direction", "reverse_cost"),
    }
    for role, chosen in choices.items():
        if chosen and chosen not in links:
            raise InputError(f'it has no column "{chosen}". {suggest(chosen, map(str, links.columns))}')
        # Otherwise speed limits, say, would fill the gaps in the column that the user chose.
        for other in overruled.get(role, (role,)):
            roles.pop(other, None)
        if chosen:
            roles[role] = chosen

    guessed = [
        f'"{column}" for {role.replace("_", " ")}'
        for role, column in roles.items()
        if role not in choices and simplify(column) not in LINK_ALIASES.get(role, ())
    ]
    if guessed:
        warnings.append(f"Took the column {', '.join(guessed)}.")
    return roles


def _choices(options: Options) -> dict[str, str]:
    """The columns that the user has named, by role. An empty name means that there is none."""
    choices = {
        "speed": options.speed_column,
        "direction": options.direction_column,
        "name": options.name_column,
        "class": options.class_column,
    }
    return {role: chosen for role, chosen in choices.items() if chosen is not None}


def find_roles(links: pd.DataFrame) -> dict[str, str]:
    """The column for each role that has one, by its name."""
    roles = find_columns(links.columns, LINK_ALIASES)
    candidates: dict[str, list[str]] = {}
    for column in links.columns.difference(list(roles.values())):
        fitting = _roles_that_fit(str(column))
        if len(fitting) == 1 and fitting[0] not in roles and _suits(links, column, fitting[0]):
            candidates.setdefault(fitting[0], []).append(column)
    return roles | {role: found[0] for role, found in candidates.items() if len(found) == 1}


def _roles_that_fit(name: str) -> list[str]:
    """The roles with an alias that is like this name, without being it."""
    spelling = simplify(name)
    if doubtful := [role for role, aliases in _DOUBTFUL_ALIASES.items() if spelling in aliases]:
        return doubtful
    words = words_of(name)
    if len(name) == SHAPEFILE_LETTERS and words:
        cut = [role for role, aliases in LINK_ALIASES.items() if any(alias.startswith(spelling) for alias in aliases)]
        # "free_flow_" may as well have been a time, and "oneway_bic" was about bicycles.
        if spelling == "freeflow" or (not cut and any(word.startswith(words[-1]) for word in _QUALIFIERS)):
            return []
        if cut:
            # "speed_limi" is more likely the plain limit than that of one direction.
            return ["limit"] if all(role.startswith("limit") for role in cut) and "limit" in cut else cut
    return _roles_within(words)


def _roles_within(words: list[str]) -> list[str]:
    """The roles of the longest aliases that are left when a few words are taken off the ends of a name."""
    for extra_count in range(1, min(_MOST_EXTRA_WORDS, len(words) - 1) + 1):
        found = set()
        for start in range(extra_count + 1):
            end = len(words) - (extra_count - start)
            core = "".join(words[start:end])
            roles = [role for role, aliases in LINK_ALIASES.items() if core in aliases]
            found |= {role for role in roles if _may_surround(role, core, set(words[:start]), set(words[end:]))}
        if found:
            return sorted(found)
    return []


def _may_surround(role: str, alias: str, before: set[str], after: set[str]) -> bool:
    """Whether an alias keeps its role with these words before it and after it."""
    if alias in _TELLING_ALIASES:
        return _QUALIFIERS.isdisjoint(before | after)
    if role in ("from", "to"):
        # "from_street" and "to_km" are no nodes.
        return before <= _OWNER_WORDS and not after
    if role == "length" or role in SPEED_ROLES:
        return before <= _NEUTRAL_WORDS and after <= _NEUTRAL_WORDS | _UNIT_WORDS
    return role not in ("key", "geometry") and before | after <= _NEUTRAL_WORDS


def _suits(links: pd.DataFrame, column: str, role: str) -> bool:
    """Whether a column's values are of the kind that the role needs."""
    values = _filled(links, column)
    if role == "direction":
        is_suitable = values.map(is_direction)
    elif role == "cars":
        return bool(values.isin(YES | NO).all() and values.isin(YES).any())
    elif role in SPEED_ROLES:
        # Yes and no, and the codes of speed classes, are no speeds.
        is_suitable = values.str.match(r"\d")
        if not values.str.match(r"\d\d").any():
            return False
    else:
        # A line's own length is better measured than taken from a doubtful column.
        return role != "length" or "geometry" not in links
    return len(values) > 0 and is_suitable.mean() >= _SHARE_THAT_MUST_SUIT


def _filled(links: pd.DataFrame, column: str) -> pd.Series:
    """The first values of a column that are not blank, in lower case."""
    values = texts(links, column)
    values = values[values.ne("")].head(_VALUES_INSPECTED).str.lower()
    return values[~values.map(is_blank).astype(bool)]


def note_unused(
    links: pd.DataFrame, roles: Mapping[str, str], also_read: Collection[str], options: Options, warnings: list[str]
) -> None:
    """Warn of the columns that look like direction, access, mode or speed, and that nothing was read from."""
    unused: dict[str, list[str]] = {}
    for column in links.columns:
        if column in roles.values() or column in also_read:
            continue
        kind = _looks_like(str(column))
        if kind is None or kind in _choices(options):
            continue
        values = _filled(links, column)
        # The "N" of "N Main Street" is often in a column of directions.
        if len(values) and not (kind == "direction" and values.isin(_COMPASS).all() and values.ne("n").any()):
            unused.setdefault(kind, []).append(f'"{column}"')
    for kind, names in unused.items():
        shown = ", ".join(names[:_MOST_COLUMNS_NAMED]) + (" and more" if len(names) > _MOST_COLUMNS_NAMED else "")
        remedy = f"Choose a {kind} column to use it." if kind in ("direction", "speed") else "It closes no road."
        warnings.append(f"Did not use what looks like {kind} in {shown}. {remedy}")


def _looks_like(name: str) -> str | None:
    """Whether a column's name speaks of "direction", "access", "mode" or "speed" for cars, if of any."""
    words = words_of(name)
    spelling = simplify(name)
    if spelling in _HARMLESS or _OTHER_TRAFFIC.intersection(words):
        return None
    for kind, suspects in _SUSPECT_WORDS.items():
        # A long word is told even where the name runs its words together.
        if any(suspect in words or (len(suspect) > 4 and suspect in spelling) for suspect in suspects):
            return kind
    return None
