"""Areas where no track begins, and areas that raise an alarm."""

import math
import os
import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from literadar.host.files.geojson import Feature, read_features
from literadar.host.tracking import geodesy
from literadar.host.tracking.geodesy import Floats, Position
from literadar.host.tracking.outlines import boxes, drawable, spans
from literadar.host.tracking.state import Bearings

REACH_M = 100_000.0  # A radar's surroundings, unless its range is given.

_CIRCLE = geodesy.to_plane(np.ones(24), np.linspace(0, 360, 24, endpoint=False))
_STRAY = 0.25  # Of the reach: how far a radar may move before a zone is cut out for it again.
_KEPT_CUTS = 8
_GUARD = re.compile(r"guard([ _-]?zone)?")
_EXCLUDE = re.compile(r"(excluded?|exclusion)([ _-]?zone)?")


@dataclass(frozen=True)
class Ring:
    """What lies between two ranges, and clockwise between two bearings. It moves with the radar."""

    near_m: float
    far_m: float
    start: float = 0.0
    end: float = 360.0
    name: str = "guard"
    bearings: Bearings | None = None  # What its own are from. By default, whatever the tracks' are.

    def __post_init__(self) -> None:
        if not 0 <= self.near_m < self.far_m < math.inf:
            raise ValueError(
                f"the ranges must rise from 0 or more, and are {self.near_m:g} and {self.far_m:g} m"
            )
        if not (0 <= self.start <= 360 and 0 <= self.end <= 360) or self.start == self.end:
            raise ValueError(
                f"the bearings must be two from 0 to 360, and are {self.start:g} and {self.end:g}"
            )

    @property
    def _width(self) -> float:
        return (self.end - self.start) % 360 or 360

    def facing(self, bearings: Bearings, heading: float | None) -> "Ring | None":
        """The same sector in other `bearings`. None if that needs a heading or a north that is not known."""
        to_true = bearings is Bearings.TRUE
        if self.bearings is None or self._width == 360 or (self.bearings is Bearings.TRUE) == to_true:
            return self
        if heading is None or bearings is Bearings.UNKNOWN:
            return None
        turn = heading if to_true else -heading
        return replace(self, start=(self.start + turn) % 360, end=(self.end + turn) % 360, bearings=bearings)

    def holds(
        self, range_m: Floats, bearing: Floats, positions: Floats | None, margin_m: float = 0.0
    ) -> NDArray[np.bool_]:
        """Whether each place is inside, or within `margin_m` of it."""
        aside = np.degrees(margin_m / np.maximum(range_m, 1e-9))
        between = (bearing - self.start + aside) % 360 <= self._width + 2 * aside
        return (self.near_m - margin_m <= range_m) & (range_m <= self.far_m + margin_m) & between

    def outlines(self, radar: Position | None, reach_m: float = REACH_M) -> list[Floats]:
        """Closed lines, as rows of range and bearing."""
        bearings = (self.start + np.linspace(0, self._width, 2 + int(self._width / 2))) % 360
        far, near = (np.stack([np.full_like(bearings, r), bearings], -1) for r in (self.far_m, self.near_m))
        return [far, near] if self._width == 360 else [np.vstack([far, near[::-1], far[:1]])]


@dataclass(frozen=True)
class _Cut:
    centre: Position
    reach_m: float
    rings: tuple[Floats, ...]

    def serves(self, radar: Position, reach_m: float) -> bool:
        moved_m = float(np.hypot(*geodesy.offsets(self.centre, np.array([radar]))[0]))
        return self.reach_m / 2 < reach_m <= self.reach_m and moved_m < self.reach_m * _STRAY


@dataclass(frozen=True)
class Area:
    """A Shapely polygon, or several, in longitude and latitude. It needs the radar's position."""

    polygon: Any
    name: str = "guard"
    file: str = field(default="", compare=False)  # That it was read from.
    _cuts: list[_Cut] = field(default_factory=list, init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        shapely.prepare(self.polygon)

    def holds(
        self, range_m: Floats, bearing: Floats, positions: Floats | None, margin_m: float = 0.0
    ) -> NDArray[np.bool_]:
        """Whether each place is inside, or within `margin_m` of it."""
        if positions is None:
            return np.zeros(len(range_m), bool)
        held = np.asarray(shapely.intersects_xy(self.polygon, positions[:, 1], positions[:, 0]))
        if margin_m > 0 and len(outside := np.flatnonzero(~held & np.isfinite(positions).all(1))):
            places = positions[outside]
            circles = places[:, None, ::-1] + _CIRCLE * spans(places[:, 0], margin_m)[:, None]
            for moved in (0, -360, 360) if np.abs(circles[..., 0]).max() > 180 else (0,):
                held[outside] |= shapely.intersects(
                    self.polygon, shapely.polygons(circles + np.array([moved, 0]))
                )
        return held

    def is_near(self, place: Position, reach_m: float = REACH_M) -> bool:
        return any(shapely.intersects(self.polygon, box) for box in boxes(place, reach_m).values())

    def rings(self, radar: Position, reach_m: float = REACH_M) -> tuple[Floats, ...]:
        """Closed lines round all that is within reach, as rows of latitude and longitude.

        They have `outlines.MOST_CORNERS` at most. The very same tuple comes back until the radar has moved
        by a quarter of the reach, so it need be sent only once. Across 180°, longitudes run on past it.
        """
        cut = next((each for each in self._cuts if each.serves(radar, reach_m)), None)
        if cut is None:
            cut = _Cut(radar, reach_m, drawable(self.polygon, radar, reach_m * (1.01 + _STRAY)))
            self._cuts[:] = [cut, *self._cuts[: _KEPT_CUTS - 1]]
        return cut.rings

    def outlines(self, radar: Position | None, reach_m: float = REACH_M) -> list[Floats]:
        """The `rings`, as rows of range and true bearing."""
        if radar is None:
            return []
        corners = (geodesy.offsets(radar, ring) for ring in self.rings(radar, reach_m))
        return [np.stack(geodesy.to_polar(each), -1) for each in corners]


@dataclass(frozen=True)
class Zones:
    """`notes` say what in their files was passed over or looks mistaken, and are for the user to see."""

    exclude: tuple[Ring | Area, ...] = ()
    guard: tuple[Ring | Area, ...] = ()
    notes: tuple[str, ...] = field(default=(), compare=False)

    def __add__(self, other: "Zones") -> "Zones":
        return Zones(self.exclude + other.exclude, self.guard + other.guard, self.notes + other.notes)

    def facing(self, bearings: Bearings, heading: float | None) -> "Zones":
        """For tracks that have those `bearings`. A sector that cannot be placed among them is left out."""

        def faced(zones: tuple[Ring | Area, ...]) -> tuple[Ring | Area, ...]:
            turned = (zone.facing(bearings, heading) if isinstance(zone, Ring) else zone for zone in zones)
            return tuple(filter(None, turned))

        return Zones(faced(self.exclude), faced(self.guard), self.notes)

    @property
    def need_position(self) -> bool:
        return any(isinstance(zone, Area) for zone in self.exclude + self.guard)

    def misplaced(self, radar: Position, reach_m: float = REACH_M) -> list[str]:
        """A warning for each file that has no zone near, and for each other zone that would be if swapped.

        The words do not change as the radar moves.
        """
        files: dict[str, list[Area]] = {}
        for zone in self.guard + self.exclude:
            if isinstance(zone, Area) and not zone.polygon.is_empty:
                files.setdefault(zone.file, []).append(zone)
        within = f"within {reach_m / 1000:.0f} km of the radar"
        swap = "would be with latitude and longitude swapped: GeoJSON gives the longitude first"
        warnings = []
        for file, areas in files.items():
            far = [area for area in areas if not area.is_near(radar, reach_m)]
            swapped = [area for area in far if abs(radar[1]) <= 90 and area.is_near(radar[::-1], reach_m)]
            of_file = f" of {file}" * bool(file)
            if len(far) == len(areas):
                spot = far[0].polygon.representative_point()
                seen = f"one lies at latitude {spot.y:.1f}, longitude {spot.x:.1f}"
                warnings.append(f"no zone{of_file} is {within}; " + (f"one {swap}" if swapped else seen))
            else:
                warnings += [
                    f"the zone '{area.name}'{of_file} is not {within}, and {swap}" for area in swapped
                ]
        return warnings


def read_zones(path: str | os.PathLike[str]) -> Zones:
    """Read GeoJSON. A feature whose property `zone` is `guard` is a guard zone; all others are excluded.

    Raises `ValueError`, which names the feature at fault.
    """
    file = os.fspath(path)
    features, datum = read_features(Path(path).read_bytes())
    excluded, guards, empty, doubtful = [], [], [], []
    for feature in features:
        if feature.polygon.is_empty:
            empty.append(feature)
        elif _is_guard(feature):
            name = re.sub(r"[\0-\x20\x7f]+", " ", str(feature.properties.get("name", ""))).strip()
            guards.append(Area(feature.polygon, name or f"feature {feature.number}", file))
        else:
            excluded.append(feature.polygon)
            if "zone" not in feature.properties and _speaks_of_guard(feature):
                doubtful.append(feature)
    if not excluded and not guards:
        raise ValueError("it holds no polygon" + f": {_numbers(empty)} no inside" * bool(empty))
    notes = {
        f"{_numbers(empty)} no inside, and will do nothing": empty,
        f'{_numbers(doubtful)} the word guard but not "zone": "guard", so no track begins there': doubtful,
        f"its coordinates are in {datum}, and are taken for WGS 84": datum,
    }
    return Zones(
        exclude=(Area(shapely.union_all(excluded), "excluded", file),) if excluded else (),
        guard=tuple(guards),
        notes=tuple(f"{file}: {note}" for note, applies in notes.items() if applies),
    )


def _is_guard(feature: Feature) -> bool:
    kind = feature.properties.get("zone", "exclude")
    word = str(kind).strip().lower()
    if not (_GUARD.fullmatch(word) or _EXCLUDE.fullmatch(word)):
        raise ValueError(f"feature {feature.number}: its zone is {kind!r}, and must be 'guard' or 'exclude'")
    return bool(_GUARD.fullmatch(word))


def _speaks_of_guard(feature: Feature) -> bool:
    return (
        re.search(r"(?<![a-z])(?<!coast )guard(zone)?(?![a-z])", str(feature.properties).lower()) is not None
    )


def _numbers(features: list[Feature]) -> str:
    if len(features) == 1:
        return f"feature {features[0].number} has"
    first = ", ".join(str(each.number) for each in features[:5])
    return f"features {first}{' and more' * (len(features) > 5)} have"
