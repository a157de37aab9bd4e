"""GeoJSON, read without GDAL, which would round long ids and follow links in the file."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from engine.errors import InputError
from engine.files import decode
from engine.network.readers.overture import NESTED_COLUMNS, nested_text, with_overture_rules
from engine.network.roads import Options, Roads, check_arc_marks


def read_features(path: Path, warnings: list[str]) -> tuple[pd.DataFrame, list[Any], str | None]:
    """The properties as text, each feature's GeoJSON geometry, and the coordinate system if one is named."""
    try:
        document = json.loads(decode(path.read_bytes(), warnings))
        features = [document] if document["type"] == "Feature" else document["features"]
        properties = [_properties_as_text(feature) for feature in features]
        # GeoJSON's first version could also give a system as {"type": "EPSG", "properties": {"code": 4326}}.
        about_crs = _properties(document.get("crs") or {})
        crs = about_crs.get("name") or about_crs.get("code")
        geometries = [feature.get("geometry") for feature in features]
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: this is not valid JSON ({error.msg}). Export it again.") from error
    except (AttributeError, KeyError, RecursionError, TypeError, ValueError) as error:
        raise InputError("it is not a GeoJSON feature collection. Export it again as one.") from error
    return pd.DataFrame(properties, range(len(features)), dtype="str"), geometries, crs and str(crs)


def _properties(owner: dict[str, Any]) -> dict[str, Any]:
    return owner.get("properties") or {}


def _properties_as_text(feature: dict[str, Any]) -> dict[str, str]:
    given = _properties(feature)
    if "connectors" in given and "id" in feature:
        # Overture's turn restrictions name a segment by the id of its feature.
        given = {"id": feature["id"], **given}
    return {
        name: nested_text(value) if name in NESTED_COLUMNS else str(value)
        for name, value in given.items()
        if value is not None
    }


def read_geojson(path: Path, _: Options) -> Roads:
    """Read the features of a GeoJSON file as links."""
    check_arc_marks(path, b'LineString"')
    warnings: list[str] = []
    links, geometries, crs = read_features(path, warnings)
    shapes = shapely.from_geojson([json.dumps(geometry) for geometry in geometries], on_invalid="ignore")
    for index in np.flatnonzero(pd.isna(shapes)):
        with suppress(LookupError, RecursionError, TypeError):
            shapes[index] = shapely.from_geojson(json.dumps(_flattened(geometries[index])), on_invalid="ignore")
    links["geometry"] = shapes
    return with_overture_rules(Roads(links, crs=crs, warnings=warnings))


def _flattened(part: Any) -> Any:
    """A geometry with only two numbers for each point. Shapely takes neither a fourth, nor a third on just some."""
    if isinstance(part, dict):
        return {name: _flattened(value) for name, value in part.items() if name != "bbox"}
    if not isinstance(part, list):
        return part
    return part[:2] if isinstance(part[0], int | float) else [_flattened(value) for value in part]
