import os
import re
from fnmatch import fnmatch
from fractions import Fraction

import pytest

from literadar.soc.adcs import ADCS, sample_rates
from literadar.targets.arty import LUT_RAM_WORDS, Arty
from literadar.targets.vivado import capture_edge
from tests.targets.bench.boards import Sources
from tests.targets.running import BARE_PATH, generate, instances, number, refusal, run_target, stand_in


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("arty")


@pytest.fixture(scope="module")
def sources(folder):
    """The largest preset, with every stage and every rate."""
    return Sources("arty", folder, "--adc", "AD9254", "--adc-min-rate", "10M", "--adc-any-rate")


@pytest.fixture(scope="module")
def read(sources):
    return sources.read


def ports(verilog):
    """The direction of each bit of the top module."""
    found = re.findall(r"^ *(input|output|inout) +\w+ +(?:\[(\d+):0\] )? *(\w+),?$", verilog, re.MULTILINE)
    return {
        f"{name}[{bit}]" if top else name: direction
        for direction, top, name in found
        for bit in range(int(top or 0) + 1)
    }


def test_the_adc_s_data_may_not_become_a_shift_register_in_vivado(read):
    (register,) = re.findall(r"(\w+) <= radar_data;", read(".v"))
    assert re.search(rf'shreg_extract = "no".*\*\)\nreg +\[13:0\] {register} ', read(".v"))


def test_only_shallow_memories_go_into_luts(read):
    memories = re.findall(r'(distributed" \*\))?\nreg \[\d+:0\] \w+\[0:(\d+)\];', read(".v"))
    assert {(bool(marked), int(last) < LUT_RAM_WORDS) for marked, last in memories} == {
        (True, True),
        (False, False),
    }


def test_the_reset_is_a_push_button_and_open_inputs_are_pulled_to_idle(read):
    assert "LOC C2 " not in read(".xdc")
    assert "LOC D9 [get_ports {user_btn0}]" in read(".xdc")
    pulls = {port: pull for pull, port in re.findall(r"PULLTYPE (\w+) \[get_ports \{(.*)\}\]", read(".xdc"))}
    down = ("radar_trigger", "radar_bearing", "radar_heading", "radar_bearing_b", "nav_pps")
    assert pulls == dict.fromkeys(down, "PULLDOWN") | {"nav_nmea": "PULLUP"}


def test_the_sampling_clocks_go_from_the_plls_straight_into_a_chain_of_switches(read):
    verilog = read(".v")
    aliases = dict(re.findall(r"^assign (\w+) = (\w+);", verilog, re.MULTILINE))
    from_plls = {
        net for pll in instances(verilog, "PLLE2_ADV") for pin, net in pll.items() if "CLKOUT" in pin
    }

    def origin(net):
        return origin(aliases[net]) if net in aliases else net

    switches = {switch["O"]: switch for switch in instances(verilog, "BUFGCTRL")}
    net, clocks = origin("adc_clk"), []
    while net in switches:
        clocks.append(origin(switches[net]["I1"]))
        net = origin(switches[net]["I0"])
    assert len({net, *clocks} & from_plls) == 5


def test_the_switches_are_placed_side_by_side_in_the_chain_s_order(read):
    sites = {name: int(y) for y, name in re.findall(r"LOC BUFGCTRL_X0Y(\d+) \[get_cells (\w+)", read(".xdc"))}
    names = re.findall(r"^BUFGCTRL #.*?^\) (\w+) \(", read(".v"), re.MULTILINE | re.DOTALL)
    switches = dict(zip(names, instances(read(".v"), "BUFGCTRL"), strict=True))
    site_of = {switch["O"]: sites[name] for name, switch in switches.items()}
    steps = [site_of[each["O"]] - site_of[each["I0"]] for each in switches.values() if each["I0"] in site_of]
    assert steps == [1, 1, 1] and 16 <= min(sites.values()) <= max(sites.values()) <= 31


def test_every_synchroniser_is_kept_out_of_shift_registers(read):
    first_stages = re.findall(r'mr_ff = "true".*\*\)\n(.*)', read(".v"))
    assert len(first_stages) > 20 and set(first_stages) == {'(* keep = "true" *)'}


def test_it_boots_from_a_flash_that_has_no_quad_mode(read):
    assert re.findall(r"SPI_BUSWIDTH (\d)|-interface spix(\d)", read(".tcl")) == [("1", ""), ("", "1")]


def test_every_port_has_a_pin_of_its_own(read):
    placed = re.findall(r"set_property LOC (\w+) \[get_ports \{(.*)\}\]", read(".xdc"))
    assert sorted(port for _, port in placed) == sorted(ports(read(".v")))
    assert len({pin for pin, _ in placed}) == len(placed)


def test_every_port_in_use_has_a_timing_constraint(read):
    timing = [line for line in read(".xdc").splitlines() if not line.startswith("set_property")]
    groups = re.findall(r"get_ports (?:\{(.*?)\}|(\w+))\]", "\n".join(timing))
    patterns = [name.replace("[*]", "[[]*]") for group in groups for name in "".join(group).split()]
    names = ports(read(".v"))
    assert [pattern for pattern in patterns if not any(fnmatch(name, pattern) for name in names)] == []
    free = {name for name in names if not any(fnmatch(name, pattern) for pattern in patterns)}
    assert free == {"eth_col", "eth_crs", "eth_rx_er", "spiflash_hold", "spiflash_wp"}


def test_every_clock_is_defined_before_its_crossings_are_bounded(read):
    xdc, verilog = read(".xdc"), read(".v")
    defined = set()
    for line in xdc.splitlines():
        assert set(re.findall(r"(?:get_clocks|-clock) (\w+)", line)) <= defined
        defined |= set(re.findall(r"_clock -name (\w+)", line))
    assert defined == {"clk100", "adc_clk", "adc_pin", "eth_rx_clk", "eth_tx_clk"}
    assert all("[get_ports" in line or "clk100]" in line for line in re.findall("create_clock .*", xdc))
    fastest = re.search(r"-name adc_clk -divide_by 1 -source .*?get_nets (\w+)", xdc)[1]
    assert instances(verilog, "BUFGCTRL")[-1]["I1"] == fastest
    for net in set(re.findall(r"get_nets (\w+)", xdc)):
        assert re.search(rf'dont_touch = "true" \*\)\s*wire +{net};', verilog), net
    # To and from the system clock: the ADC's, two of the PHY, and five rates.
    assert (
        len(re.findall(r"set_max_delay -datapath_only \S+ -from \[get_clocks.* -to \[get_clocks", xdc)) == 16
    )


def test_the_script_is_whole_and_stops_on_negative_slack(read):
    script = read(".tcl")
    assert "-part xc7a35ticsg324-1L" in script
    assert script.index("route_design") < script.index("Timing is not met") < script.index("write_bitstream")
    assert "if {[get_property SLACK" in script


def test_the_rom_holds_the_firmware(read, folder):
    firmware = (folder / "software" / "firmware.bin").read_bytes()
    rom = b"".join(int(word, 16).to_bytes(4, "little") for word in read("_rom.init").split())
    assert len(firmware) > 10_000
    assert rom.startswith(firmware)


def test_the_plls_make_the_rates_exactly(read):
    made = []
    for pll in instances(read(".v"), "PLLE2_ADV"):
        compared = Fraction(10**8) / number(pll["DIVCLK_DIVIDE"])
        vco = compared * number(pll["CLKFBOUT_MULT"])
        assert compared >= 19e6 and 800e6 <= vco <= 1600e6
        made += [vco / number(value) for name, value in pll.items() if re.fullmatch(r"CLKOUT\d_DIVIDE", name)]
    assert sorted(made) == sorted([25e6, 75e6, *sample_rates(150_000_000)])


def test_the_100t_with_the_analyzer_and_sixteen_bits(tmp_path):
    read = generate("arty", tmp_path, "--variant", "a7-100", "--with-analyzer", "--adc-width", "16")
    assert "-part xc7a100tcsg324-1" in read(".tcl")
    assert "radar_data[15]" in ports(read(".v"))
    assert ",probe_trigger," in (tmp_path / "analyzer.csv").read_text()
    assert "analyzer_trigger_enable" in (tmp_path / "csr.csv").read_text()


def test_a_default_build_has_no_etherbone(read):
    assert "etherbone" not in read(".v").lower()


@pytest.mark.parametrize(
    ("adc", "mhz", "inverted", "edge"),
    [("AD9226", 65, False, 1), ("AD9254", 150, False, 2), ("AD9254", 110, True, 2), ("AD9254", 80, False, 1)],
)
def test_fast_data_is_due_an_edge_later(adc, mhz, inverted, edge):
    assert capture_edge(ADCS[adc], 1000 / mhz, inverted) == edge


def make_board(options):
    return Arty(Arty.make_parser().parse_args(options.split()))


@pytest.mark.parametrize(
    ("options", "highest_msps", "warned"),
    [
        ("", 65, False),
        ("--adc AD9248", 65, False),
        ("--adc AD9254", 80, True),
        ("--adc AD9254 --adc-invert-clock", 120, True),
        ("--adc AD9254 --adc-max-rate 100M --adc-invert-clock", 100, False),
        ("--adc AD9254 --adc-any-rate", 150, False),
    ],
)
def test_a_preset_ends_at_a_rate_that_the_pins_can_take(options, highest_msps, warned, capsys):
    assert make_board(options).rates[-1] == highest_msps * 10**6
    assert (f"this build ends at {highest_msps} MSPS" in capsys.readouterr().err) == warned


@pytest.mark.parametrize("options", ["150M", "100M", "150M --adc-invert-clock", "80M --adc-invert-clock"])
def test_a_rate_that_the_pins_cannot_take_is_refused(options):
    with pytest.raises(ValueError, match=r"unlikely to meet timing.*--adc-any-rate"):
        make_board(f"--adc AD9254 --adc-max-rate {options}")


def test_an_open_flow_fails_on_timing_and_says_what_it_does_not_check(tmp_path, monkeypatch):
    for tool in ("nextpnr-xilinx", "yosys", "xc7frames2bit"):
        stand_in(tmp_path, tool)
    (tmp_path / "xc7a35ticsg324.bin").touch()
    for variable in ("CHIPDB", "PRJXRAY_DB_DIR"):
        monkeypatch.setenv(variable, str(tmp_path))
    arguments = (
        "--build",
        "--no-compile",
        "--toolchain",
        "openxc7",
        "--without",
        "all",
        "--output-dir",
        tmp_path,
    )
    result = run_target("arty", *arguments, path=f"{tmp_path}:{os.environ['PATH']}")
    assert result.returncode == 0 and "WARNING: TIMING IS UNCHECKED" in result.stderr, result
    script = (tmp_path / "gateware" / "build_digilent_arty.sh").read_text()
    assert "nextpnr-xilinx" in script and "--timing-allow-fail" not in script


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--build", "install AMD Vivado"),
        ("--build --toolchain openxc7", "install openXC7"),
        ("--build --toolchain f4pga", "install F4PGA"),
        ("--build --no-compile-gateware --load", "install the package openfpgaloader"),
        ("--build --no-compile-gateware", "gcc-riscv64-unknown-elf"),
    ],
)
def test_a_missing_tool_is_named_before_anything_is_built(tmp_path, arguments, words):
    assert words in refusal("arty", *arguments.split(), "--output-dir", tmp_path / "out", path=BARE_PATH)
    assert not (tmp_path / "out" / "gateware").exists()


def test_load_and_flash_call_the_programmer(tmp_path):
    calls = stand_in(tmp_path, "openFPGALoader")
    arguments = ("--load", "--flash", "--variant", "a7-100", "--output-dir", tmp_path)
    assert "make it with --build" in refusal("arty", *arguments, path=tmp_path)
    (tmp_path / "gateware").mkdir()
    (tmp_path / "gateware" / "digilent_arty.bit").touch()
    assert run_target("arty", *arguments, path=tmp_path).returncode == 0
    assert calls.read_text().splitlines() == [
        f"--board arty_a7_100t --bitstream {tmp_path}/gateware/digilent_arty.bit",
        f"--board arty_a7_100t --write-flash --bitstream {tmp_path}/gateware/digilent_arty.bin",
    ]
