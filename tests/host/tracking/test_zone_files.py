"""Zones files as people save them, and what is made of their polygons."""

import json

import numpy as np
import pytest
import shapely

from literadar.host.tracking import Area, Ring, read_zones
from literadar.host.tracking.outlines import MOST_CORNERS


def box(west, south, east, north):
    return [[west, south], [east, south], [east, north], [west, north], [west, south]]


def feature(*rings, **properties):
    geometry = {"type": "Polygon", "coordinates": rings} if rings else None
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def collection(*features, **members):
    return {"type": "FeatureCollection", "features": features, **members}


def holds(area, *places, margin_m=0):
    none = np.zeros(len(places))
    return area.holds(none, none, np.array(places, float), margin_m).tolist()


@pytest.fixture
def zones(tmp_path):
    def read(document):
        path = tmp_path / "zones.geojson"
        path.write_bytes(document if isinstance(document, bytes) else json.dumps(document).encode())
        return read_zones(path)

    return read


FAIRWAY, INSIDE = box(5.25, 53.19, 5.29, 53.22), (53.2, 5.27)
GUARD = feature(FAIRWAY, zone="guard", name="Bodø")
TEXT = json.dumps(collection(GUARD), indent=1, ensure_ascii=False)
GUARDS = {
    "Zone": feature(FAIRWAY, Zone="guard", Name="Bodø"),
    "ZONE": feature(FAIRWAY, ZONE="GUARD", NAME="Bodø"),
    "spaces": feature(FAIRWAY, **{"zone ": " Guard zone", "name": "Bodø "}),
    "merged layers": feature(FAIRWAY, zone=None, Zone="Guard", name="Bodø", NAME=""),
    "beside the properties": feature(FAIRWAY) | {"zone": "guard", "name": "Bodø"},
    "altitudes, not closed": feature([[*corner, 0.0] for corner in FAIRWAY[:-1]], zone="guard", name="Bodø"),
    "a list": [GUARD],
    "a feature a line": b"\x1e" + json.dumps(GUARD).encode() + b"\n",
    "east of the map": feature(box(365.25, 53.19, 365.29, 53.22), zone="guard", name="Bodø"),
    "west of the map": feature(box(-354.75, 53.19, -354.71, 53.22), zone="guard", name="Bodø"),
    "WGS 84 by name": collection(GUARD, crs={"properties": {"name": "urn:ogc:def:crs:OGC:1.3:CRS84"}}),
    **{name: TEXT.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")},
}


@pytest.mark.parametrize("form", GUARDS)
def test_a_guard_zone_however_it_is_written(zones, form):
    found = zones(GUARDS[form])
    (guard,) = found.guard
    assert (guard.name, found.exclude, found.notes, found.misplaced(INSIDE)) == ("Bodø", (), (), [])
    assert guard.polygon.bounds == pytest.approx((5.25, 53.19, 5.29, 53.22))


@pytest.mark.parametrize("zone", [None, "", "Exclude", "exclusion"])
def test_a_blank_zone_is_excluded_and_a_feature_without_an_inside_is_named(zones, zone):
    line = feature([[0, 0], [1, 1], [2, 2]])
    found = zones(collection(feature(FAIRWAY, zone=zone), feature(zone="guard"), feature([]), line))
    assert holds(*found.exclude, INSIDE) == [True] and not found.guard
    assert "features 2, 3, 4 have no inside" in found.notes[0]


@pytest.mark.parametrize(
    ("document", "note"),
    [
        (feature(FAIRWAY, type="Guard"), "the word guard"),
        (feature(FAIRWAY, guard_zone=True), "the word guard"),
        (collection(GUARD, crs={"properties": {"name": "EPSG:4230"}}), "EPSG:4230"),
    ],
)
def test_what_looks_mistaken_is_noted(zones, document, note):
    assert note in zones(document).notes[0]


@pytest.mark.parametrize(
    ("document", "reason"),
    [
        (feature(FAIRWAY, zone="exclude", Zone="guard"), "'exclude or guard'"),
        (feature(box(-33.8, 151.2, -33.7, 151.3)), r"such as \[-33.8, 151.2\]"),
        (feature([[5, 25, 53, 19], [5, 29, 53, 19], [5, 29, 53, 22]]), "decimal commas"),
        (feature(*FAIRWAY), "not rings"),
        (feature(box("n/a", 53, 6, 54)), "feature 1: one of its coordinates is not a number.*n/a"),
        (b'<?xml version="1.0"?><kml/>', "KML"),
    ],
)
def test_what_cannot_be_told_is_refused(zones, document, reason):
    with pytest.raises(ValueError, match=reason):
        zones(document)


@pytest.mark.parametrize(("west", "east"), [(179.9, -179.9), (179.9, 180.1), (-180.1, -179.9)])
def test_a_zone_across_180(zones, west, east):
    lake = box(-179.96, -16.96, -179.94, -16.94)
    (guard,) = zones(feature(box(west, -17, east, -16.8), lake, zone="guard")).guard
    places = [(-16.9, 179.95), (-16.9, -179.95), (-16.9, 0), (-16.9, 179.8), (-16.95, -179.95)]
    assert holds(guard, *places) == [True, True, False, False, False]
    shore, _ = guard.outlines((-16.9, 179.99))
    assert 9_000 < shore[:, 0].min() < shore[:, 0].max() < 17_000  # It has no seam, a kilometre away.


def test_the_world_s_land_is_read_as_it_is_drawn(zones):
    fiji = [[179.2, -16.9], [180.00000000000014, -16.6], [180.00000000000014, -16.1], [179.4, -16.3]]
    antarctica = [[-180, -90.00000000000003], [180, -90], [180, -70], [60, -68], [-60, -68], [-180, -70]]
    (land,) = zones(collection(feature(fiji), feature(antarctica), feature(box(-180, 85, 180, 90)))).exclude
    assert holds(land, (-16.5, 179.7), (-80, 0), (88, 0), (0, 0)) == [True, True, True, False]


def test_zones_that_are_nowhere_near_are_reported(zones):
    swapped = feature([corner[::-1] for corner in FAIRWAY], zone="guard", name="Gate")
    (warning,) = zones(swapped).misplaced(INSIDE)
    assert "no zone of" in warning and "swapped" in warning
    (warning,) = zones(collection(swapped, feature(FAIRWAY))).misplaced(INSIDE)
    assert "'Gate'" in warning and "swapped" in warning
    (warning,) = zones(GUARD).misplaced((40, -70))
    assert "latitude 53.2" in warning and "swapped" not in warning


def test_a_zone_that_crosses_itself_and_has_a_spike_is_drawn(zones):
    bow_tie = [[5, 53], [5.02, 53.02], [5.02, 53], [5.04, 53], [5.02, 53], [5, 53.02]]
    (guard,) = zones(feature(bow_tie, zone="guard")).guard
    assert len(guard.outlines((53, 5))) == 2


def test_a_long_coast_is_cut_and_simplified_once():
    angle = np.linspace(0, 2 * np.pi, 30_000)
    radius = 1 + 0.002 * np.sin(1500 * angle)
    coast = Area(shapely.Polygon(np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])))
    rings = coast.rings((0, 0), 200_000)
    assert 100 < sum(map(len, rings)) <= MOST_CORNERS and coast.rings((0.1, 0), 200_000) is rings
    assert np.hypot(*rings[0].T) == pytest.approx(1, abs=0.0021)
    (near,) = coast.rings((0, 1), 5_000)
    assert (
        np.abs(near - (0, 1)).max() < 0.06
        and shapely.hausdorff_distance(
            shapely.Polygon(near[:, ::-1]),
            coast.polygon & shapely.box(*shapely.MultiPoint(near[:, ::-1]).bounds),
        )
        < 2e-5
    )
    assert coast.rings((10, 10)) == ()


def test_a_margin_is_in_metres_on_every_side():
    area = Area(shapely.box(179.9, 70, 180, 70.1))
    for metres, held in ((45, True), (55, False)):
        north, east = metres / 111_560, metres / 38_090
        places = [(70.1 + north, 179.95), (70.05, 179.9 - east), (70.05, east - 180)]
        assert holds(area, *places, margin_m=50) == [held] * 3
        aside = np.degrees(metres / 1500)
        polar = np.array([[1000 - metres, 2000 + metres, 1500, 1500], [0, 0, 350 - aside, 10 + aside]])
        assert Ring(1000, 2000, 350, 10).holds(*polar, None, 50).tolist() == [held] * 4
