"""The simulated SoC's plots: how many a second, how soon, through what overload, and on real video.

But for the part `ships`, every plot is held against `scipy.ndimage`, and a wrong one ends the run.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from benchmarks.parts import chosen_parts
from literadar.sim.world.harbour import harbour
from tests.cores.plots.model import RHO_M, TURN
from tests.cores.processing.stage_bench import COAST
from tests.system import loads
from tests.system.plotting import (
    FURUNO,
    LEAST_FRAME_BYTES,
    LIGHT_M_NS,
    Sweep,
    assert_exact,
    codes_of,
    latencies_ns,
    sparse_ships,
)
from tests.system.rig import Rig, steady_radar

COAST_RANGE_M, COAST_HEADING, COAST_TURN_S = 25_465, 296.0, 2.5


def _most(holds: Callable[[int], bool], low: int, high: int, step: int) -> int:
    """From `low` to `high`, by bisection."""
    while high - low > step:
        middle = (low + high) // 2
        low, high = (middle, high) if holds(middle) else (low, middle)
    return low


def rate() -> None:
    print("\nThe most plots a second, of 12,000 with none lost: 100 echoes of 2 x 2 cells each third radial")
    codes = np.zeros((360, 404), int)
    for row, cell in np.ndindex(2, 2):
        codes[row::3, 2 + cell : 402 : 4] = 9000

    def play(link: int, plots_a_second: int) -> tuple[Rig, Sweep]:
        sweep = Sweep(codes, 4096, round(100 / 3 * 1e9 / plots_a_second))
        return sweep.play(link, video=False, sample_rate="40M"), sweep

    def most(link: int, low: int, high: int) -> int:
        found = _most(lambda rate: not play(link, rate)[0].peek("plots_lost"), low, high, low // 20)
        assert_exact(*play(link, found))
        return found

    print(f"  100 Mbit/s{most(100, 120_000, 200_000):12,}")
    print(f" 1000 Mbit/s{most(1000, 800_000, 2_080_000):12,}")


def latency() -> None:
    print("\nFrom the last sample of the radial that closes an echo to its plot's first bit, in µs")
    sweep = Sweep(sparse_ships(np.random.default_rng(3), 300, 400, 150), 4096, 100_000)
    for link in (100, 1000):
        delays = latencies_ns(sweep.play(link, video=False), sweep) / 1000
        print(f"{link:6} Mbit/s: median {np.median(delays):.1f}, worst {delays.max():.1f} of {len(delays)}")


def overload() -> None:
    print("\nVideo offered to the 100 Mbit/s link, at 65 MSPS and 16 bits over the whole period")
    print(f"{'cells':>8}{'Mbit/s':>8}{'radials sent':>14}{'truncated':>11}{'plots':>7}{'lost':>6}")
    for cells in (2048, 8180, 16_384, 32_000):
        period_ns = round(cells * 1000 / 65) + 200
        sweep = Sweep(sparse_ships(np.random.default_rng(cells), 60, cells, 300), 4096, period_ns)
        rig = sweep.play(100, **loads.GIGABIT.settings)
        assert_exact(rig, sweep)
        counts = rig.counters
        print(
            f"{cells:8}{cells * 16_000 / period_ns:8.0f}{counts['radials_sent']:8} of 60"
            f"{counts['radials_truncated']:11}{counts['plots_sent']:7}{counts['plots_lost']:6}"
        )


def video() -> None:
    print("\nWhole turns with `video off`. Every plot is scipy's, and the load is for a turn in 2.5 s")
    print(
        f"{'':12}{'threshold':>10}{'plots':>7}{'oversized':>11}{'kbit/s of ASTERIX':>19}{'on Ethernet':>13}"
    )
    scenes = {"harbour": codes_of(harbour(2048, 1024).video)}
    if COAST.exists():
        scenes |= {
            "HALO": codes_of(np.load(COAST)["video"]),
            "Furuno": np.load(FURUNO)["video"].astype(int) << 2,
        }
    for name, codes in scenes.items():
        sweep = Sweep(np.vstack([codes, np.zeros_like(codes[:1])]), len(codes), 27_000)
        for threshold in (1024, 4096, 8192, 12_288):
            rig = sweep.play(video=False, sample_rate="40M", plot_threshold=threshold)
            assert_exact(rig, sweep)
            octets = sum(len(report.block) for report in rig.reports)
            kbps = (
                count * 8 / COAST_TURN_S / 1000 for count in (octets, len(rig.reports) * LEAST_FRAME_BYTES)
            )
            print(f"{name:12}{threshold:10}{len(rig.plots):7}{rig.peek('plots_oversized'):11}", end="")
            print("{:19.1f}{:13.1f}".format(*kbps))


def _places(ranges_m: NDArray, degrees: NDArray) -> NDArray:
    return ranges_m * np.exp(1j * np.radians(degrees))


def _on_land(codes: NDArray, ranges_m: NDArray, bearings: NDArray) -> NDArray:
    """Which places lie in an echo that is longer than the default `plot_max_length`."""
    cell_m = COAST_RANGE_M / codes.shape[1]
    labels, _ = ndimage.label(codes > 0, np.ones((3, 3)))
    lengths_m = [0, *((cells.stop - cells.start) * cell_m for _, cells in ndimage.find_objects(labels))]
    rows = np.round((bearings - COAST_HEADING) / 360 * len(codes)).astype(int) % len(codes)
    return np.take(lengths_m, labels[rows, (ranges_m / cell_m).astype(int)]) > 1000


def ships() -> None:
    print("\nThe HALO turn's AIS ships, with the default settings. The video plays at its true pace")
    if not COAST.exists():
        print(f"skipped: {COAST.name} is not here")
        return
    table = np.genfromtxt(COAST.with_suffix(".ships.csv"), delimiter=",", names=True)
    ranges_m, bearings = table["range_m"], table["true_bearing"]
    codes = codes_of(np.load(COAST)["video"])
    cell_ns = COAST_RANGE_M / codes.shape[1] / LIGHT_M_NS * 2
    rig = Rig(acp_count=len(codes), range_cells=0, plots=True, video=False)
    rig.play(steady_radar(codes, round(cell_ns * codes.shape[1]) + 1000, len(codes) + 1, len(codes), cell_ns))

    rho, theta = np.array([(plot.rho, plot.theta) for plot in rig.plots]).T
    plots = _places(rho * RHO_M, theta * 360 / TURN + COAST_HEADING)
    misses_m = np.abs(_places(ranges_m, bearings)[:, None] - plots)
    print(
        f"{len(plots)} plots and {len(table)} ships, of which {table['echo'].sum():.0f} have video near them"
    )
    print(f"{_on_land(codes, ranges_m, bearings).sum():4} lie inside the echo of land")
    for within_m in (100, 250, 500):
        print(f"{(misses_m.min(axis=1) <= within_m).sum():4} have a plot within {within_m} m")
    near, nearest = misses_m.min(axis=1) <= 500, plots[misses_m.argmin(axis=1)]
    farther_m = np.median((ranges_m - np.abs(nearest))[near])
    clockwise = np.median(np.angle(_places(ranges_m, bearings) / nearest, deg=True)[near])
    print(f"The median of those lies {farther_m:.0f} m beyond its plot, and {clockwise:.2f}° clockwise of it")
    aligned_m = np.abs(_places(ranges_m - farther_m, bearings - clockwise)[:, None] - plots)
    print(f"{(aligned_m.min(axis=1) <= 100).sum():4} have a plot within 100 m once that is taken out")


if __name__ == "__main__":
    parts = {"rate": rate, "latency": latency, "overload": overload, "video": video, "ships": ships}
    for part in chosen_parts(__doc__, parts):
        part()
