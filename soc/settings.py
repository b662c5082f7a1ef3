"""Every setting, defined once. The firmware's table, the host's checks and docs/settings.md come from here.

Saved settings name a setting by its tag and leave out those at their default. So a tag is never changed or
used again, and neither a default nor the way that a value is held may change.
"""

from dataclasses import dataclass

from literadar.soc.setting_kinds import (
    QUARTER_SCALE,
    Address,
    CellDuration,
    Cells,
    Choice,
    Codes,
    CodesOrAuto,
    Delay,
    Gateway,
    Holdoff,
    Kind,
    Mac,
    Netmask,
    Number,
    PortOrOff,
    Position,
    PowerOfTwo,
    Rate,
    SecondPort,
    Sector,
    Switch,
    Talker,
    Text,
    Time,
)

NOT_SAVED = 0


@dataclass(frozen=True)
class Setting:
    tag: int
    name: str
    kind: Kind
    default: str  # As it would be typed.
    help: str
    stage: str | None = None  # The processing stage that a build must have for any other value.


def _pulse_input(tag: int, name: str, width_ns: int, widest_ns: int = 5000) -> list[Setting]:
    polarity = Choice(("high", "low"), (("positive", "negative"), ("rising", "falling")))
    width = Number(0, widest_ns, "ns")
    return [
        Setting(tag, f"{name}_polarity", polarity, "high", "The input's level during a pulse"),
        Setting(tag + 1, f"{name}_width", width, str(width_ns), "Pulses shorter than this never count"),
        Setting(tag + 2, f"{name}_holdoff", Holdoff(), "5", "Pulses this soon after another are ignored"),
    ]


_ROTATION = Choice(
    ("clockwise", "anticlockwise", "quadrature"),
    (("cw", "ccw", "encoder"), ("clockwise", "counterclockwise", "quadrature")),
)
_COMPRESSION = Choice(("none", "zlib"), (Switch.words, *Switch.synonyms))

# fmt: off
GROUPS = {
    "Range": [
        Setting(1, "sample_rate", Rate(), "16666667",
                "The ADC's clock"),
        Setting(2, "cell_duration", CellDuration(1, 61_440, "ns", decimals=3), "sample",
                "The length of a cell, rounded to whole samples"),
        Setting(3, "range_reduce", Choice(("peak", "mean", "first")), "peak",
                "How samples make a cell"),
        Setting(4, "range_start", Cells(0, 1_000_000, "cells"), "0",
                "The first cell sent"),
        Setting(5, "range_cells", Cells(0, 3_000_000, "cells"), "4096",
                "Cells in a radial; 0 runs to the next trigger"),
        Setting(6, "range_limit", Delay(1, 20_000, "us"), "4000",
                "With range_cells 0, where a radial ends if no trigger follows"),
        Setting(7, "trigger_delay", Delay(-1000, 100_000, "ns"), "0",
                "From the trigger's edge to range 0, to the nearest sample"),
    ],
    "Azimuth": [
        Setting(8, "acp_count", Number(16, 65_536, "pulses"), "4096",
                "Bearing pulses a turn, or the edges that count"),
        Setting(55, "rotation", _ROTATION, "clockwise",
                "How the antenna turns; quadrature reads that from the pin bearing_b"),
        Setting(56, "bearing_edges", Choice(("leading", "both")), "leading",
                "Which edges count; both suits a square wave. Quadrature counts all"),
        Setting(9, "bearing_offset", Number(-360, 360, "degrees", decimals=3), "0",
                "Added to every azimuth, to align north"),
        Setting(10, "interpolate", Switch(), "on",
                "Interpolate the azimuth between bearing pulses"),
        Setting(11, "bearing_bridge", Switch(), "on",
                "Make up for a single missing bearing pulse, except in quadrature"),
        Setting(12, "heading_check", Switch(), "on",
                "Ignore a heading mark that is not due, unless it comes again"),
        Setting(57, "heading_tolerance", Number(0, 45, "degrees", decimals=3), "0",
                "A heading mark this near to where it is due moves nothing"),
        Setting(13, "require_heading", Switch(), "on",
                "Send no video until a heading mark has fixed the azimuth"),
    ],
    "Inputs": [
        *_pulse_input(14, "trigger", width_ns=100),
        *_pulse_input(17, "bearing", width_ns=200),
        *_pulse_input(20, "heading", width_ns=200, widest_ns=100_000),
        Setting(23, "test_pattern", Switch(), "off",
                "Send rings and spokes in place of the radar"),
    ],
    "Messages": [
        Setting(24, "sac", Number(0, 255), "0",
                "System area code"),
        Setting(25, "sic", Number(0, 255), "1",
                "System identification code"),
        Setting(26, "resolution", PowerOfTwo(1, 32, "bits"), "8",
                "Up to 8: the sample's top bits. 16, 32: the sample, right-aligned"),
        Setting(27, "header", Choice(("femto", "nano")), "femto",
                "Item 041 or 040: CELL_DUR in fs or ns"),
        Setting(28, "block", Choice(("low", "medium", "high")), "medium",
                "Item 050, 051 or 052: video in blocks of 4, 64 or 256 bytes"),
        Setting(29, "max_frame", Number(36, 1472, "bytes"), "1400",
                "The longest ASTERIX block"),
        Setting(30, "framing", Choice(("radial", "event")), "radial",
                "Keep the trigger's azimuth, or cut the message at every pulse"),
        Setting(31, "compression", _COMPRESSION, "none",
                "Compress each message that shrinks", "compression"),
        Setting(32, "summary", Text(), "LiteRadar",
                "The text of summary messages"),
        Setting(33, "summary_period", Number(0, 86_400, "s", decimals=3), "10",
                "Between summary messages; 0 for none"),
        Setting(NOT_SAVED, "time", Time(), "unset",
                "The time of day, in UTC"),
        Setting(58, "send_time", Choice(("when_set", "always")), "when_set",
                "When item 140 is sent; until time is set, it counts from start-up"),
    ],
    "Network": [
        Setting(34, "dest_ip", Address(), "239.192.2.40",
                "Where messages go: unicast, multicast or broadcast"),
        Setting(35, "dest_port", Number(1, 65_535), "8600",
                "The UDP port that messages go to"),
        Setting(36, "local_ip", Address(), "192.168.1.50",
                "This device's address"),
        Setting(37, "netmask", Netmask(), "255.255.255.0",
                "Tells which addresses are on this link, and which is broadcast"),
        Setting(59, "gateway", Gateway(), "none",
                "The router to a dest_ip outside the netmask"),
        Setting(60, "ttl", Number(1, 255), "128",
                "The time to live of each packet; a router takes one off"),
        Setting(38, "mac", Mac(), "02:4c:52:00:00:01",
                "This device's MAC address"),
    ],
    "Processing": [
        Setting(39, "invert", Switch(), "off",
                "Invert the video, for echoes that go negative"),
        Setting(40, "offset", Codes(least=-65_535), "0",
                "Added to each cell, before the gain", "level"),
        Setting(41, "gain", Number(0.004, 15.996, decimals=3), "1",
                "Multiplies each cell, in steps of 1/256", "level"),
        Setting(42, "threshold", Codes(), "0",
                "Cells below it become 0", "level"),
        Setting(43, "stc_level", Codes(), "0",
                "Taken off at range 0, against sea clutter", "stc"),
        Setting(44, "stc_range", Number(10, 500_000, "m"), "5000",
                "Where stc_level has faded to nothing", "stc"),
        Setting(45, "interference", Switch(), "off",
                "Remove echoes that appear on one trigger only", "interference"),
        Setting(46, "cfar", Switch(), "off",
                "Keep only cells above their neighbours' mean plus cfar_offset", "cfar"),
        Setting(47, "cfar_window", PowerOfTwo(2, 32, "cells"), "16",
                "Neighbours averaged on each side", "cfar"),
        Setting(48, "cfar_guard", Number(0, 31, "cells"), "4",
                "Nearest neighbours left out on each side", "cfar"),
        Setting(49, "cfar_offset", Codes(), "0",
                "How far above the mean a cell must be", "cfar"),
        Setting(50, "combine", Number(1, 16, "triggers"), "1",
                "Send the peak of this many as one radial", "combine"),
        *(Setting(50 + n, f"blank{n}", Sector(), "off", "A sector, clockwise, sent as zeros", "blanking")
          for n in (1, 2, 3, 4)),
    ],
    "Navigation": [
        Setting(61, "nmea_baud", Number(1200, 115_200, "baud"), "4800",
                "The speed of the pin nmea"),
        Setting(62, "stabilise", Switch(), "off",
                "Add the ship's true heading, so that azimuths are from true north"),
        Setting(63, "gyro_loss", Choice(("withhold", "bow")), "withhold",
                "With stabilise on and no heading: no video, or bearings from the bow"),
        Setting(64, "position", Position(), "none",
                "Where a fixed site is. A GNSS fix takes its place"),
        *(Setting(65 + n, f"{quantity}_talker", Talker(), "auto",
                  "Whose sentences count; auto keeps to one until it falls silent")
          for n, quantity in enumerate(("heading", "position", "time"))),
        Setting(76, "nmea_port", PortOrOff(), "off",
                "The UDP port at dest_ip that the pin's sentences are passed on to"),
    ],
    "Plots": [
        Setting(68, "plots", Switch(), "off",
                "Send CAT 048 plots and CAT 034 markers to dest_ip", "plots"),
        Setting(69, "video", Switch(), "on",
                "Send CAT 240 video; off leaves the plots and summaries", "plots"),
        Setting(70, "plot_port", SecondPort(), "dest_port",
                "The UDP port that plots go to", "plots"),
        Setting(71, "plot_threshold", CodesOrAuto(least=1), QUARTER_SCALE,
                "A processed cell at or above it is a hit; auto follows the clutter", "plots"),
        Setting(72, "plot_min_cells", Number(1, 4095, "cells"), "4",
                "Fewer hits make no plot", "plots"),
        Setting(73, "plot_max_width", Number(0.01, 360, "degrees", decimals=3), "20",
                "A wider echo is land or rain: counted, not sent", "plots"),
        Setting(77, "plot_ship_width", Number(0, 5000, "m"), "1200",
                "An echo up to this wide is a plot, whatever its width in degrees", "plots"),
        Setting(74, "plot_max_length", Number(1, 500_000, "m"), "1000",
                "A longer echo is land or rain: counted, not sent", "plots"),
        Setting(75, "plot_min_range", Number(0, 500_000, "m"), "0",
                "Nearer cells are no hits", "plots"),
    ],
}
# fmt: on

SETTINGS = {setting.name: setting for group in GROUPS.values() for setting in group}

# Keys that `set` takes although they are no settings: each stands for several.
SHORTHANDS = {
    "range": "A distance such as 12 NM. Chooses the smallest cells that cover it and fit the link",
    "polarity": "Sets the polarity of trigger, bearing and heading alike. For the video, see invert",
}

PROFILES = {
    "reference": {
        "sample_rate": "16666667",
        "cell_duration": "sample",
        "range_start": "0",
        "range_cells": "0",
        "acp_count": "4096",
        "interpolate": "off",
        "bearing_bridge": "off",
        "heading_check": "off",
        "require_heading": "off",
        "resolution": "16",
        "header": "femto",
        "block": "medium",
        "framing": "event",
        "compression": "none",
        **{setting.name: setting.default for setting in GROUPS["Processing"]},
    },
}
