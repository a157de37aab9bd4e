"""Columns that are OpenStreetMap's tags, as QGIS, GDAL and other tools export them."""

import re

import pandas as pd

from engine.network.cleaning.cells import by_value, column_named, has_any, listed, texts
from engine.network.osm.tags import WAY_KEYS
from engine.tables import simplify

_PACKED_COLUMNS = ("other_tags", "all_tags", "tags")
_WANTED_KEYS = frozenset([*WAY_KEYS, "name", "layer", "bridge", "tunnel", "route", "railway", "waterway"])
# One tag, as "key"=>"value" in PostgreSQL's hstore or as "key": "value" in JSON.
_PACKED_TAG = re.compile(r'"((?:[^"\\]|\\.)*)"\s*(?:=>|:)\s*"((?:[^"\\]|\\.)*)"')


def is_from_osm(links: pd.DataFrame) -> bool:
    """Whether the columns show that the data is OpenStreetMap's."""
    spellings = {simplify(column) for column in links.columns}
    return bool(spellings & {"osmid", "osmwayid", "othertags"})


def are_osm_tags(links: pd.DataFrame) -> bool:
    """Whether the columns mean what OpenStreetMap's tags do, even if the file has none of its ids."""
    return is_from_osm(links) or (has_any(links, "highway", "fclass") and has_any(links, "maxspeed"))


def unpacked_tags(links: pd.DataFrame) -> pd.DataFrame:
    """The links with a column for each tag that matters, where the file packs many tags into one cell."""
    for packed in filter(None, (column_named(links, name) for name in _PACKED_COLUMNS)):
        codes, cells = pd.factorize(texts(links, packed))
        tags = pd.DataFrame([_wanted_tags(cell) for cell in cells], range(len(cells)), dtype="str")
        for key, values in tags.iloc[codes].set_axis(links.index).items():
            column = column_named(links, key) or key
            own = texts(links, column)
            links = links.assign(**{column: own.mask(own.eq(""), values)})
    return links


def _wanted_tags(cell: str) -> dict[str, str]:
    return {key: value.replace('\\"', '"') for key, value in _PACKED_TAG.findall(cell) if key in _WANTED_KEYS}


def tag_columns(links: pd.DataFrame) -> dict[str, str]:
    """The column for each tag that bears on cars, where there is one."""
    return {key: column for key in WAY_KEYS if (column := column_named(links, key))}


def tag_table(links: pd.DataFrame, columns: dict[str, str]) -> pd.DataFrame:
    """These columns under OpenStreetMap's own keys, and with lists written in its way."""
    tags = {key: by_value(texts(links, name), lambda text: ";".join(listed(text))) for key, name in columns.items()}
    return pd.DataFrame(tags, links.index, dtype="str")
