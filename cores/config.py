"""The pipeline's configuration and status, in the units that the gateware counts in.

Each entry becomes a signal of `RadarPipeline` and, in the SoC, a register of the same name.
The defaults are a working set-up for 16.667 MSPS.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntEnum

from litex.gen import LiteXModule
from migen import If, Signal

from literadar.cores.streams import AZIMUTH_BITS, OCTET_BITS, RANGE_BITS

CELL_SAMPLES_MAX = 1024
VIDEO_DELAY_BITS = 10
COUNTER_BITS = 24
BLANKING_SECTORS = 4
PLOT_HITS_BITS = 12
PLOT_LENGTH_MAX = 4096


class Reduce(IntEnum):
    PEAK = 0
    MEAN = 1
    FIRST = 2


class Rotation(IntEnum):
    CLOCKWISE = 0
    ANTICLOCKWISE = 1
    QUADRATURE = 2


class Block(IntEnum):
    LOW = 0
    MEDIUM = 1
    HIGH = 2


@dataclass(frozen=True)
class Field:
    name: str
    width: int
    description: str
    default: int = 0
    signed: bool = False


class Fields:
    """A signal for each field, as an attribute of the field's name."""

    def __init__(self, fields: Iterable[Field]) -> None:
        self.fields = tuple(dict.fromkeys(fields))
        self._signals = {
            field.name: Signal((field.width, field.signed), reset=field.default, name=field.name)
            for field in self.fields
        }

    def __getattr__(self, name: str) -> Signal:
        try:
            return self.__dict__["_signals"][name]
        except KeyError:
            raise AttributeError(f"no field is called {name}") from None


class Latch(LiteXModule):
    """Copy some fields of `config` to `held`, all on the cycle of `load`."""

    def __init__(self, config: Fields, fields: Iterable[Field], load: Signal) -> None:
        self.held = held = Fields(fields)

        # # #

        self.sync += If(load, [getattr(held, f.name).eq(getattr(config, f.name)) for f in held.fields])


def _pulse_input(name: str, least_width: int) -> list[Field]:
    return [
        Field(f"{name}_polarity", 1, f"1: {name} pulses are active low."),
        Field(f"{name}_width", VIDEO_DELAY_BITS, "Samples a level must last to count, from 1.", least_width),
        Field(
            f"{name}_delay",
            15 if name == "trigger" else VIDEO_DELAY_BITS,
            f"Samples. The pulse acts on the sample that is {name}_width + {name}_delay - video_delay "
            "after its leading edge.",
            5 - least_width,
        ),
        Field(f"{name}_holdoff", 31, "Samples after a pulse in which others are ignored; 1 µs or more.", 83),
    ]


SAMPLE_RATE = Field("sample_rate", 3, "Which of the build's sampling clocks runs, counted from the slowest.")
FRAMING = Field("framing", 1, "0: radial. 1: event, where every pulse cuts the message.")
ROTATION = Field("rotation", 2, "0: clockwise. 1: anticlockwise. 2: quadrature, bearing_b lagging clockwise.")
BEARING_EDGES = Field("bearing_edges", 1, "1: trailing edges are bearing steps too.")
TEST_PATTERN = Field("test_pattern", 1, "1: the test pattern replaces the pins.")
RANGE_START = Field("range_start", RANGE_BITS, "The first cell sent.")

# Changing one of these upsets the timing between pulses and video, so it needs `settle`.
INPUT = [
    SAMPLE_RATE,
    *_pulse_input("trigger", least_width=3),
    *_pulse_input("bearing", least_width=5),
    *_pulse_input("heading", least_width=5),
    Field("video_delay", VIDEO_DELAY_BITS, "Samples that the video waits for the pulse filters.", 5),
    TEST_PATTERN,
    ROTATION,
    BEARING_EDGES,
    Field("heading_length", 15, "Samples that a mark must outlast. It may be known later than it acts."),
]

PATTERN = [
    Field("pattern_period", 17, "Samples from one trigger of the test pattern to the next.", 8183),
    Field("acp_count", 17, "Bearing pulses a turn of the test pattern.", 4096),
]

GATE = [
    Field("invert", 1, "1: invert each sample."),
    Field("cell_samples", 11, f"Samples a cell, 1 to {CELL_SAMPLES_MAX}.", 1),
    Field("range_reduce", 2, "How samples make a cell. 0: peak. 1: mean, rounded down. 2: first."),
    RANGE_START,
    Field("range_cells", RANGE_BITS, "The most cells in a radial, from 1.", 4096),
    FRAMING,
]

AZIMUTH = [
    Field("bearing_step", 45, "2**48 // bearing pulses a turn.", 2**48 // 4096),
    Field("bearing_offset", AZIMUTH_BITS, "Added to every azimuth, in 360/65536 degrees."),
    Field("interpolate", 1, "1: interpolate between bearing pulses.", 1),
    Field("bearing_bridge", 1, "1: bridge a single missing bearing pulse.", 1),
    Field("heading_check", 1, "1: ignore a heading mark that is not due. 0: every mark resets.", 1),
    Field("require_heading", 1, "1: withhold video until a heading mark has fixed the azimuth.", 1),
    Field("heading_tolerance", 13, "A mark nearer than this to 0 moves nothing, in 360/65536 degrees."),
    Field("true_north", 1, "1: add the ship's heading, and withhold radials while there is none."),
    ROTATION,
    BEARING_EDGES,
    FRAMING,
]

# By the name with which a build includes or leaves out the stage. The defaults turn each one off.
STAGES = {
    "level": [
        Field("offset", 17, "Added to each cell, before the gain.", signed=True),
        Field("gain", 12, "In 1/256. The result is rounded down, and saturates.", 256),
        Field("threshold", 16, "Cells below it become 0."),
    ],
    "stc": [
        Field("stc_level", 16, "Codes taken off at range 0. Cell i loses stc_level * ramp(i)**2."),
        Field("stc_start", 24, "The ramp at the radial's first cell, in 2**-24."),
        Field("stc_slope", 24, "What the ramp falls by from cell to cell until it is 0, in 2**-24."),
    ],
    "interference": [Field("interference", 1, "1: remove echoes that appear on one trigger only.")],
    "cfar": [
        Field("cfar", 1, "1: zero each cell that is not above its neighbours' mean plus cfar_offset."),
        Field("cfar_window", 3, "Log2 of the cells averaged on each side, 1 to 5.", 4),
        Field("cfar_guard", 5, "Cells left out on each side of the one under test.", 4),
        Field("cfar_offset", 16, "Codes."),
    ],
    "blanking": [
        field
        for n in range(1, BLANKING_SECTORS + 1)
        for field in (
            Field(f"blank{n}_start", AZIMUTH_BITS, f"Where sector {n} begins, in 360/65536 degrees."),
            Field(f"blank{n}_span", AZIMUTH_BITS + 1, f"How far clockwise sector {n} reaches; 0 for none."),
        )
    ],
    "combine": [Field("combine", 5, "Triggers whose peak makes one radial, 1 to 16.", 1)],
    "compression": [Field("compression", 1, "1: zlib, for each message that shrinks.")],
    "plots": [
        Field("plots", 1, "1: send CAT 048 plots, and CAT 034 north markers and sectors. Needs framing 0."),
        Field("video", 1, "0: withhold the video, and send plots alone. Needs plots 1.", 1),
        Field("plot_port", 16, "The UDP port that plots go to, and come from.", 8600),
        Field("plot_threshold", 16, "A cell at or above it is a hit. From 1.", 1024),
        Field("plot_auto", 1, "1: a map that follows the clutter replaces plot_threshold."),
        Field("plot_min_cells", PLOT_HITS_BITS, "Fewer hits make no plot.", 4),
        Field("plot_min_range", RANGE_BITS, "The nearest cell that can be a hit, counted from range 0."),
        Field("plot_max_width", AZIMUTH_BITS, "In 360/65536 degrees, up to 32768.", 3641),
        Field("plot_ship_width", 32, "A wider echo is still a plot if its width times its RHO is less."),
        Field("plot_max_length", 13, f"Cells, 1 to {PLOT_LENGTH_MAX}.", 111),
        Field("plot_scale", 32, "The length of a cell in RHO's 1/256 NM, times 2**21.", 2_607_179),
    ],
}

MESSAGE = [
    Field("sac", 8, "System area code."),
    Field("sic", 8, "System identification code.", 1),
    Field("header", 1, "0: item 041, in femtoseconds. 1: item 040, in nanoseconds."),
    Field("cell_duration", 32, "CELL_DUR: cell_samples sampling periods, in the header's unit.", 60_000_000),
    Field("resolution", 3, "RES: 1 to 6 for 1, 2, 4, 8, 16 or 32 bits a cell.", 4),
    Field("block", 2, "0: item 050. 1: item 051. 2: item 052.", Block.MEDIUM),
    Field("max_frame", OCTET_BITS, "Longest data block in bytes: room for one video block, to 1472.", 1400),
    Field("send_time", 1, "1: messages carry item 140."),
    RANGE_START,
]

NETWORK = [
    Field("mac", 48, "This device's MAC address.", 0x02_4C_52_00_00_01),
    Field("local_ip", 32, "This device's IP address.", 0xC0A80132),
    Field("netmask", 32, "A dest_ip with all other bits set is a broadcast address.", 0xFFFFFF00),
    Field("dest_ip", 32, "Where messages go: unicast, multicast or broadcast.", 0xEFC00228),
    Field("dest_port", 16, "The UDP port that messages go to, and come from.", 8600),
    Field("gateway", 32, "The router for a unicast dest_ip outside the netmask; 0 for none."),
    Field("ttl", 8, "The time to live of what is sent to dest_ip.", 128),
]

COUNTERS = [
    Field(name, COUNTER_BITS, f"{description} Wraps.")
    for name, description in {
        "triggers": "Triggers: the sum of radials sent, shed, withheld and empty, and those still queued.",
        "bearings": "Bearing pulses.",
        "headings": "Heading marks, ignored ones included.",
        "pulses_ignored": "Pulses that fell in their input's hold-off.",
        "bearings_bridged": "Missing bearing pulses that were bridged.",
        "headings_ignored": "Heading marks that were not due.",
        "radials_sent": "Triggers whose video went on to be sent.",
        "radials_shed": "Radials lost whole: to overload, while settling, or with no destination to reach.",
        "radials_overflowed": "Those of radials_shed for which the buffer had no room.",
        "radials_withheld": "Radials not sent because their bearing was not known, or with video 0.",
        "radials_empty": "Triggers followed by another before their first cell.",
        "radials_truncated": "Radials sent without their far end, being longer than the buffer.",
        "messages_sent": "Video messages.",
        "plots_sent": "Plots.",
        "plots_oversized": "Echoes that were too wide or too long.",
        "plots_lost": "Echoes given up: for want of room or of a destination, or at a lost radial.",
    }.items()
]

MEASUREMENTS = [
    Field("located", 1, "1: a heading mark has fixed the azimuth."),
    Field("azimuth", AZIMUTH_BITS, "Where the antenna points, from the heading mark, in 360/65536 degrees."),
    Field("trigger_period", 24, "System cycles between the last two triggers; 0 if unknown or too long."),
    Field("bearing_period", 26, "System cycles a bearing step; 0 if unknown or too long."),
    Field("turn_period", 32, "System cycles between the last two heading marks; 0 if unknown or too long."),
    Field("turn_pulses", 18, "Steps between the last two heading marks; 0 if passed in opposite ways."),
    Field("video_min", 16, "The least ADC code between the last two writes to video_snapshot."),
    Field("video_max", 16, "The greatest ADC code between the last two writes to video_snapshot."),
    Field("plot_threshold_min", 16, "With plot_auto, the least threshold of the last turn; 0 until then."),
    Field("plot_threshold_max", 16, "And the greatest."),
    Field("time_of_day", 24, "1/128 s since midnight."),
]
