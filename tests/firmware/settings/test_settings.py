"""What `set` takes, what it refuses, and what reaches the registers."""

from importlib.metadata import version

import pytest

from literadar.soc.settings import PROFILES, SETTINGS, SHORTHANDS
from tests.firmware.standin import Board

# The defaults that users' scripts rely on.
DEFAULTS = {
    **{"sac": "0", "sic": "1", "sample_rate": "16666667", "cell_duration": "60", "range_reduce": "peak"},
    **{"max_frame": "1400", "resolution": "8", "header": "femto", "block": "medium", "framing": "radial"},
    **{"range_start": "0", "range_cells": "4096", "acp_count": "4096", "require_heading": "on"},
    **{"summary": "LiteRadar", "summary_period": "10", "time": "unset", "interpolate": "on"},
    **{"dest_ip": "239.192.2.40", "dest_port": "8600", "local_ip": "192.168.1.50"},
    **{"trigger_delay": "0", "threshold": "0", "compression": "none"},
    **{
        "rotation": "clockwise",
        "bearing_edges": "leading",
        "heading_tolerance": "0",
        "send_time": "when_set",
    },
    **{"gateway": "none", "ttl": "128", "nmea_baud": "4800", "stabilise": "off", "gyro_loss": "withhold"},
    **{"position": "none", "plots": "off", "video": "on", "plot_port": "dest_port", "plot_threshold": "4096"},
    **{"plot_min_cells": "4", "plot_max_width": "20", "plot_max_length": "1000", "plot_min_range": "0"},
    **{"plot_ship_width": "1200", "nmea_port": "off"},
}


def test_the_defaults(board):
    values = board.get()
    assert list(values) == list(SETTINGS)
    assert {key: values[key] for key in DEFAULTS} == DEFAULTS


@pytest.mark.parametrize(
    ("key", "spellings", "shown"),
    [
        ("sac", ["25", "0x19", "0X19", "+25", "025", "25.0", "2.5e1"], "25"),
        (
            "sample_rate",
            ["40M", "40 MSPS", "40mhz", "40e6", "40,000,000", "40_000_000", "40000k"],
            "40000000",
        ),
        ("sample_rate", ["16.667 MSPS", "16.7M", "16666666"], "16666667"),
        ("cell_duration", ["120", "120 ns", "120NS", "0.12us", ".12 µs", "100", "149"], "120"),
        ("cell_duration", ["sample", "1", "89"], "60"),
        ("trigger_delay", ["-500", "-0.5 us"], "-500"),
        ("range_cells", ["8k", "8000 cells"], "8000"),
        ("resolution", ["16", "16 bit", "16bits"], "16"),
        ("stc_range", ["3704", "3.704 km", "2 NM"], "3704"),
        ("bearing_offset", ["-12.5", "-12.5°", "-12.500 deg"], "-12.5"),
        ("summary_period", ["2 min", "120s", "120000 ms"], "120"),
        ("interpolate", ["OFF", "0", "no", "false"], "off"),
        ("header", ["Nano"], "nano"),
        ("netmask", ["255.255.0.0", "/16"], "255.255.0.0"),
        ("mac", ["02:AB:00:00:00:09", "02-ab-00-00-00-09", "02ab.0000.0009"], "02:ab:00:00:00:09"),
        ("blank1", ["350 to 10", "350-10", "350°..10°", "350 10"], "350 to 10"),
        ("summary", ["Pier 7 = North", '"Pier 7 = North"'], "Pier 7 = North"),
        ("time", ["12:34:56.5", "12:34:56.500 UTC"], "12:34:56.500"),
        ("time", ["12:30", "12:30 UTC", "12:30:00"], "12:30:00.000"),
        ("blank1", ["12.5° to 20°", "12.5º\N{EN DASH}20º"], "12.5 to 20"),
        ("compression", ["on", "zlib", "yes"], "zlib"),
        ("compression", ["off", "none", "0"], "none"),
        ("trigger_polarity", ["negative", "low", "falling"], "low"),
        ("rotation", ["anticlockwise", "counterclockwise", "CCW"], "anticlockwise"),
        ("heading_width", ["100 us"], "100000"),
        ("heading_holdoff", ["10 s", "10000000"], "10000000"),
        ("heading_holdoff", ["2.100001 s"], "2100001"),
        ("heading_holdoff", ["1999999.999"], "1999999.999"),
        ("cell_duration", ["18 m", "0.01 NM"], "120"),
        ("trigger_delay", ["-75 m", "-0.075 km"], "-500"),
        ("range_limit", ["48 NM"], "593"),
        ("range_start", ["900 m", "0.9km"], "100"),
        ("range_cells", ["12 NM"], "2472"),
        ("gateway", ["none", "off", "0.0.0.0"], "none"),
        ("time_talker", ["gp", "GP"], "GP"),
        (
            "position",
            ["-38.9, -62.1", "-38.9 -62.1", "38.9° S 62.1° W", "38 54.0 S 62 06.0 W", "S38°54' W62°6'"],
            "-38.9, -62.1",
        ),
        ("position", ["53°10'30\"N, 5°24'9\"E", "53.175N5.4025E", "+53.175,5.4025"], "53.175, 5.4025"),
    ],
)
def test_values_as_people_type_them(board, key, spellings, shown):
    for text in spellings:
        assert board.require(f"set {key} {text}").values[key] == shown, text
        board.require("defaults")


@pytest.mark.parametrize(
    ("before", "line", "cause"),
    [
        ({}, "set sac 256", "out of range; allowed: 0 to 255"),
        ({}, "set sac -1", "out of range"),
        ({}, "set sac 4294967321", "out of range"),
        ({}, "set sac 1e99", "out of range"),
        ({}, "set sac 1.5", "not a whole number"),
        ({}, "set sac 12 13", "unknown unit"),
        ({}, "set sac", "needs a value"),
        ({}, "set gain 1,5", "not a number"),
        ({}, "set cell_duration 40 MHz", "unknown unit"),
        ({}, "set sample_rate 30M", "16666667, 20000000, 40000000 or 65000000"),
        ({}, "set resolution 3", "1, 2, 4, 8, 16 or 32"),
        ({}, "set threshold 16384", "0 to 16383"),
        ({}, "set acp_count 15", "16 to 65536"),
        ({}, "set time 24:00:00", "HH:MM:SS"),
        ({}, "set dest_ip 192.168.1.256", "IPv4 address"),
        ({}, "set dest_ip 127.0.0.1", "loopback"),
        ({}, "set dest_ip 192.168.1.50", "must differ"),
        ({}, "set local_ip 192.168.1.255", "host's address"),
        ({}, "set mac 01:00:5e:00:00:01", "unicast"),
        ({}, "set summary " + "x" * 256, "too long"),
        ({}, "set summary Väst", "ASCII"),
        ({}, "set summary Bodø", "has a character that is not ASCII"),
        ({}, "set time 12:30.5", "not understood"),
        ({}, "set heading_holdoff 10.000001 s", "out of range"),
        ({}, "set heading_holdoff 1e9 s", "out of range"),
        ({}, "set trigger_holdoff 5 km", "unknown unit"),
        ({}, "set cell_duration 2000 km", "out of range"),
        ({}, "set range_start -5 m", "a distance of up to 2000 km"),
        ({}, "set range 12", "with its unit"),
        ({"range_start": 1000}, "set range 1 NM", "beyond range_start"),
        ({}, "set position 91, 0", "not possible"),
        ({}, "set position 62.1 W 38.9 S", "not understood"),
        ({}, "set position 38 61 S 62 6 W", "not understood"),
        ({}, "set position 38,9 62,1", "not understood"),
        ({}, "set heading_talker G$", "two characters"),
        ({}, "set gateway 224.0.0.1", "gateway must be a host's address"),
        ({}, "set gateway 192.168.1.50", "must differ"),
        ({"plots": "on"}, "set framing event", "plots works on whole radials"),
        ({"max_frame": 96}, "set send_time always", "and the time"),
        ({"stabilise": "on", "gyro_loss": "bow"}, "set summary_period 0", "only summaries tell"),
        ({}, "sac = 5", "type `set sac 5`"),
        ({}, "range=12 NM", "type `set range 12 NM`"),
        ({}, "sac", "type `get sac`"),
        ({}, "set sampel_rate 40M", "did you mean sample_rate?"),
        ({}, "profile nonsense", "allowed: reference"),
        ({}, "launch", "no command 'launch'"),
        ({}, "save now", "usage: save"),
        ({}, "set cell_duration 4320", "under 4.295 us"),
        ({"header": "nano", "cell_duration": 4320}, "set header femto", "under 4.295 us"),
        ({"sample_rate": "65M"}, "set header nano", "whole number of nanoseconds"),
        ({"header": "nano"}, "set sample_rate 65M", "whole number of nanoseconds"),
        ({}, "set max_frame 95", "too small for one block"),
        ({"max_frame": 287}, "set block high", "too small for one block"),
        ({"max_frame": 96}, "set time 12:00:00", "and the time"),
        ({"range_cells": 0}, "set range_start 70000", "range_limit"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_refusal_says_why_and_changes_nothing(board, before, line, cause):
    board.set(**before)
    values, commits = board.get(), len(board.commits)
    assert cause in board.command(line).error
    assert (board.get(), len(board.commits)) == (values, commits)
    board.set(sic=1)  # The refused value does not come in with the next.
    assert board.get() == values


def test_all_that_get_prints_can_be_typed_again(board):
    board.set(sample_rate="65M", cell_duration=200, gain=1.3, blank2="12.25 to 360", summary='" a "')
    values = board.get()
    with Board(**values) as other:
        assert other.get() == values


def test_dump_gives_what_was_asked_for(board):
    assert board.require("dump").values["cell_duration"] == "sample"
    board.set(cell_duration=100)
    asked, got = board.require("dump").values, board.get()
    assert got.pop("time") and asked == got | {"cell_duration": "100"}


def test_set_may_be_left_out_and_polarity_stands_for_three(board):
    for line in ("compression on", "time 12:30", "polarity negative"):
        board.require(line)
    assert (board["compression"], board["send_time"], board.get("time")) == (1, 1, "12:30:00.000")
    assert board.require("get polarity").values == {
        f"{pin}_polarity": "low" for pin in ("trigger", "bearing", "heading")
    }


def test_item_140_can_be_sent_before_the_time_is_set(board):
    board.set(send_time="always")
    assert (board["send_time"], board.get("time")) == (1, "unset")


@pytest.mark.parametrize(("rate", "cell_ns"), [("16.667M", 60), ("65M", 1000 / 65), ("20M", 4000)])
def test_the_plots_registers_follow_the_cell(board, rate, cell_ns):
    board.set(sample_rate=rate, cell_duration=cell_ns, plots="on", plot_min_range="1 NM", dest_port=9000)
    cell_m = cell_ns * 0.299792458 / 2
    assert board["plot_scale"] == pytest.approx(cell_m / 1852 * 256 * 2**21, abs=3)
    assert (board["plot_min_range"], board["plot_max_length"]) == (-(-1852 // cell_m), 1000 // cell_m)
    assert (board["plot_max_width"], board["plot_port"]) == (round(20 / 360 * 2**16) + 2, 9000)


@pytest.mark.parametrize(
    ("before", "line", "warning"),
    [
        ({}, "set dest_ip 10.0.0.1", "there is no gateway"),
        ({"gateway": "192.168.1.1"}, "set dest_ip 10.0.0.1", None),
        ({"gateway": "192.168.1.1", "dest_ip": "10.0.0.1"}, "set ttl 1", "the gateway drops"),
        ({"gateway": "192.168.1.1"}, "set local_ip 10.0.0.2", "gateway is outside the subnet"),
        ({"summary_period": 0}, "set stabilise on", "no receiver is told"),
        ({"summary": "x" * 240}, "set stabilise on", "room for only 229 characters"),
        ({"plots": "on"}, "set plot_max_length 40 km", "acts as 36838 m"),
        ({"plot_max_width": 360}, "set plots on", "acts as 180 degrees"),
        ({}, "set video off", "no echo is sent"),
        ({"plots": "on"}, "set video off", None),
        ({"plots": "on", "video": "off"}, "set plots off", "no echo is sent"),
        ({"plots": "on"}, "set plot_min_range 20 NM", "there will be no plots"),
    ],
    ids=str,
)
def test_a_change_that_will_not_do_what_it_seems_to_is_warned_of_once(board, before, line, warning):
    board.set(**before)
    assert [warning in text for text in board.require(line).warnings] == ([True] if warning else [])
    assert not board.require("set sac 1").warnings


@pytest.mark.parametrize("rate", ["16.667M", "65M"])
def test_every_limit_fits_its_register(board, rate):
    """The stand-in ends the run if a register is given more than it holds."""
    accepted = 0
    for key, setting in SETTINGS.items():
        for limit in ("least", "greatest"):
            if hasattr(setting.kind, limit):
                board.require("defaults")
                board.set(sample_rate=rate, plots="on")
                accepted += board.command(f"set {key} {getattr(setting.kind, limit)}").ok
    assert accepted > 60


def test_the_greatest_heading_tolerance_does_not_wrap_to_none(board):
    board.set(heading_tolerance=45)
    assert board["heading_tolerance"] * 360 / 2**16 == pytest.approx(45, abs=0.01)


@pytest.mark.parametrize("change", ["acp_count 450", "heading_polarity low", "test_pattern on"])
def test_a_change_that_stops_the_video_says_so(board, change):
    board["located"] = 1
    assert board.require(f"set {change}").warnings == ["video stops until the next heading mark"]
    board.set(require_heading="off")
    assert board.require("set acp_count 360").warnings == [
        "bearings may be wrong until the next heading mark"
    ]
    board["located"] = 0
    assert board.require("set require_heading on").warnings == ["video stops until the next heading mark"]
    assert "note: there is no video until the next heading mark" in board.require("set acp_count 720").lines


def test_a_new_rate_reports_the_new_cell(board):
    board.set(cell_duration=100)
    assert board.require("set sample_rate 65M").values["cell_duration"] == "107.692"
    assert (board["cell_samples"], board["cell_duration"]) == (7, 107_692_308)


def test_the_reference_profile(board):
    board.set(cfar="on", threshold=9, sample_rate="40M", sac=3)
    board.require("profile REFERENCE")
    values = board.get()
    assert values == values | PROFILES["reference"] | {"cell_duration": "60", "sac": "3"}


def test_held_changes_are_judged_and_committed_together(board):
    board.set(header="nano")
    commits = len(board.commits)
    for line in ("begin", "set sample_rate 65M", "set header femto"):
        board.require(line)
    assert board.get("header") == "nano" and not board.command("save").ok
    board.require("commit")
    assert (board["sample_rate"], board["header"], len(board.commits)) == (3, 0, commits + 1)


@pytest.mark.parametrize("ending", [["abort"], ["set max_frame 40", "commit"]])
def test_held_changes_are_dropped_together(board, ending):
    for line in ("begin", "set sac 9", *ending):
        board.command(line)
    board.set(sic=2)
    assert (board["sac"], board["sic"]) == (0, 2)


def test_an_overload_is_accepted_with_the_numbers():
    with Board(link_mbps=100) as board:
        (warning,) = board.require("set resolution 16").warnings
        # 8,192 bytes in 7 messages of 98 bytes more each, every 491 µs.
        assert "133.5 Mbit/s, 144.7 Mbit/s on the wire, and the link carries 100 Mbit/s" in warning
        assert not board.require("set sac 1").warnings


@pytest.mark.parametrize(
    ("build", "settings", "numbers"),
    [
        (
            "bare",
            {"resolution": 4, "sample_rate": "150M"},
            "150 million cells a second, and the gateware takes 72.8",
        ),
        ("full", {"resolution": 16, "compression": "zlib", "sample_rate": "40M"}, "the compressor takes 582"),
    ],
)
def test_so_is_a_load_that_fits_the_link_but_not_the_gateware(build, settings, numbers):
    with Board(build, range_cells=0, **settings) as board:
        assert numbers in board.transcript


def test_status_shows_the_range_of_a_cell_and_a_radial(board):
    board.set(range_start=1000)
    status = board.status()
    assert (status["cell"], status["radial"]) == ("8.99 m, 60 ns", "8.994 to 45.832 km, 4096 cells")


def test_help_explains_every_setting(board):
    listing = board.require("help").text.split()
    for name, setting in SETTINGS.items():
        assert name in listing and setting.help in board.require(f"help {name}").text
    for name, text in SHORTHANDS.items():
        assert name in listing and text in board.require(f"help {name}").text


def test_a_build_offers_what_it_has_and_refuses_what_it_lacks():
    with Board("bare") as board:
        assert "this build leaves out" in board.command("set cfar on").error
        assert "this build leaves out" in board.command("set plots on").error
        assert board.get("plot_threshold") == "1024"
        assert board.require("version").values == {
            "version": version("literadar"),
            "adc_bits": "12",
            "stages": "none",
        }
        board.set(sample_rate="150M", invert="on")
        assert board["cell_duration"] == 6_666_667
        board.set(sample_rate="65M")
        assert board["cell_duration"] == round(23e15 / 1_495_700_000)


def test_a_stopped_adc_clock_is_named(board):
    board["busy"] = 1
    assert "ADC's clock" in board.command("set sac 1").error
    board["busy"] = 0
    assert board.get("sac") == "0"
