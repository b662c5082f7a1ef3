"""What flows between the parts of the plot extractor.

A *run* is a row of hits in one radial. A *cluster* is the runs of two consecutive radials that touch one
another. Each cluster gets the next *tag*, which is its place in the table of echoes.
"""

from enum import IntEnum

from literadar.cores.config import PLOT_HITS_BITS, PLOT_LENGTH_MAX
from literadar.cores.streams import AZIMUTH_BITS, Layout

POSITION_BITS = 16  # Cells from the radial's first.
FARTHEST = 2**POSITION_BITS - 1
LENGTH_BITS = PLOT_LENGTH_MAX.bit_length()
FULL_HITS_BITS = 20  # An echo that outweighs 2**20 hits at full scale is oversized.
AGE_BITS = 8  # In 1/128 s.
TIME_BITS = 24

RADIAL: Layout = [
    ("azimuth", AZIMUTH_BITS),
    ("span", AZIMUTH_BITS),
    ("time", TIME_BITS),
    ("apart", 1),  # It does not touch the radial before.
    ("jumped", 1),  # If so, the antenna has not turned meanwhile: the azimuth was set anew.
    ("blind", 1),  # Radials are missing before it, so the echoes on both sides are incomplete.
]

EXTENT: Layout = [
    ("near", POSITION_BITS),
    ("beyond", POSITION_BITS),  # The first cell past it.
    ("spoiled", 1),  # Hits may be missing from it.
]


class Verdict(IntEnum):
    """What an echo is to become, if the next radial adds nothing to it."""

    NOTHING = 0
    PLOT = 1
    LOST = 2


def run_sums_layout(width: int) -> Layout:
    weight = width + LENGTH_BITS - 1
    return [("weight", weight), ("range_moment", weight + POSITION_BITS), ("peak", width)]


def echo_layout(width: int) -> Layout:
    """Azimuths and `age` count from the echo's latest radial, so north and midnight are nothing special."""
    weight = width + FULL_HITS_BITS
    return [
        *EXTENT,
        ("weight", weight),
        ("range_moment", weight + POSITION_BITS),
        ("azimuth_moment", weight + AZIMUTH_BITS),  # Two's complement.
        ("left", AZIMUTH_BITS),  # How far it reaches anticlockwise.
        ("right", AZIMUTH_BITS),
        ("age", AGE_BITS),
        ("peak", width),
        ("hits", PLOT_HITS_BITS + 1),  # The top bit stays set.
        ("oversized", 1),
    ]


def plot_layout(width: int) -> Layout:
    return [
        ("rho", 16),  # 1/256 NM.
        ("theta", AZIMUTH_BITS),
        ("width", AZIMUTH_BITS),
        ("length", LENGTH_BITS),  # Cells.
        ("peak", width),
        ("time", TIME_BITS),  # When the beam was half-way across.
        ("swept", 1),  # No plot: the beam was at `theta` at `time`, and all echoes that it had left are out.
        ("apart", 1),  # With `swept`: it came there across a gap.
        ("jumped", 1),  # With `apart`: the gap is not one that the antenna turned through.
    ]


class Kind(IntEnum):
    PLOT = 0
    SECTOR = 1
    NORTH = 2


# One message, in the units of the wire.
REPORT: Layout = [
    ("kind", 2),
    ("rho", 16),
    ("theta", 16),
    ("width", 8),
    ("amplitude", 7),
    ("reversed", 1),  # Of a north marker: the beam has turned back since the last one.
    ("uneven", 1),  # Or it has crossed a gap.
    ("time", TIME_BITS),
]
