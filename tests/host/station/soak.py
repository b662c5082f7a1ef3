"""A station left alone in fast time, while radars, instruments and plotters come and go.

Each hour has its script, so it is known which alarms there must be.
"""

import contextlib
import gc
import json
import os
import random
import socket
from collections import Counter
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from literadar.host.archive.limits import Keep
from literadar.host.display.scene import scene_in
from literadar.host.links.endpoint import Endpoint
from tests.host import build
from tests.host.station.bench import KN, START_UTC, Bench, Radar, datagram, ship

HOUR_S = 3600
DEPTH = b"$SDDPT,3.6,0.0*52\r\n"


@dataclass
class Sample:
    hour: float
    memory_mb: float
    objects: int
    files: int
    disk_mb: float


@dataclass
class Result:
    expected: Counter = field(default_factory=Counter)
    raised: Counter = field(default_factory=Counter)
    samples: list = field(default_factory=list)


class VideoRadar(Radar):
    """Noise and the ships' echoes, in 512 radials of 512 cells of 10 m."""

    def _turn(self, start, start_utc):
        rng = np.random.default_rng(round(start / self.period_s))
        picture = rng.rayleigh(12, (512, 512)).astype(np.uint8)
        for place in (
            each(start + self.period_s * (np.angle(each(start)) / (2 * np.pi) % 1)) for each in self.ships
        ):
            row, cell = round(np.angle(place) / (2 * np.pi) * 512), round(abs(place) / 10)
            picture[np.arange(row - 1, row + 2) % 512, cell - 1 : cell + 2] = 220
        if self.summary:
            yield start, build.summary(self.summary, self.source)
        for row, cells in enumerate(picture):
            time, index = start + self.period_s * row / 512, round(start / self.period_s) * 512 + row
            stamp = round((start_utc + time) * 128) % (86_400 * 128)
            record = dict(
                index=index, az=(128 * row, 128 * row + 128), cell_fs=66_712_819, source=self.source
            )
            yield time, build.video(cells, octets=cells.tobytes(), time=stamp, **record)


class Soak:
    def __init__(self, folder: Path, radar: Radar, keep, seed=1):
        self._folder, self._radar, self._rng = folder, radar, random.Random(seed)
        self.result, self._open, self._heard = Result(), {}, b""
        self._plotters = []
        ttm, events = (Endpoint("tcp", "127.0.0.1", _free_port()) for _ in range(2))
        self._ttm = ttm.address
        self._multiplexer = socket.create_server(("127.0.0.1", 0))
        self._multiplexer.setblocking(False)
        self._bench = Bench(
            keep_all=False,
            position=(54, 7),
            bearings="true",
            nmea=(Endpoint("tcp", *self._multiplexer.getsockname()),),
            cpa=300,
            ttm_links=(ttm,),
            ttm_limit=99,
            nmea_alarms=True,
            events=(events,),
            state=folder / "state",
            record=folder / "recording",
            keep=(Keep.parse(keep),),
        )
        self._events = socket.create_connection(events.address)
        self._events.setblocking(False)

    def run(self, hours, sample_every=1):
        with self._multiplexer, self._events, self._bench:
            for hour in range(hours):
                self._hour(hour, sample=(hour + 1) % sample_every == 0)
        for plotter in self._plotters:
            plotter.close()
        assert all(kind == "radar_silent" for kind in self._open.values()), (
            "only visitors may be missed still"
        )
        return self.result

    def _hour(self, hour, sample):
        bench, radar, expected = self._bench, self._radar, self.result.expected
        end = bench.now + HOUR_S
        self._play(200, radar)

        # A ship passes 150 m off, and is out of the radar's sight 1.2 km further on.
        course, abeam_at, knots = self._rng.uniform(0, 360), bench.now + 200, 18
        abeam = ship(course + 90, 150, course, knots)
        self._play(200 + 1200 / (knots * KN), replace(radar, ships=[lambda time: abeam(time - abeam_at)]))
        self._play(120, radar)
        self._play(30, replace(radar, summary=b"Pier; ALARM: trigger lost"))
        self._play(30, replace(radar, summary=b"Pier"))
        expected.update(["cpa", "device"])
        if hour % 6 == 0:  # A visitor, which never comes back.
            visitor = Radar(
                period_s=radar.period_s, source=(9, hour % 251), sender=(f"10.0.{hour % 249}.1", 8600)
            )
            self._play(60, radar, visitor)
            self._play(60, radar)
            expected["radar_silent"] += 1
        self._play(self._rng.uniform(60, 1200))
        expected["radar_silent"] += 1
        bench.acknowledge()
        while (left := end - bench.now) > 0:
            self._play(min(left, 300), radar)
            if sample and (isinstance(radar, VideoRadar) or bench.now >= end):
                self._sample()

    def _play(self, seconds, *radars):
        bench = self._bench
        for plotter in self._plotters[: self._rng.randrange(3)]:  # Some hang up. None ever reads.
            self._plotters.remove(plotter)
            plotter.close()
        if len(self._plotters) < 4:
            self._plotters.append(socket.create_connection(self._ttm))
        with contextlib.suppress(BlockingIOError), self._multiplexer.accept()[0] as link:
            link.send(DEPTH)
        sounder = f"10.1.{self._rng.randrange(256)}.{self._rng.randrange(256)}", 10110
        bench.station.feed(datagram(DEPTH, START_UTC + bench.now, sounder))
        for _ in range(
            pieces := int(seconds // 20) + 1 if radars and isinstance(radars[0], VideoRadar) else 1
        ):
            bench.run(seconds / pieces, *radars, step_s=self._radar.period_s)
        for radar in bench.station.radars.values():
            json.dumps(scene_in(bench.station, radar.key))
        self._read_events()

    def _read_events(self):
        """Each alarm is raised once, and cleared once."""
        try:
            for _ in range(100):
                self._heard += self._events.recv(1 << 16)
        except BlockingIOError:
            pass
        *lines, self._heard = self._heard.split(b"\n")
        for event in map(json.loads, lines):
            assert (event["id"] in self._open) == (event["state"] != "raised"), event
            if event["state"] == "raised":
                self.result.raised[event["kind"]] += 1
                assert event["id"] == self.result.raised.total(), event
                self._open[event["id"]] = event["kind"]
            elif event["state"] == "cleared":
                del self._open[event["id"]]

    def _sample(self):
        gc.collect()
        pages = int(Path("/proc/self/statm").read_text().split()[1])
        self.result.samples.append(
            Sample(
                hour=self._bench.now / HOUR_S,
                memory_mb=pages * os.sysconf("SC_PAGE_SIZE") / 1e6,
                objects=len(gc.get_objects()),
                files=len(os.listdir("/proc/self/fd")) - len(self._plotters),
                disk_mb=sum(map(_size, self._folder.rglob("*"))) / 1e6,
            )
        )


def _size(path):
    try:
        return path.stat().st_size if path.is_file() else 0
    except FileNotFoundError:  # The recorder has just deleted it.
        return 0


def _free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]
