"""Polygons from GeoJSON, as GIS programs and people really write it."""

import json
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.errors import ShapelyError

from literadar.host.text import decode_text

_BETWEEN_DOCUMENTS = re.compile(r"[\s\x1e]*")  # `ogr2ogr -f GeoJSONSeq` writes a feature a line.
_OTHERS = {
    rb"(\xef\xbb\xbf)?\s*<": "XML, such as KML or GPX",
    rb"PK\x03\x04": "a zip archive, such as KMZ",
    rb"\0\0\x27\x0a": "a shapefile",
    rb"SQLite format": "a GeoPackage",
}
# WGS 84, and the datums within two metres of it.
_WGS_84 = re.compile(r"CRS:?8[34]|\b(4326|4979|4258|4269|4283|7844|4167|6668)\b")
_ROUNDING = 1e-6  # Degrees, by which a pole may be passed.
_FURTHEST_LONGITUDE = 1080  # A web map that was dragged round the world adds 360° each time.
_SHAPES = ("Point", "MultiPoint", "LineString", "MultiLineString")


@dataclass(frozen=True)
class Feature:
    """polygon    : valid, in longitudes from -180 to 180 and latitudes. Empty if the feature has no inside
    properties : those that have a value, under keys in lower case
    """

    number: int
    polygon: Any
    properties: dict[str, Any]


def read_features(data: bytes) -> tuple[list[Feature], str | None]:
    """The features, and the name of the file's datum if that is not WGS 84. Raises `ValueError`."""
    documents = _documents(data)
    features = []
    for number, found in enumerate((each for document in documents for each in _features(document)), 1):
        try:
            properties = {key: value for key, value in found.items() if isinstance(value, str)}
            properties.pop("type", None)
            properties |= found.get("properties") or {}
            polygon = _on_the_globe(shapely.union_all(list(_polygons(found.get("geometry", found)))))
        except (ValueError, ShapelyError) as error:
            raise ValueError(f"feature {number}: {error}") from None
        except (AttributeError, LookupError, TypeError, OverflowError, RecursionError):
            raise ValueError(f"feature {number} is not a GeoJSON feature with a geometry") from None
        given = {key: value for key, value in properties.items() if not _is_blank(value)}
        features.append(Feature(number, polygon, given))
    return features, _other_datum(documents[0])


def polygons_in(geometry: Any) -> list[Any]:
    """Without the lines and points that mending or cutting leaves beside them."""
    parts = shapely.get_parts(shapely.get_parts(geometry))
    return list(
        parts[(shapely.get_type_id(parts) == shapely.GeometryType.POLYGON) & ~shapely.is_empty(parts)]
    )


def _is_blank(value: Any) -> bool:
    return value is None or (isinstance(value, str) and not value.strip())


def _folded(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Keys in lower case. One that then has two values gets both, as text that no reader takes for either."""
    members: dict[str, Any] = {}
    for spelled, value in pairs:
        key = spelled.strip().lower()
        before = members.get(key)
        if _is_blank(before):
            members[key] = value
        elif not _is_blank(value) and str(value).lower() != str(before).lower():
            members[key] = f"{before} or {value}"
    return members


def _documents(data: bytes) -> list[Any]:
    if kind := next((kind for start, kind in _OTHERS.items() if re.match(start, data)), None):
        raise ValueError(f"this is not JSON but {kind}; QGIS or `ogr2ogr -f GeoJSON` converts it")
    text = decode_text(data, legacy="cp1252")
    decoder = json.JSONDecoder(object_pairs_hook=_folded, strict=False)
    documents: list[Any] = []
    position = 0
    try:
        while (gap := _BETWEEN_DOCUMENTS.match(text, position)) and gap.end() < len(text):
            document, position = decoder.raw_decode(text, gap.end())
            documents += document if isinstance(document, list) else [document]
    except (ValueError, RecursionError) as error:
        raise ValueError(f"this is not JSON: {error}") from None
    if not documents:
        raise ValueError("it is empty")
    return documents


def _kind(member: Any) -> str:
    return str(member["type"]).strip().lower()


def _features(document: Any) -> list[Any]:
    if not isinstance(document, dict) or "type" not in document:
        raise ValueError("this is JSON, but not GeoJSON")
    if _kind(document) == "topology":
        raise ValueError("this is TopoJSON, not GeoJSON")
    if _kind(document) != "featurecollection":
        return [document]
    features = document.get("features")
    return features if isinstance(features, list) else [features] * bool(features)


def _other_datum(document: dict[str, Any]) -> str | None:
    match document.get("crs"):
        case {"properties": {"name": str(name)}} if not _WGS_84.search(name):
            return name
    return None


def _polygons(geometry: Any) -> Iterator[Any]:
    if not geometry:
        return
    kind = _kind(geometry)
    if kind == "geometrycollection":
        for each in geometry["geometries"]:
            yield from _polygons(each)
    elif kind in ("polygon", "multipolygon"):
        coordinates = geometry["coordinates"] or []
        for rings in filter(any, [coordinates] if kind == "polygon" else coordinates):
            yield from polygons_in(shapely.make_valid(_polygon([_corners(ring) for ring in rings if ring])))
    elif shape := next((each for each in _SHAPES if each.lower() == kind), None):
        raise ValueError(f"a {shape} has no inside; draw a polygon")
    else:
        raise LookupError(kind)


def _corners(ring: Any) -> NDArray[np.float64]:
    if not all(isinstance(corner, list) and len(corner) >= 2 for corner in ring):
        raise ValueError("its coordinates are not rings of [longitude, latitude]")
    if len(ring) < 3:
        raise ValueError(f"a ring needs three corners, and has {len(ring)}")
    try:
        corners = np.array([corner[:2] for corner in [*ring, ring[0]]], float)
    except ValueError as error:
        raise ValueError(f"one of its coordinates is not a number ({error})") from None
    if wrong := np.flatnonzero(~(np.abs(corners) <= (_FURTHEST_LONGITUDE, 90 + _ROUNDING)).all(1)).tolist():
        corner = ring[wrong[0]][:2]
        raise ValueError(
            f"its coordinates, such as {corner}, are not longitudes and latitudes, in that order"
        )
    # An altitude is a third number. A decimal comma makes four, of which the first and third are whole.
    if len(ring[0]) == 4 and all(isinstance(number, int) for corner in ring for number in corner):
        raise ValueError(f"its corner {ring[0]} seems to have decimal commas; JSON needs points")
    return corners


def _polygon(rings: list[NDArray[np.float64]]) -> Any:
    """An edge goes the short way round, so across 180° if need be, unless that leaves no such polygon."""
    shell, *holes = (np.column_stack([np.unwrap(ring[:, 0], period=360), ring[:, 1]]) for ring in rings)
    west, east = shell[:, 0].min(), shell[:, 0].max()
    for hole in holes:
        hole[:, 0] += 360 * round(((west + east) / 2 - hole[0, 0]) / 360)
    closed = all(abs(ring[0, 0] - ring[-1, 0]) < 180 for ring in [shell, *holes])
    if closed and east - west > _ROUNDING and all(west <= hole[0, 0] <= east for hole in holes):
        return shapely.Polygon(shell[:-1], [hole[:-1] for hole in holes])
    return shapely.Polygon(rings[0], rings[1:])


def _on_the_globe(polygon: Any) -> Any:
    """Cut at 180°, with each part moved to longitudes from -180 to 180."""
    west, _, east, _ = polygon.bounds
    if polygon.is_empty or -180 <= west <= east <= 180:
        return polygon
    parts = []
    for turn in range(math.floor((west + 180) / 360), math.floor((east + 180) / 360) + 1):
        moved = shapely.make_valid(shapely.transform(polygon, lambda at, turn=turn: at - (360 * turn, 0)))
        parts += polygons_in(shapely.intersection(moved, shapely.box(-180, -90, 180, 90)))
    return shapely.union_all(parts)
