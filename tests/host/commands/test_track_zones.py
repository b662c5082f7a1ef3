"""`literadar track` with zones files as people save them."""

import json

import pytest

from tests.host.build_targets import NOON, north, plot
from tests.host.running import run
from tests.host.tracking.test_zone_files import box, collection, feature

AROUND = box(5.0, 53.0, 5.1, 53.1)  # The ship, as seen from SITE.
SITE = "53.0,5.0"


@pytest.fixture
def track(tmp_path):
    """Track one ship, 3 km off at 040°. Returns whether she was confirmed, and all that was said."""
    turns = [(north(NOON + 2.5 * n), plot(40, 3000 - 15 * n, NOON + 2.5 * (n + 40 / 360))) for n in range(20)]
    (tmp_path / "ship.ast").write_bytes(b"".join(block for turn in turns for block in turn))

    def with_zones(*features, site=SITE, encoding="utf-8"):
        (tmp_path / "zones.geojson").write_text(json.dumps(collection(*features)), encoding)
        flags = "--json", "--position", site, "--bearings", "true", "--zones", tmp_path / "zones.geojson"
        result = run("track", tmp_path / "ship.ast", *flags)
        assert result.exit_code == 0, result.stderr
        return "confirmed" in result.stdout, result.stderr

    return with_zones


def test_a_guard_zone_whose_key_is_in_capitals_alarms(track):
    tracked, said = track(feature(AROUND, Zone="Guard", Name="Fairway"), encoding="utf-16")
    assert tracked and "guard zone 'Fairway'" in said and "no zone" not in said


def test_a_guard_zone_across_180_alarms(track):
    _, said = track(feature(box(179.9, -17, -179.9, -16.8), zone="guard", name="Pass"), site="-16.9,179.99")
    assert "guard zone 'Pass'" in said and "no zone" not in said


def test_swapped_coordinates_are_named_once(track):
    _, said = track(feature([corner[::-1] for corner in AROUND], zone="guard"))
    assert said.count("is within 100 km of the radar; one would be with latitude and longitude swapped") == 1


def test_what_was_passed_over_is_said(track):
    tracked, said = track(feature(AROUND, kind="guard"), feature(zone=None))
    assert not tracked and "feature 2 has no inside" in said and "feature 1 has the word guard" in said
