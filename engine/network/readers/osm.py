"""OpenStreetMap extracts and downloads, as XML (also compressed) or PBF. The steps are in `engine.network.osm`."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from engine.network.osm.extract import CONDITIONAL_KEYS, Extract, osmium_file, read_extract
from engine.network.osm.limits import MPH
from engine.network.osm.links import to_roads
from engine.network.osm.restrictions import car_restrictions
from engine.network.osm.segments import street_segments
from engine.network.osm.tags import car_rules, unknown_tags
from engine.network.readers.osm_backdrop import read_backdrop
from engine.network.roads import Options, Roads
from engine.wording import counted


def read_osm(path: Path, options: Options) -> Roads:
    """Read the streets for cars, as a link for each direction from each junction to the next."""
    warnings: list[str] = []
    extract = read_extract(path, warnings)
    extract = replace(extract, tags=_with_chosen_directions(extract.tags, options))
    rules = car_rules(extract.tags, unit_kmh=MPH if options.speed_unit == "mph" else 1.0)
    warnings += _left_out(extract, rules)

    segments = street_segments(extract, rules, warnings)
    if segments is None or not segments.table[["forward", "backward"]].any(axis=None):
        return Roads(pd.DataFrame())
    restrictions = car_restrictions(extract, segments, warnings)
    roads = to_roads(extract, segments, restrictions, options.class_speeds, warnings)
    roads.backdrop = read_backdrop(osmium_file(path))
    return roads


def _with_chosen_directions(tags: pd.DataFrame, options: Options) -> pd.DataFrame:
    """The tags with `oneway` as the user has corrected it. The cleaning cannot, since it gets finished arcs."""
    column = "oneway" if options.direction_column is None else options.direction_column
    one_way = tags.get(column, pd.Series("", tags.index, dtype="str"))
    if options.two_way is False:
        one_way = one_way.replace("", "yes")
    return tags.assign(oneway=one_way)


def _left_out(extract: Extract, rules: pd.DataFrame) -> list[str]:
    """Sentences on the ways and the tags that are not used."""
    is_open = rules["forward"] | rules["backward"]
    closed = extract.other_ways + (~is_open & ~rules["reversible"]).sum()
    reversible = rules["reversible"].sum()
    open_tags = extract.tags[is_open]
    conditional = open_tags.filter(CONDITIONAL_KEYS).ne("").any(axis=1).sum()
    unknown = unknown_tags(open_tags)

    sentences = []
    if closed:
        sentences.append(f"Left out {counted(closed, 'way')}: paths, tracks, service and private roads.")
    if reversible:
        sentences.append(f"Left out {counted(reversible, 'reversible way')}, whose direction changes with the time.")
    if conditional:
        sentences.append(f"Ignored the rules with hours or other conditions on {counted(conditional, 'way')}.")
    if len(unknown):
        sentences.append(f'Ignored an unknown value on {counted(len(unknown), "way")}, such as "{unknown.iloc[0]}".')
    return sentences
