"""The harbour's AIS."""

from itertools import takewhile

import numpy as np
import pyais
import pytest

from literadar.host.tracking.geodesy import offsets, to_polar
from literadar.sim.world.harbour import harbour_under_way
from literadar.sim.world.transponders import FIRST_MMSI, NAMES, broadcasts

RADAR = 54.5, 5.0


def test_all_ships_but_one_give_their_names_and_their_true_places():
    voyages = harbour_under_way(1, 64, 512).voyages
    names, reports = {}, 0
    for second, text in takewhile(lambda each: each[0] < 30, broadcasts(voyages, RADAR, again_s=20)):
        message = pyais.decode(*text.split(), error_if_checksum_invalid=True)
        voyage = voyages[message.mmsi - FIRST_MMSI]
        if hasattr(message, "shipname"):
            names[message.mmsi - FIRST_MMSI] = message.shipname
        elif hasattr(message, "lat"):
            place = to_polar(offsets(RADAR, np.array([[message.lat, message.lon]]))[0])
            assert place == pytest.approx(voyage.at(second % 20), abs=0.3)
            assert (message.speed, message.course) == (voyage.speed_kn, voyage.course_deg)
            reports += 1
    assert [names.get(number) for number in range(12)] == NAMES and reports == 11 * 5
