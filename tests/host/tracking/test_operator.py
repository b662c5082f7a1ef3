"""The operator acquires and cancels tracks."""

import numpy as np
import pytest

from literadar.host.analysis.sources import Source
from literadar.host.errors import UserError
from literadar.host.tracking import Ring, Tracker, Zones
from tests.host.tracking import sea
from tests.host.tracking.sea import NM, Ship

RADAR = Source(7, 1, None)

pytestmark = pytest.mark.filterwarnings("error")


class Watch:
    def __init__(self, ships, own=None, **settings):
        self.tracker = Tracker(bearings="true", **settings)
        self._messages = sea.watch(ships, 120, own, sea.noise(np.random.default_rng(0)))

    def until(self, seconds):
        due = [message for message in self._messages if sea.time_of(message) < seconds]
        del self._messages[: len(due)]
        return [state for message in due for state in self.tracker.feed(message)]


@pytest.mark.parametrize("knots", [0, 15])
def test_an_echo_in_an_excluded_zone_is_tracked_from_a_click_beside_it(knots):
    own, ship = Ship(0, 0, 10, knots), Ship(90, 1, 200, 12)
    watch = Watch([ship], own, zones=Zones(exclude=(Ring(0, 5000),)))
    assert not watch.until(30)
    offset = ship.place(28) - own.place(30) + 25
    first = watch.tracker.acquire(RADAR, abs(offset), sea.bearing_of(offset))
    states = watch.until(90)
    assert first.status == "tentative" and {state.number for state in states} == {first.number}
    assert states[-1].status == "confirmed" and states[-1].speed_kn == pytest.approx(12, abs=1)


def test_a_click_on_open_water_is_lost_and_one_on_a_track_gives_that():
    watch = Watch([Ship(90, 1)])
    (number,) = sea.numbers(watch.until(30))
    assert watch.tracker.acquire(RADAR, NM + 20, 90.3).number == number
    empty = watch.tracker.acquire(RADAR, NM, 200)
    statuses = [state.status for state in watch.until(60) if state.number == empty.number]
    assert statuses == ["tentative"] * 5 + ["lost"]


def test_a_cancelled_track_stays_away_until_it_is_acquired():
    ship = Ship(90, 1, 0, 10)
    watch = Watch([ship])
    (number,) = sea.numbers(watch.until(30))
    last = watch.tracker.cancel(number)
    assert (last.number, last.status) == (number, "lost")
    assert not watch.until(90) and not watch.tracker.radars()[0].tracks
    again = watch.tracker.acquire(RADAR, abs(ship.place(88)), sea.bearing_of(ship.place(88)))
    assert again.number != number and again.speed_kn == pytest.approx(10, abs=1)
    assert sea.numbers(watch.until(120)) == {again.number}


def test_a_cancelled_fixed_echo_is_tracked_again_when_it_gets_under_way():
    watch = Watch([Ship(90, 1, 0, 0, changes=[(80, 10, 0, 12)])])
    last = watch.until(60)[-1]
    assert watch.tracker.cancel(last.number).motion == "fixed" and not watch.until(80)
    assert watch.until(120)[-1].speed_kn == pytest.approx(12, abs=2)


def test_what_cannot_be_done_is_refused_with_the_reason():
    watch = Watch([Ship(90, 1)], max_tracks=1, warn=lambda text: None)
    with pytest.raises(UserError, match="no plots to track"):
        watch.tracker.acquire(RADAR, NM, 0)
    watch.until(30)
    for place in (-1, 0), (np.nan, 0), (1e9, 0), (NM, np.inf):
        with pytest.raises(UserError, match="No radar shows"):
            watch.tracker.acquire(RADAR, *place)
    with pytest.raises(UserError, match="limit of 1 tracks"):
        watch.tracker.acquire(RADAR, NM, 0)
    for number in 0, 2, 10**30:
        with pytest.raises(UserError, match="no track"):
            watch.tracker.cancel(number)
