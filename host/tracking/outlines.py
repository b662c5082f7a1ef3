"""The part of a polygon that lies round a radar, with few enough corners to be drawn."""

import math
from typing import Any

import numpy as np
import shapely

from literadar.host.files.geojson import polygons_in
from literadar.host.tracking.geodesy import METRES_PER_NM, Floats, Position

MOST_CORNERS = 4000  # Of one zone.

_DEGREE_M = 60 * METRES_PER_NM  # Of latitude, to within 0.6 %.
_FINEST_M = 1.0
_EDGES_A_REACH = 16  # An edge is straight in degrees, so a long one is bent in the radar's plane.


def spans(latitude: Floats | float, metres: float) -> Floats:
    """The degrees of longitude and of latitude that so many metres make."""
    along = metres / _DEGREE_M
    across = along / np.maximum(np.cos(np.radians(latitude)), along / 180)
    return np.stack([across, np.full_like(across, along)], -1)


def boxes(place: Position, reach_m: float) -> dict[float, Any]:
    """What holds all within reach, by the degrees that each box was moved to lie on a map cut at 180°."""
    latitude, longitude = place
    wide, high = spans(min(abs(latitude) + reach_m / _DEGREE_M, 90), reach_m)
    return {
        moved: shapely.box(
            longitude + moved - wide, latitude - high, longitude + moved + wide, latitude + high
        )
        for moved in (0, -360, 360)
        if abs(longitude + moved) - wide < 180
    }


def drawable(polygon: Any, centre: Position, reach_m: float) -> tuple[Floats, ...]:
    """Closed rings of latitude and longitude. Detail, and then the smallest rings, give way to the limit."""
    scale = spans(centre[0], 1.0)
    whole = shapely.multipolygons(polygons_in(polygon))
    pieces = [
        shapely.transform(piece, lambda at, moved=moved: (at - (centre[1] + moved, centre[0])) / scale)
        for moved, box in boxes(centre, reach_m).items()
        for piece in polygons_in(shapely.intersection(shapely.make_valid(whole), box))
    ]
    if abs(centre[1]) + scale[0] * reach_m * 2 > 180:  # Join what was cut there.
        pieces = polygons_in(shapely.union_all(shapely.make_valid(pieces), grid_size=_FINEST_M / 100))
    rings = _simplified(shapely.get_rings(pieces), reach_m) if pieces else []
    return tuple((shapely.get_coordinates(ring) * scale)[:, ::-1] + centre for ring in rings)


def _simplified(rings: Any, reach_m: float) -> Any:
    west, south, east, north = shapely.bounds(rings).T
    sizes_m = np.hypot(east - west, north - south)
    lines = np.array([shapely.LineString(shapely.get_coordinates(ring)) for ring in rings])
    tolerance_m = _FINEST_M
    while True:
        lines, sizes_m = lines[sizes_m > 2 * tolerance_m], sizes_m[sizes_m > 2 * tolerance_m]
        lines = shapely.simplify(lines, tolerance_m, preserve_topology=False)
        bent = shapely.segmentize(lines, max(reach_m / _EDGES_A_REACH, tolerance_m))
        if shapely.get_num_coordinates(bent).sum() <= MOST_CORNERS:
            return bent
        tolerance_m *= math.sqrt(2)
