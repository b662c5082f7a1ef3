"""The simulated SoC's line rate, overload and latency, a whole 2 s turn, and the simulator's speed.

Every message is held against the tests' model, and a wrong one ends the run. The turn takes some minutes.
"""

import time

from benchmarks.parts import chosen_parts
from tests.system import loads
from tests.system.audit import AuditedRig
from tests.system.radar import Radar, noise_video

LOADS = {
    "65 MSPS, 16 bit, 7,040 cells, 124.5 µs": (loads.GIGABIT, 400),
    "the same, 1,245 µs": (loads.FAST_ETHERNET, 40),
    "150 MSPS, 8 bit, 4,096 cells, 2,037 Hz": (loads.FAST_ADC, 40),
    "65 MSPS, 16 bit, 7,040 cells, 108.4 µs": (loads.SATURATING, 400),
    "16.667 MSPS, 16 bit, 8,180 cells, 491 µs": (loads.BENCH_ON_100, 200),
    "16.667 MSPS, 16 bit, 16,384 cells, 1 ms": (loads.LONGEST_ON_100, 100),
}
SPEED_RUN_NS = 5_000_000


def rate() -> None:
    print("\nLoads, in Mbit/s and radials. Every radial sent is whole and exact.")
    print(" " * 42 + "  link  offered  triggers  sent  shed  in a row  wire busy")
    for name, (load, radials) in LOADS.items():
        outcome = load.play(radials)
        counts = outcome.rig.counts
        assert (counts["radials_sent"], counts["radials_shed"]) == (
            len(outcome.audit.triggers),
            len(outcome.audit.lost),
        )
        print(
            f"{name:42}{load.link:6}{outcome.offered_mbps:9.1f}{counts['triggers']:10}{counts['radials_sent']:6}"
            f"{counts['radials_shed']:6}{outcome.most_shed_in_a_row:10}{outcome.busy:11.2%}"
        )


def latency() -> None:
    print("\nThe worst time from a message's last sample to its first bit on an idle link, in µs")
    print(f"{'MSPS':>8}{'1000 Mbit/s':>13}{'100 Mbit/s':>13}")
    for settings in loads.EVERY_RATE:
        worst = (loads.worst_latency_ns(link, **settings) / 1000 for link in (1000, 100))
        print(f"{settings['sample_rate'] / 1e6:8.3f}" + "".join(f"{us:13.2f}" for us in worst))


def speed() -> None:
    print("\nThe simulator, in millions of system cycles a second of CPU time, best of 3")
    cases = {
        "default settings, 100 Mbit/s": loads.Load(100, 4096, loads.BENCH_PERIOD_NS, {}),
        "default settings, gigabit": loads.Load(1000, 4096, loads.BENCH_PERIOD_NS, {}),
        "905 Mbit/s at 65 MSPS": loads.GIGABIT,
        "150 MSPS": loads.FAST_ADC,
    }
    for name, load in cases.items():
        rig = AuditedRig(load.link, range_cells=load.cells, **load.settings)
        rig.start(Radar.steady(noise_video(61, load.cells), load.period_ns, 1000))
        cycles = SPEED_RUN_NS * rig.facts.sys_rate / 1e9
        print(f"{name:32}{cycles / min(_cpu_seconds(rig) for _ in range(3)) / 1e6:6.2f}")


def _cpu_seconds(rig: AuditedRig) -> float:
    start = time.process_time()
    rig.run_for(SPEED_RUN_NS)
    return time.process_time() - start


def turn() -> None:
    print("\nThe published bench with profile reference, from one heading mark to the next")
    rig = AuditedRig(profile="reference")
    radar = loads.published_bench(2_001_000_000)
    start = time.process_time()
    rig.start(radar)
    for tenth in range(1, 11):
        rig.run_until(tenth * 200_000_000)
        print(f"{tenth * 10:4} %, {len(rig.frames):,} frames")
    audit = rig.finish()
    counts = rig.counts
    assert audit.triggers == list(range(len(radar.trigger))) and not counts["radials_shed"]
    print(
        f"{counts['triggers']:,} triggers, {counts['bearings']:,} bearing pulses, "
        f"{counts['headings']} marks: {audit.cells:,} cells in {len(audit.sent):,} messages, "
        f"none lost or wrong, in {time.process_time() - start:.0f} s of CPU time"
    )


if __name__ == "__main__":
    for part in chosen_parts(__doc__, {"rate": rate, "latency": latency, "speed": speed, "turn": turn}):
        part()
