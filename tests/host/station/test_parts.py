"""A part that crashes raises an alarm, stops no other, and is started again."""

import threading

import pytest

from literadar.host.station import watch as watching
from literadar.host.station.health import faults
from literadar.host.station.part import Part
from literadar.host.station.watch import Watch
from tests.host.running import PATIENCE_S
from tests.host.station.bench import START_UTC, Bench, Radar, collider, datagram


def fragile(station, until_s, made):
    class Fragile(Part):
        def __init__(self):
            made.append(station.clock.now)

        def tick(self):
            if 10 < station.clock.now < until_s:
                raise ZeroDivisionError("oops")

    return Fragile


def test_a_part_is_started_again_ever_more_slowly_under_one_alarm():
    with Bench(cpa=500) as bench:
        bench.station.parts.add("the fragile part", fragile(bench.station, 40, made := []))
        bench.run(45, radar := Radar([collider()]))
        assert sorted(bench.standing()) == ["cpa", "crash"]
        assert "The fragile part has crashed (ZeroDivisionError: oops)" in faults(bench.station)[0]
        bench.run(60, radar)
        assert made == pytest.approx([0, 11.5, 13.5, 17.5, 25.5, 41.5], abs=0.6)
        assert [each for each in bench.changes() if "crash" in each] == ["crash raised", "crash cleared"]


def test_without_supervision_a_crash_is_the_caller_s():
    with pytest.raises(ZeroDivisionError), Bench(supervised=False) as bench:
        bench.station.parts.add("the fragile part", fragile(bench.station, 40, []))
        bench.run(20)


def test_a_tracker_that_crashes_is_replaced_and_the_danger_is_found_again():
    with Bench(cpa=500) as bench:
        bench.run(60, radar := Radar([collider()]))
        bench.station.tracker.take = None
        with Watch(bench.station) as watch:
            watch.feed(datagram(next(radar.between(60, 61))[1], START_UTC + 60))
            assert "The tracker has crashed" in watch.ask(faults).result(PATIENCE_S)[0]
        bench.run(60, radar)
        assert sorted(bench.standing()) == ["cpa", "crash", "target_lost"]
        first, second = (
            event.cause.target
            for event in bench.events
            if event.state == "raised" and event.cause.kind == "cpa"
        )
        assert first != second


def test_a_station_that_hangs_is_not_healthy(monkeypatch):
    with Bench() as bench:
        bench.run(10, Radar())
        hung, free = threading.Event(), threading.Event()
        monkeypatch.setattr(watching, "STALLED_S", 10 * PATIENCE_S)
        with Watch(bench.station) as watch:
            assert not watch.faults()
            watch.ask(lambda station: hung.set() or free.wait(PATIENCE_S))
            assert hung.wait(PATIENCE_S)
            monkeypatch.setattr(watching, "STALLED_S", 0)
            assert watch.faults() == ["The station does not answer."]
            free.set()
