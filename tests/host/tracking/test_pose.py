"""Own ship's place and heading, as the detector asks for them."""

import math
from dataclasses import replace

import numpy as np
import pytest

from literadar.host.analysis.identity import Identities
from literadar.host.messages import Datagram
from literadar.host.tracking import Pose, Tracker
from literadar.host.tracking.ownship import Path
from tests.host.tracking import sea

OWN = sea.Ship(0, 0, 40, 12)


def sailed(bearings, seconds):
    tracker, identity = Tracker(bearings=bearings), Identities().of(sea.north(0))
    for time in range(-1, seconds):
        if time >= 0 and time % 2 == 0:
            tracker.take(
                identity, replace(sea.north(time, period=2), datagram=Datagram(b"", time_ns=time * 10**9))
            )
        tracker.navigate(position=sea.position(OWN.place(time)), heading=40, time_ns=time * 10**9)
    return lambda time: tracker.pose(identity, sea.START + time, round(time * 1e9))


@pytest.mark.parametrize(("bearings", "heading"), [("bow", 40), ("true", 0)])
def test_she_is_reckoned_on_to_the_time_that_is_asked_for(bearings, heading):
    pose = sailed(bearings, 30)(31)
    assert pose.heading == heading and pose.position == pytest.approx(sea.position(OWN.place(31)), abs=3e-5)


def test_the_instruments_serve_before_the_radar_has_sent_a_marker():
    assert sailed("bow", 0)(0) == Pose(sea.position(OWN.place(-1)), 40)


@pytest.mark.parametrize("seconds", [0, 30])
def test_what_is_stale_is_not_known(seconds):
    assert sailed("bow", seconds)(seconds + 20) == Pose(None, None)


@pytest.mark.parametrize("latitude", [0, 82])
def test_she_sails_along_a_parallel_across_the_date_line(latitude):
    path = Path()
    metres_a_degree = (
        111_319.5
        * math.cos(math.radians(latitude))
        / math.sqrt(1 - 0.006694 * math.sin(math.radians(latitude)) ** 2)
    )

    def position(time):
        return latitude, (10 * (time - 300) / metres_a_degree) % 360 - 180

    for time in range(0, 601, 5):
        path.add(time, position(time), timed=True)
    east, north = path.velocities(np.array([600.0]))[0]
    assert (math.hypot(east, north), math.degrees(math.atan2(east, north)) - path.north) == pytest.approx(
        (10, 90), abs=0.2
    )
    assert path.position_at(605) == pytest.approx(position(605), abs=3e-5) and not path.doubt(600)
