"""AIS against real video: matches and alignment. And what a crowd of AIS ships costs, in CPU time."""

import dataclasses
import heapq
import time
from collections import Counter
from collections.abc import Iterator

import numpy as np

from benchmarks import trials
from benchmarks.parts import chosen_parts
from literadar.host.ais.fleet import MAX_SHIPS
from literadar.host.messages import Datagram, Message, Radials
from literadar.host.station.ships import Ships
from literadar.host.tracking import TrackState
from literadar.host.tracking.geodesy import KNOT
from tests.host.ais import air
from tests.host.detection.world import EAST_M, LAT, LON, NORTH_M, START_S, Log, arriving, polar
from tests.host.station.bench import Radar, ship

TURNED = 3, -7, 12


def _reports(rows: np.ndarray) -> Iterator[Datagram]:
    """From rows of MMSI, seconds, and metres north and east. The recording has no names, sizes or speeds."""
    for mmsi, seconds, north, east in rows[np.argsort(rows[:, 1])].tolist():
        hers = rows[rows[:, 0] == mmsi]
        times, first = np.unique(hers[:, 1], return_index=True)
        way = np.interp([seconds - 10, seconds + 10], times, hers[first, 2] + 1j * hers[first, 3])
        velocity = (way[1] - way[0]) / 20
        (line,) = air.said(
            type=1,
            mmsi=int(mmsi),
            lat=LAT + north / NORTH_M,
            lon=LON + east / EAST_M,
            speed=min(abs(velocity) / KNOT, 102),
            course=np.angle(velocity, deg=True) % 360,
            heading=511,
            second=int(START_S + seconds) % 60,
        )
        if seconds >= 0:
            yield arriving(seconds, f"{line}\r\n".encode())


def _arrival_ns(item: Datagram | Message | Radials) -> int:
    return (item if isinstance(item, Datagram) else item.datagram).time_ns or 0


def _tally(trial: trials.Trial, mmsis: list[int], states: list[TrackState], turned: float) -> Counter[str]:
    times, places, velocities, counts = map(np.array, zip(*trial.ships, strict=True))
    tally: Counter[str] = Counter()
    for state in states:
        if (seconds := state.time_of_day - START_S) < trial.first_turn * trial.period_s:
            continue
        then = np.arange(len(mmsis)), np.abs(times - seconds).argmin(1)
        velocity, place = velocities[then], polar(state.range_m, state.bearing - turned)
        near = np.abs(places[then] + velocity * (seconds - times[then]) - place) < trial.near_m
        error = np.abs(polar(state.speed_kn * KNOT, state.course - turned) - velocity)
        held = np.array(mmsis)[counts[then] & near & (error < np.maximum(2 * KNOT, 0.3 * np.abs(velocity)))]
        if len(held):
            tally.update(["held", "right" if state.mmsi in held else "wrong" if state.mmsi else "none"])
        if state.mmsi:
            tally.update(["named", "near" if near[mmsis.index(state.mmsi)] else "far"])
    return tally


def solent() -> None:
    print("\nThe Solent, with its video turned. Reports of a held ship, and all reports with an MMSI")
    if not trials.TURNS.exists():
        print(f"skipped: the recordings are not in {trials.TURNS}")
        return
    real, rows = trials.solent(), np.load(trials.TURNS / "solent.npz")["ais"]
    mmsis, reports = np.unique(rows[:, 0]).astype(int).tolist(), list(_reports(rows))
    print("Turned  Held  Her MMSI  Another's  Named  Over 200 m off  Bearing error  Range error, m  Ships")
    for turned in 0, *TURNED:
        trial = dataclasses.replace(real, video=np.roll(real.video, turned * real.video.shape[1] // 360, 1))
        log = Log(trial.cpa_m)
        ships = Ships(log.station)
        log.station.parts.add("the AIS reader", lambda ships=ships: ships)
        log.watch(heapq.merge(trial.stream(), reports, key=_arrival_ns))
        log.station.finish()
        tally = _tally(trial, mmsis, log.states, turned)
        found = ships.outlooks[log.radar].alignment.aligner.found
        print(
            f"{turned:5}° {tally['held']:5} {tally['right']:9} {tally['wrong']:10} {tally['named']:6}",
            f"{tally['far']:15}",
            f"{found.bearing:7.2f} ± {found.bearing_uncertainty:.2f} "
            f"{found.range_m:10.0f} ± {found.range_uncertainty_m:.0f} {found.ships:6}"
            if found
            else "not found",
        )


def crowd() -> None:
    print(f"\n{MAX_SHIPS:,} ships within 20 km, a quarter of them tracked: the station's CPU time for a turn")
    random = np.random.default_rng(1)
    ways = [ship(*random.uniform((0, 500, 0, 0), (360, 20_000, 360, 20))) for _ in range(MAX_SHIPS)]
    radar, turns = Radar(ways[::4]), 24
    sent = [list(each.between(0, turns * radar.period_s)) for each in air.fitted(*ways, every_s=10)]
    receiver = air.Replay([each for one in sent for each in one])
    for name, senders in ("without AIS", [radar]), ("with AIS", [radar, receiver]):
        with air.site(cpa=500, keep_all=False) as bench:
            start = time.process_time()
            bench.run(turns * radar.period_s, *senders)
            took_ms = (time.process_time() - start) / turns * 1000
            matched = sum(state.mmsi is not None for state in bench.station.tracks.values())
            print(f"{name:12} {took_ms:4.0f} ms, {matched} of {len(bench.station.tracks)} tracks matched")


if __name__ == "__main__":
    for part in chosen_parts(__doc__, {each.__name__: each for each in (solent, crowd)}):
        part()
