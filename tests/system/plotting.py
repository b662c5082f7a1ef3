"""Play a picture at the pins, and hold the plots on the wire against it. The benchmark shares this."""

from dataclasses import dataclass

import numpy as np

from tests.cores.plots.model import TURN, echoes, pair_up, reportable
from tests.cores.plots.threshold_model import Thresholds
from tests.cores.processing.stage_bench import COAST
from tests.system.rig import Rig, steady_radar

FURUNO = COAST.with_name("furuno_raw.npz")
ADC_BITS = 14
LIGHT_M_NS = 0.299792458
LEAST_FRAME_BYTES = 84  # With preamble, FCS and gap: each report is shorter than Ethernet's least frame.
THETA_SLACK = 1.6  # In 360/65536 degrees: START_AZ is rounded up, and THETA to the nearest.


@dataclass
class Sweep:
    """`codes[radials, cells]`, a radial each `period_ns` and `count` of them a turn, clockwise from north."""

    codes: np.ndarray
    count: int
    period_ns: int

    def start(self, link=1000, **settings):
        cells = self.codes.shape[1]
        rig = Rig(link, acp_count=self.count, range_cells=cells, plots=True, **settings)
        rig.start(steady_radar(self.codes, self.period_ns, acp_count=self.count))
        return rig

    def play(self, link=1000, **settings):
        rig = self.start(link, **settings)
        rig.finish()
        return rig

    @property
    def azimuths(self):
        return np.arange(len(self.codes)) * TURN / self.count


def codes_of(video):
    """An 8-bit picture as the ADC gives it."""
    return np.asarray(video, np.int64) << ADC_BITS - 8


def cell_m(rig):
    return float(rig.sample_ns) * LIGHT_M_NS / 2


def number(rig, key):
    return float(rig.get(key).split()[0])


def thresholds(rig, codes, azimuths):
    if rig.get("plot_threshold") != "auto":
        return number(rig, "plot_threshold")
    return np.array(Thresholds(ADC_BITS).of(codes, np.ceil(azimuths)))


def expected(rig, codes, azimuths, span):
    """What `scipy.ndimage` finds by the rig's settings, without the echoes that are still open at the end."""
    metres = cell_m(rig)
    nearest = np.ceil(number(rig, "plot_min_range") / metres)
    least = number(rig, "plot_min_cells")
    found = echoes(codes, azimuths, span, thresholds(rig, codes, azimuths), min_range=nearest, min_hits=least)
    widest, longest = number(rig, "plot_max_width") * TURN / 360, number(rig, "plot_max_length") / metres
    ship_cells = number(rig, "plot_ship_width") / metres
    kept = reportable(found, least, widest, longest, ship_cells)
    return [echo for echo in kept if echo.last_row < len(codes) - 1]


def paired(rig, found):
    return pair_up([(plot.rho, plot.theta) for plot in rig.plots], found, cell_m(rig), THETA_SLACK)


def assert_exact(rig, sweep, codes=None):
    """Return the echo of each plot. `codes` is what the stages make of the sweep, if any is on."""
    found = expected(rig, sweep.codes if codes is None else codes, sweep.azimuths, TURN / sweep.count)
    pairs = paired(rig, found)
    assert None not in pairs, f"{pairs.count(None)} of {len(pairs)} plots lie where there is no echo"
    assert len(pairs) == len(found) == rig.peek("plots_sent") and rig.peek("plots_lost") == 0
    return pairs


def latencies_ns(rig, sweep):
    """Of each plot, from the last sample of the radial that closes its echo."""
    closing_rows = np.array([echo.last_row + 1 for echo in assert_exact(rig, sweep)])
    closed_ns = closing_rows * sweep.period_ns + sweep.codes.shape[1] * float(rig.sample_ns)
    return np.array([plot.time_ns for plot in rig.plots]) - closed_ns


def sparse_ships(rng, rows, cells, count):
    """Ragged echoes of up to 6 radials by 12 cells, on noise below the default threshold."""
    codes = rng.integers(0, 4096, (rows, cells))
    for row, cell in zip(rng.integers(0, rows - 6, count), rng.integers(0, cells - 12, count), strict=True):
        ship = codes[row : row + rng.integers(1, 7), cell : cell + rng.integers(1, 13)]
        ship[:] = rng.integers(3000, 2**ADC_BITS, ship.shape)
    return codes
