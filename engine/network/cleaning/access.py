"""Which rows are roads for cars. Files say so by a class, by a list of modes, or by a column of yes and no."""

import re
from collections.abc import Mapping
from typing import Any

import pandas as pd

from engine.network.cleaning.cells import NO, by_value, has_any, is_blank, is_set, listed, tag, texts
from engine.tables import simplify
from engine.wording import counted

# Kinds of line that are never roads, as `simplify` leaves them. The last are the US Census's codes for paths.
_OTHER_WAYS = frozenset(
    "footway footpath sidewalk crosswalk walkway walking pedestrian steps stairs stairway bridleway "
    "cycleway cyclepath cycletrack bikeway bikepath biketrail bike bicycle cycling sharedusepath multiusepath "
    "rail railway railroad lightrail heavyrail subway metro tram tramway monorail narrowgauge standardgauge funicular "
    "miniaturerailway rack aerialway cablecar ferry water waterway river stream canal drain "
    "trackgrade1 trackgrade2 trackgrade3 trackgrade4 trackgrade5 s1710 s1720 s1820 s1830".split()
)
# These count only as a class, because a column such as `type` may hold the last word of "Oak Trail".
_CLASSES_NOT_FOR_CARS = _OTHER_WAYS | frozenset(
    "abandoned busguideway busway construction corridor elevator escalator no path planned platform proposed raceway "
    "razed track trail viaferrata walk".split()
)
_KIND_COLUMNS = "type subtype kind category route feature_type link_type link_type_name facility_type mtfcc".split()
_FLAGS_OF_OTHER_WAYS = ("railway", "waterway", "aerialway")
_TAGS_OF_OTHER_THINGS = ("building", "barrier", "boundary", "natural", "power")

_CAR_WORDS = frozenset(
    "all any auto autos automobile car cars motorcar motor motorized motorised passenger vehicle vehicles "
    "drive driving sov hov truck trucks".split()
)
_OTHER_MODES = _OTHER_WAYS | frozenset("foot walk ped bus pt transit train ship boat streetcar other".split())


def road_classes(links: pd.DataFrame, roles: Mapping[str, str]) -> Any:
    """Each link's class in lower case. Of several, it is the first that is for cars."""

    def main_class(text: str) -> str:
        classes = listed(text.lower())
        return next((name for name in classes if is_class_for_cars(name)), classes[0])

    return by_value(texts(links, roles.get("class")), main_class)


def is_class_for_cars(name: str) -> bool:
    """Whether cars may use a way of this class. They may if it is not known."""
    return simplify(name) not in _CLASSES_NOT_FOR_CARS


def without_barring(road_class: pd.Series) -> pd.Series:
    """The classes, less those that would bar cars. A simulation's own list of modes has the last word."""
    return road_class.where(by_value(road_class, is_class_for_cars, bool), "")


def is_road(links: pd.DataFrame, road_class: Any) -> Any:
    """For each link, whether it is a road at all, and not a path, a railway, a river or the outline of something."""
    is_kept = by_value(pd.Series(road_class), is_class_for_cars, bool) & tag(links, "area").ne("yes").to_numpy()
    is_kept &= ~(is_set(links, "ferry") | is_set(links, "is_ferry"))
    # A street stays one though a tram or a stream runs along it.
    is_street = tag(links, "highway").ne("").to_numpy()
    if has_any(links, "other_tags") and has_any(links, "highway"):
        # GDAL exports all of OpenStreetMap's lines, of which only those with a `highway` are ways to travel.
        is_kept &= is_street
    for name in _KIND_COLUMNS:
        if has_any(links, name):
            is_kept &= is_street | ~by_value(tag(links, name), lambda kind: simplify(kind) in _OTHER_WAYS, bool)
    # Among the US Census's codes, only those of roads start with S.
    is_kept &= ~tag(links, "mtfcc").str.fullmatch(r"[a-rt-z]\d{4}").to_numpy(bool)
    for name in _FLAGS_OF_OTHER_WAYS + (_TAGS_OF_OTHER_THINGS if has_any(links, "highway") else ()):
        is_kept &= ~(is_set(links, name) & (road_class == ""))
    return is_kept


def names_cars(uses: str) -> bool:
    """Whether a list of modes, such as "walk;bike;auto", has cars among them. An empty list bars nobody."""
    uses = uses.lower()
    words = re.findall(r"[a-z]+", re.sub(r"(street|cable|rail)[ _-]car|motor[ _-](cycle|bike)", "tram", uses))
    return is_blank(uses) or not _CAR_WORDS.isdisjoint(words)


def modes_admit_cars(links: pd.DataFrame, roles: Mapping[str, str], warnings: list[str]) -> Any:
    """For each link, whether its list of modes, and its yes or no for cars, let cars in."""
    admits = ~texts(links, roles.get("cars")).str.lower().isin(NO).to_numpy()
    if "uses" not in roles:
        return admits
    uses = texts(links, roles["uses"]).str.lower()
    is_listed = ~by_value(uses, is_blank, bool)
    has_cars = by_value(uses, names_cars, bool)
    if (has_cars & is_listed).any():
        return admits & has_cars

    # No link names cars, so the file may have words of its own for them.
    is_unknown = is_listed & ~by_value(uses, lambda text: set(re.findall(r"\w+", text)) <= _OTHER_MODES, bool)
    if not is_unknown.any():
        return admits & has_cars
    if simplify(roles.get("from", "")) == "anode" and uses[is_listed].str.fullmatch("[a-z]+").all():
        # AequilibraE gives each mode one letter.
        warnings.append(f'Took the letter c in "{roles["uses"]}" to stand for cars.')
        return admits & (has_cars | (is_unknown & uses.str.contains("c").to_numpy()))
    warnings.append(
        f'Kept {counted(is_unknown.sum(), "road")} with unknown modes in "{roles["uses"]}", '
        f'such as "{uses[is_unknown].iloc[0]}". Write "car" on the roads for cars.'
    )
    return admits & (has_cars | is_unknown)
