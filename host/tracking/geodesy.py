"""Between latitudes and longitudes on WGS 84, ranges and bearings, and metres east and north."""

import cmath
import math

import numpy as np
from numpy.typing import NDArray

METRES_PER_NM = 1852.0
KNOT = METRES_PER_NM / 3600  # In metres a second.

Floats = NDArray[np.float64]
Vectors = NDArray[np.complex128]  # East is real, and north imaginary.
Position = tuple[float, float]  # Latitude and longitude in degrees.

_EQUATOR_M = 6_378_137.0
_ECCENTRICITY_SQUARED = 6.694_379_990_14e-3


def pairs(first: Floats, second: Floats) -> Floats:
    """As `np.stack` on a last axis, which takes several times as long for short arrays."""
    both = np.empty((*np.shape(first), 2))
    both[..., 0], both[..., 1] = first, second
    return both


def to_plane(length: Floats, bearing: Floats) -> Floats:
    """Rows of east and north, from lengths and bearings in degrees."""
    angle = np.radians(bearing)
    return pairs(length * np.sin(angle), length * np.cos(angle))


def to_polar(vectors: Floats) -> tuple[Floats, Floats]:
    east, north = vectors[..., 0], vectors[..., 1]
    return np.hypot(east, north), (np.degrees(np.arctan2(east, north)) + 360) % 360


def short_way(degrees: float) -> float:
    return (degrees + 180) % 360 - 180


def _radii(latitude: float) -> Floats:
    """The ellipsoid's radii of curvature to the east and to the north."""
    flattened = 1 - _ECCENTRICITY_SQUARED * math.sin(math.radians(latitude)) ** 2
    east = _EQUATOR_M / math.sqrt(flattened)
    return np.array([east, east * (1 - _ECCENTRICITY_SQUARED) / flattened])


def _axes(origin: Position) -> Floats:
    """East, north and up at `origin`, as rows, in axes that are fixed to the earth."""
    lat, lon = map(math.radians, origin)
    sin_lat, sin_lon, cos_lat, cos_lon = math.sin(lat), math.sin(lon), math.cos(lat), math.cos(lon)
    return np.array(
        [
            [-sin_lon, cos_lon, 0],
            [-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat],
            [cos_lat * cos_lon, cos_lat * sin_lon, sin_lat],
        ]
    )


def positions(origin: Position, offsets: Floats) -> Floats:
    """Rows of latitude and longitude, from rows of metres east and north of `origin`."""
    east, north = offsets.T / _radii(origin[0])[:, None]
    arc = np.hypot(east, north) + 1e-20
    scale = np.sin(arc) / arc
    x, y, z = _axes(origin).T @ np.array([east * scale, north * scale, np.cos(arc)])
    return np.degrees(pairs(np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)))


def offsets(origin: Position, places: Floats) -> Floats:
    """The inverse of `positions`."""
    lat, lon = np.radians(places).T
    local = (
        np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], -1) @ _axes(origin).T
    )
    arc = np.arctan2(np.hypot(local[:, :1], local[:, 1:2]), local[:, 2:])
    return local[:, :2] / np.sinc(arc / np.pi) * _radii(origin[0])


def as_pairs(vectors: Vectors) -> Floats:
    """Rows of east and north."""
    return np.ascontiguousarray(vectors, complex).view(float).reshape(-1, 2)


def as_vectors(rows: Floats) -> Vectors:
    return np.ascontiguousarray(rows).view(complex)[:, 0]


def clockwise(degrees: float) -> complex:
    """What turns a vector by so much, as a factor."""
    return cmath.rect(1, -math.radians(degrees))
