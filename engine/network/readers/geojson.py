"""GeoJSON, read without GDAL, which would round long ids and follow links in the file."""

import json
from pathlib import Path
from typing import Any

import pandas as pd
import shapely

from engine.errors import InputError
from engine.files import decode
from engine.network.roads import Options, Roads, check_arc_marks


def read_features(path: Path, warnings: list[str]) -> tuple[pd.DataFrame, list[Any], str | None]:
    """The properties as text, each feature's GeoJSON geometry, and the coordinate system if one is named."""
    try:
        document = json.loads(decode(path.read_bytes(), warnings))
        features = [document] if document["type"] == "Feature" else document["features"]
        properties = [_properties_as_text(feature) for feature in features]
        crs = _properties(document.get("crs") or {}).get("name")
        geometries = [feature.get("geometry") for feature in features]
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: this is not valid JSON ({error.msg}). Export it again.") from error
    except (AttributeError, KeyError, RecursionError, TypeError, ValueError) as error:
        raise InputError("it is not a GeoJSON feature collection. Export it again as one.") from error
    return pd.DataFrame(properties, range(len(features)), dtype="str"), geometries, crs and str(crs)


def _properties(owner: dict[str, Any]) -> dict[str, Any]:
    return owner.get("properties") or {}


def _properties_as_text(feature: dict[str, Any]) -> dict[str, str]:
    return {name: str(value) for name, value in _properties(feature).items() if value is not None}


def read_geojson(path: Path, _: Options) -> Roads:
    """Read the features of a GeoJSON file as links."""
    check_arc_marks(path, b'LineString"')
    warnings: list[str] = []
    links, geometries, crs = read_features(path, warnings)
    links["geometry"] = shapely.from_geojson([json.dumps(geometry) for geometry in geometries], on_invalid="ignore")
    return Roads(links, crs=crs, warnings=warnings)
