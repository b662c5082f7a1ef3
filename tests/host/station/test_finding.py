"""What a station tracks from, and what it says of its detector."""

import contextlib
from dataclasses import replace

import numpy as np
import pytest

from literadar.host.errors import UserError
from literadar.host.messages import North, Plot
from literadar.host.station.alarms import Kind
from literadar.host.station.pace import Advice, Pace
from literadar.host.station.store import Store
from tests.host.detection.voyages import berth
from tests.host.detection.world import START_S, Log, Ship, World, arriving, polar, steady

IN_VIDEO, IN_PLOTS = 700, 400  # The two disagree, which shows what a track is from.
BAY = World([Ship(steady(polar(IN_VIDEO, 200)))], navigates=False, rows=184, cells=64, sea_db=-30)


def turns(numbers, plots=False, counted=None):
    for number in numbers:
        time = number * BAY.period_s
        yield North(1, 2, START_S + time, BAY.period_s, None, counted, False, True, arriving(time))
        for n, block in enumerate(BAY.stream([number])):
            if plots and n == 2:
                yield Plot(1, 2, block.time_of_day[0], IN_PLOTS, 90, 2, 50, False, block.datagram)
            yield block


def ranges(log):
    return {round(state.range_m, -2) for state in log.states}


def blindness(log):
    return [alarm.cause.text for alarm in log.station.alarms.standing() if alarm.cause.kind is Kind.BLIND]


@pytest.mark.parametrize(
    ("detect", "sent", "tracked"),
    [
        ("auto", {}, {IN_VIDEO}),
        ("auto", dict(plots=True), {IN_PLOTS}),
        ("auto", dict(counted=0), set()),
        ("plots", {}, set()),
        ("video", dict(plots=True, counted=1), {IN_VIDEO}),
    ],
)
def test_what_a_radar_is_tracked_from(detect, sent, tracked):
    log = Log(detect=detect).watch(turns(range(8), **sent))
    assert ranges(log) == tracked
    assert (log.finding.chart(log.radar) is not None) == (IN_VIDEO in tracked)


@pytest.mark.parametrize("stamp", [np.nan, 0], ids=["unstamped", "stamped"])
@pytest.mark.parametrize("detect", ["auto", "video"])
def test_markers_and_video_need_not_share_a_clock(detect, stamp):
    def apart(message):
        if isinstance(message, North):
            return replace(message, time_of_day=(message.time_of_day + 10_000) % 86_400)
        since_ns = ((message.time_of_day - message.time_of_day[0]) * 1e9).astype(np.int64)
        return replace(
            message, time_of_day=message.time_of_day + stamp, time_ns=message.datagram.time_ns + since_ns
        )

    log = Log(detect=detect).watch(map(apart, turns(range(8))))
    assert ranges(log) == {IN_VIDEO} and any(state.status == "confirmed" for state in log.states)
    assert not any("stepped" in text or "unused" in text for text in log.warnings)


@pytest.mark.parametrize("counted", [None, 1])
def test_the_video_takes_over_while_the_plots_stop(counted):
    log = Log().watch(turns(range(3), True, counted), turns(range(3, 14), False, counted))
    assert IN_VIDEO in ranges(log) and "its plots have stopped" in log.warnings[0]
    log.watch(turns([14], True, counted))
    assert not log.radar.from_video and "now tracked from its plots" in log.warnings[-1]


@pytest.mark.parametrize(("level", "said"), [(0, "blank video"), (250, "blinded by clutter")])
def test_video_that_can_show_no_ship_is_an_alarm(level, said):
    noise = np.random.default_rng(1).integers(0, 1 + level // 50, (23, 64), np.uint8)
    log = Log().watch(replace(block, cells=noise + level) for block in BAY.stream(5))
    assert [said in text for text in blindness(log)] == [True]
    assert not blindness(log.watch(BAY.stream(range(5, 14))))


def test_the_land_outlasts_a_restart_and_the_operator_may_acquire_a_ship_on_it(tmp_path):
    world = berth(1000, rows=184, cells=96)
    with contextlib.closing(Store(tmp_path)) as store:
        Log(store=store).watch(world.stream(12)).station.finish()
    with contextlib.closing(Store(tmp_path)) as store:
        log = Log(store=store).watch(world.stream(range(20, 23)))
        assert not log.finding.learning(log.radar) and not log.warnings and not log.states
        place = world.ships[0].way(0)
        with pytest.raises(UserError, match="outside the video"):
            log.finding.acquire(log.radar, 9000, 0)
        log.finding.acquire(log.radar, abs(place), np.angle(place, deg=True))
        log.watch(world.stream(range(23, 55)))
    last = log.states[-1]
    assert len({state.number for state in log.states}) == 1 and last.time_of_day - START_S > 130
    assert abs(polar(last.range_m, last.bearing) - place) < 40 and not last.misses


def advice(cost, seconds=10, rate=1.0):
    """A station needs `cost` seconds for each of the stream's, and can have `rate` of those a second."""
    pace, now, given, skipped = Pace(), 0.0, [], 0
    for time in np.arange(0, seconds, 0.1):
        now = max(now, time / rate)
        if pace.admits("radar", round(time * 1e9), now):
            pace.spend(cost / 10)
            now += cost / 10
        else:
            skipped += 1
        given.append(pace.advise(now))
    return set(given) - {None}, skipped, now - seconds / rate


def test_a_search_that_takes_too_long_is_coarsened_and_an_idle_one_refined():
    assert advice(0.3)[:2] == (set(), 0)
    assert advice(0.8)[:2] == ({Advice.COARSEN}, 0)
    assert advice(0.05, seconds=70)[:2] == ({Advice.REFINE}, 0)


def test_a_recording_that_is_piped_in_at_full_speed_is_not_coarsened():
    assert advice(0.1, seconds=100, rate=1000)[:2] == (set(), 0)


def test_video_is_passed_over_rather_than_searched_late():
    _, skipped, late_s = advice(2.0, seconds=60)
    assert skipped > 200 and late_s < 4
