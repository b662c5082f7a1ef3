"""Whether a station can be left alone: soaks in fast time, kills, and the cost of ship against ship."""

import tempfile
import time
from collections import Counter
from pathlib import Path

from benchmarks.parts import chosen_parts
from literadar.host.tracking.encounters import passings
from tests.host.station.bench import Radar
from tests.host.station.kills import kill_again_and_again
from tests.host.station.soak import Soak, VideoRadar
from tests.host.station.test_encounters import traffic


def _soak(radar: Radar, hours: int, keep: str, sample_every: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        result = Soak(Path(folder), radar, keep).run(hours, sample_every)
    print(f"{'Hour':>8}{'Memory, MB':>12}{'Objects':>10}{'Files':>7}{'Disk, MB':>10}")
    for each in result.samples:
        print(f"{each.hour:8.1f}{each.memory_mb:12.1f}{each.objects:10,}{each.files:7}{each.disk_mb:10.1f}")
    print(f"Alarms due: {_listed(result.expected)}\nRaised:     {_listed(result.raised)}")


def _listed(counts: Counter[str]) -> str:
    return ", ".join(f"{number:,} {kind}" for kind, number in sorted(counts.items()))


def plots() -> None:
    print("\n30 days of plots at 12 rpm, with a recording of 5 MB")
    _soak(Radar(period_s=5), 30 * 24, "5MB", sample_every=72)


def video() -> None:
    print("\nAn hour of video, 512 radials of 512 cells at 24 rpm, with a recording of 50 MB")
    _soak(VideoRadar(), 1, "50MB", sample_every=1)


def kills() -> None:
    print("\n50 kills")
    with tempfile.TemporaryDirectory() as folder:
        tally = kill_again_and_again(Path(folder), times=50, seed=22)
    print(f"{tally.orders:,} orders kept whole, {tally.sent:,} messages, {tally.torn} torn files")
    print(f"The oldest message that was missing had been sent {tally.worst_loss_s:.2f} s before its kill")


def encounters() -> None:
    print("\nShip against ship, at two ships to a square kilometre: CPU time for a turn")
    for count in 100, 1000, 10_000:
        (places, velocities), start = traffic(count), time.process_time()
        found = passings(places, velocities, 100, 300)
        took_ms = (time.process_time() - start) * 1000
        print(f"{count:7,} ships, {len(found.pairs):6,} encounters: {took_ms:.0f} ms")


if __name__ == "__main__":
    for part in chosen_parts(__doc__, {each.__name__: each for each in (plots, video, kills, encounters)}):
        part()
