import json
import re
import shutil
import subprocess
from fnmatch import fnmatch
from fractions import Fraction
from pathlib import Path

import pytest

from literadar.soc.adcs import ADCS, sample_rates
from literadar.targets.trellis import locate
from literadar.targets.vivado import capture_edge
from tests.targets.running import BARE_PATH, generate, instances, number, refusal, run_target, stand_in

LUTS_OF_A_35T = 20_800
RAMB18_OF_A_35T = 100
LUTS_IN = {
    "RAM32M": 4,
    "RAM64M": 4,
    "RAM32X1D": 2,
    "RAM64X1D": 2,
    "RAM128X1D": 4,
    "SRL16E": 1,
    "SRLC32E": 1,
    "INV": 1,
}
LUTS_IN |= {f"LUT{inputs}": 1 for inputs in range(1, 7)}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("arty")


@pytest.fixture(scope="module")
def read(folder):
    """The largest preset, with every stage."""
    return generate("arty", folder, "--adc", "AD9254")


def ports(verilog):
    """The direction of each bit of the top module."""
    found = re.findall(r"^ *(input|output|inout) +\w+ +(?:\[(\d+):0\] )? *(\w+),?$", verilog, re.MULTILINE)
    return {
        f"{name}[{bit}]" if top else name: direction
        for direction, top, name in found
        for bit in range(int(top or 0) + 1)
    }


def test_it_fits_half_of_a_35t(read, folder):
    gateware = folder / "gateware"
    sources = [Path(path) for path in re.findall(r"read_verilog \{(.*)\}", read(".tcl"))]
    for source in sources:
        if source.parent != gateware:
            shutil.copy(source, gateware)
    script = (
        f"read_verilog {' '.join(source.name for source in sources)}; "
        "synth_xilinx -flatten -abc9 -arch xc7 -top digilent_arty; "
        "check -assert; tee -o cells.json stat -json"
    )
    result = subprocess.run(
        [locate("yosys"), "-q", "-p", script], cwd=gateware, capture_output=True, text=True
    )
    assert result.returncode == 0, result.stderr[-2000:]
    cells = json.loads((gateware / "cells.json").read_text())["design"]["num_cells_by_type"]
    assert {name for name in cells if name.startswith(("RAM", "SRL"))} <= {*LUTS_IN, "RAMB18E1", "RAMB36E1"}
    luts = sum(count * LUTS_IN.get(name, 0) for name, count in cells.items())
    flip_flops = sum(count for name, count in cells.items() if name.startswith("FD"))
    block_rams = cells["RAMB18E1"] + 2 * cells["RAMB36E1"]
    print(f"{luts} LUTs, {flip_flops} flip-flops, {block_rams} RAMB18, {cells.get('DSP48E1', 0)} DSPs")
    assert LUTS_OF_A_35T / 4 < luts <= LUTS_OF_A_35T / 2
    assert flip_flops <= LUTS_OF_A_35T  # It has two for each LUT.
    assert block_rams <= RAMB18_OF_A_35T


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
    assert "create_clock -name adc_clk -period 6.667 " in xdc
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
