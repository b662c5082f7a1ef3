"""The tracker follows the beam: scans, wrong periods and restarts."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from literadar.host.messages import Datagram, North, Plot, Sector
from literadar.host.tracking.scan import scan_in
from tests.host.tracking import sea
from tests.host.tracking.sea import KN, PERIOD, Ship, off

CYCLE = 2.1
SPEEDS = 6, 9, 12, 15, 20


def ships_at(*bearings):
    return [Ship(bearing, 1 + n / 2, bearing, SPEEDS[n]) for n, bearing in enumerate(bearings)]


def scanned(ships, start, width, seconds=50, outward=0.5, phase=0.0):
    """`outward` is the share of a cycle that the clockwise sweep takes."""

    def times(bearing):
        share = (bearing - start) % 360 / width
        passes = np.add.outer(np.arange(-1, seconds / CYCLE), [share * outward, 1 - share * (1 - outward)])
        return [time for time in ((passes.ravel() - phase) * CYCLE).tolist() if time >= 0 and share < 1]

    found = [sea.plot(t, ship.place(t)) for ship in ships for t in times(sea.bearing_of(ship.place(0)))]
    norths = times(0)
    found += [sea.north(time, period=time - last) for last, time in pairwise(norths)]
    for azimuth in np.arange(0, 360, 11.25).tolist():
        found += [
            Sector(7, 1, sea.START + t, *[None] * 3, False, True, sea.NOWHERE, azimuth)
            for t in times(azimuth)
        ]
    return sorted(found, key=lambda message: message.time_of_day)


def assert_followed(states, ships, since=0, knots=0.6):
    """Each ship has one number, a plot in every turn at the end, and her speed."""
    for ship in ships:
        own = [
            s
            for s in states
            if s.status == "confirmed" and abs(off(s.bearing, sea.bearing_of(ship.place(0)))) < 1
        ]
        assert len(sea.numbers(own)) == 1 and not any(state.misses for state in own[-8:-1])
        for state in own[since or -3 :]:
            assert state.speed_kn == pytest.approx(abs(ship.velocity(0)) / KN, abs=knots)


@pytest.mark.parametrize(
    "sent", [(Plot, North, Sector), (Plot, North), Plot], ids=["sectors", "norths", "plots"]
)
@pytest.mark.parametrize(
    ("start", "width", "bearings", "phase"),
    [
        (340, 150, (348, 10, 55, 90, 122), 0),
        (340, 150, (348, 10, 55, 90, 122), 0.4),
        (100, 60, (103, 130, 155), 0.7),
    ],
)
def test_in_a_sector_scan_every_ship_has_one_track(start, width, bearings, phase, sent):
    ships = ships_at(*bearings)
    assert_followed(
        sea.track(m for m in scanned(ships, start, width, phase=phase) if isinstance(m, sent)), ships
    )


@pytest.mark.parametrize("outward", [0.2, 0.8])
def test_a_scan_may_fly_back(outward):
    ships = ships_at(25, 60, 115)
    assert_followed(sea.track(scanned(ships, 20, 100, outward=outward)), ships)


def test_the_antenna_may_go_from_scanning_to_turning():
    ships = ships_at(25, 60, 115)
    turning = [m for m in sea.watch(ships, 80) if sea.time_of(m) > 32]
    assert_followed(sea.track(scanned(ships, 20, 100, seconds=29) + turning), ships)


@pytest.mark.parametrize(
    "ships",
    [
        [Ship(40, 2), Ship(48, 2)],
        [Ship(40, 0.05), Ship(70, 0.05)],
        [Ship(bearing, 2, seen=lambda turn: turn % 3) for bearing in (10, 60, 100)],
    ],
    ids=["apart", "close", "fading"],
)
def test_an_antenna_that_turns_is_not_taken_for_a_scan(ships):
    plots = [(m.time_of_day, m.range_m, m.bearing) for m in sea.watch(ships, 40) if isinstance(m, Plot)]
    assert scan_in(np.array(plots)) is None


@pytest.mark.parametrize(
    ("period_s", "turns"),
    [(0.1, [15]), (0.6, [15]), (25, [15]), (0.6, [0]), (1.25, range(99)), (6, range(99))],
)
def test_tracks_outlive_a_wrong_period(period_s, turns):
    ships = ships_at(10, 120, 250)
    messages = [
        replace(m, period_s=period_s)
        if isinstance(m, North) and round(sea.time_of(m) / PERIOD) in turns
        else m
        for m in sea.watch(ships, 70)
    ]
    assert_followed(sea.track(messages), ships)


def test_and_a_false_north_marker():
    ships = ships_at(10, 120, 250)
    messages = [
        replace(m, period_s=1.7) if isinstance(m, North) and sea.time_of(m) == 40 else m
        for m in sea.watch(ships, 70)
    ]
    assert_followed(sea.track(sorted([*messages, sea.north(38.3, period=0.8)], key=sea.time_of)), ships)


@pytest.mark.parametrize("period", [1.25, 5])
def test_and_a_change_of_the_antenna_s_speed(period):
    ships = ships_at(10, 120, 250)
    later = [m for m in sea.watch(ships, 40 + 15 * period, period=period) if sea.time_of(m) > 40]
    assert_followed(sea.track([m for m in sea.watch(ships, 41) if sea.time_of(m) <= 40] + later), ships)


@pytest.mark.parametrize("gap_s", [0.3, 2, 7])
@pytest.mark.parametrize("uptime_s", [0, 5000, 75], ids=["back", "far ahead", "a little ahead"])
def test_numbers_and_speeds_hold_through_a_restart(gap_s, uptime_s):
    ships, messages = ships_at(10, 80, 150, 220, 290), []
    for message in sea.watch(ships, 90):
        time = sea.time_of(message)
        stamp = time + 3600 * (not uptime_s) if time < 51 else time - 51 - gap_s + uptime_s
        if not 51 <= time < 51 + gap_s:
            arrival = Datagram(b"", time_ns=round((1.7e9 + time + 0.02 * (len(messages) % 3)) * 1e9))
            messages.append(replace(message, time_of_day=stamp, datagram=arrival))
    assert_followed(sea.track(messages), ships, since=15)


def test_only_the_track_of_simulated_plots_is_marked():
    messages = sea.watch(ships_at(10, 120), 20)
    states = sea.track(replace(m, simulated=m.bearing > 90) if isinstance(m, Plot) else m for m in messages)
    assert {(state.bearing > 90, state.simulated) for state in states} == {(False, False), (True, True)}
