"""The circuits of docs/interface.md keep every pin within its ratings, and have the figures given there."""

import re

import numpy as np
import pytest

from tests.hardware.spice import HARDWARE, ROOT, crossings, simulate, within

PAGE = (ROOT / "docs/interface.md").read_text()
FAULTS = "PWL(0 0 1u 0 1.01u 15 2m 15 2.00001m -15 4m -15 4.00001m 15 4.1m 15)"
SCALES = {"p": 1e-12, "n": 1e-9, "µ": 1e-6, "u": 1e-6, "k": 1e3, "": 1}


def section(heading):
    return PAGE.split(f"\n## {heading}\n")[1].split("\n## ")[0]


def rows(heading, first):
    """Those of the section's tables whose first cell matches."""
    found = [line.strip("| ").split(" | ") for line in section(heading).splitlines() if line.startswith("| ")]
    found = [cells for cells in found if re.match(first, cells[0])]
    assert found
    return found


def quantity(text):
    number, scale = re.match(r"(-?[\d.]+) ?([pnµuk]?)", text.replace("−", "-")).groups()
    return float(number) * SCALES[scale]


def resistors(heading):
    """Each resistor of a parts list, with the watts that it stands."""
    for names, part, *_ in rows(heading, r"R\d"):
        watts = re.search(r"([\d.]+) W", part)
        yield from ((name, float(watts[1]) if watts else 0.125) for name in names.split(", "))


def run(circuit, heading, bench, analysis, **probes):
    """Also checks that no resistor is overloaded for longer than a moment."""
    ratings = dict(resistors(heading))
    saved = " ".join(f"@r.x1.{name.lower()}[p]" for name in ratings)
    probes |= {name: f"@r.x1.{name.lower()}[p]" for name in ratings}
    got = simulate(circuit, f"{bench}\n.save all {saved}", analysis, **probes)
    evenly = np.linspace(0, got["x"][-1], 1000)
    for name, watts in ratings.items():
        assert np.quantile(np.interp(evenly, got["x"], got[name]), 0.99) <= watts, name
    return got


@pytest.mark.parametrize(
    ("circuit", "heading"), [("pulse", "Pulses"), ("video", "Video"), ("nmea", "NMEA and PPS")]
)
def test_the_parts_list_is_the_netlist(circuit, heading):
    listed = {name: part for names, part, *_ in rows(heading, r"[RCLDU]\d") for name in names.split(", ")}
    netlist = re.findall(
        r"^[XD]?([RCLDU]\d+)[ab]? .* (\S+)$", (HARDWARE / f"{circuit}.cir").read_text(), re.M
    )
    assert set(listed) == {name for name, _ in netlist}
    for name, value in netlist:
        if name[0] in "DU":
            assert re.sub(r"[\W_]", "", value) in re.sub(r"\W", "", listed[name]), name
        elif not value.startswith("{"):
            assert quantity(listed[name]) == pytest.approx(quantity(value), abs=0), name


def pulse_input(source, analysis, options="", on=True):
    bench = f"""{source}
        X33 v33 supply volts={3.3 * on}
        X5 v5 supply volts={4.75 * on}
        Rboard v33 0 10k
        Rfive v5 0 10k
        X1 line pin v33 v5 pulse_input {options}
        Rpin pin 0 10k
        Cpin pin 0 15p"""
    got = run("pulse", "Pulses", bench, analysis, gate="v(x1.a)", pin="v(pin)", v33="v(v33)", v5="v(v5)")
    assert within(got["gate"], -0.5, 5.5)
    assert within(got["pin"], -0.1, 3.4)
    assert within(got["v33"], -0.1, 3.4 if on else 0.5) and within(got["v5"], -0.1, 4.8 if on else 0.1)
    return got


@pytest.mark.parametrize(
    ("volts", "options"),
    [(4, ""), (5, "r_term=49.9"), (8, "r_term=75"), (12, ""), (12, "r_term=49.9"), (3, "r_shunt=100k")],
)
def test_a_pulse_of_100_ns_arrives_once_and_soon(volts, options):
    got = pulse_input(f"V1 line 0 PULSE(0 {volts} 100n 5n 5n 95n 500n)", "tran 0.5n 1u", options)
    edges_ns = crossings(got["x"], got["pin"], 1.65) * 1e9 - 2.5
    delays_ns = edges_ns - [100, 200, 600, 700]
    assert within(delays_ns, 0, quantity(re.search(r"either edge by at most (\d+) ns", PAGE)[1]))
    assert got["pin"].max() > 3.2


def test_a_pulse_of_3_volts_is_too_low_for_the_divider():
    assert pulse_input("V1 line 0 PULSE(0 3 100n 5n 5n 1u)", "tran 2n 1u")["pin"].max() < 0.1


@pytest.mark.parametrize("on", [True, False])
@pytest.mark.parametrize("options", ["", "r_term=49.9", "r_pull=680", "r_shunt=100k"])
def test_a_pulse_input_stands_15_volts_either_way(options, on):
    got = pulse_input(f"V1 line 0 {FAULTS}", "tran 2u 4.1m", options, on)
    assert got["gate"].min() < -0.3 and got["gate"].max() > 4.5


def test_the_pull_up_serves_an_open_collector_on_10_m_of_cable():
    source = """V1 base 0 PULSE(0 1 5u 10n 10n 5u)
        S1 line 0 base 0 collector
        .model collector SW(VT=0.5 RON=50)
        Ccable line 0 1n"""
    got = pulse_input(source, "tran 5n 15u", "r_pull=680")
    falls_us, rises_us = crossings(got["x"], got["pin"], 1.65) * 1e6 - [5, 10]
    assert got["pin"][0] > 3.2 and 0 < falls_us < 0.2 and 0 < rises_us < 2


def video_bench(source, avdd, options=""):
    return f"""V1 line 0 {source}
        Xa avdd supply volts={avdd}
        X1 line vinp vinn avdd video_input {options}
        Cp vinp 0 7p
        Cn vinn 0 7p"""


@pytest.mark.parametrize("avdd", [5, 3.3])
@pytest.mark.parametrize(("r_term", "cable"), [(51.1, 50), (78.7, 75)])
def test_the_video_s_range_fills_the_adc_s(avdd, r_term, cable):
    bench = video_bench("0", avdd, f"r_term={r_term}")
    got = simulate(
        "video", bench, "dc V1 -1 3.5 0.01", p="v(vinp)", n="v(vinn)", amps="-i(V1)", inp="v(x1.inp)"
    )
    line, adc = got["x"], got["p"] - got["n"]
    stated = re.search(r"−([\d.]+) V gives code 0, and ([\d.]+) V full scale", PAGE).groups()
    ends = [*crossings(line, adc, -1), *crossings(line, adc, 1)]
    assert ends == pytest.approx([-float(stated[0]), float(stated[1])], abs=0.01)
    assert ends[0] < -0.5 and ends[1] > 3
    used = np.abs(adc) <= 1
    assert np.abs(np.polyval(np.polyfit(line[used], adc[used], 1), line[used]) - adc[used]).max() < 2 / 4096
    assert np.allclose((got["p"] + got["n"]) / 2, avdd / 2, atol=0.02)
    assert within(got["inp"], 0, avdd - 1.2)
    assert np.polyfit(got["amps"], line, 1)[0] == pytest.approx(cable, rel=0.01)


@pytest.mark.parametrize("row", rows("Video", r"[\d.]+( or \d+)? MSPS"), ids=lambda row: row[0])
def test_the_video_s_bandwidth(row):
    rate, c_in, l_out, c_out, bandwidth, at_rate, rise, delay = row
    options = (
        f"c_in={quantity(c_in) if c_in != 'none' else 0} l_out={quantity(l_out)} c_out={quantity(c_out)}"
    )
    got = simulate(
        "video", video_bench("DC 1.25 AC 1", 5, options), "ac dec 200 10k 1G", db="db(v(vinp,vinn))"
    )
    mhz, db = got["x"] / 1e6, got["db"] - got["db"][0]
    (corner,) = crossings(mhz, db, -3)
    step = simulate(
        "video", video_bench("PULSE(0 3 20n 1n 1n 1u)", 5, options), "tran 0.05n 300n", v="v(vinp,vinn)"
    )
    share = (step["v"] - step["v"][0]) / (step["v"][-1] - step["v"][0])
    low, half, high = (crossings(step["x"] * 1e9, share, level)[0] for level in (0.1, 0.5, 0.9))

    assert corner == pytest.approx(quantity(bandwidth), abs=0.1) and corner < quantity(rate) / 2
    assert -np.interp(quantity(rate), mhz, db) == pytest.approx(quantity(at_rate), abs=0.6)
    assert [high - low, half - 20.5] == pytest.approx([quantity(rise) * 1e9, quantity(delay) * 1e9], abs=0.6)
    assert db.max() < 0.1 and share.max() < 1.05


@pytest.mark.parametrize(("avdd", "most"), [(5, 5.05), (3.3, 3.35), (0, 2)])
@pytest.mark.parametrize("options", ["", "c_in=0 l_out=180n c_out=47p"])
def test_the_video_input_stands_15_volts_either_way(avdd, most, options):
    pins = {name: f"v(x1.{name})" for name in ("inp", "inn", "outp", "outn")}
    pins |= {"vinp": "v(vinp)", "vinn": "v(vinn)"}
    got = run("video", "Video", video_bench(FAULTS, avdd, options), "tran 2u 4.1m", avdd="v(avdd)", **pins)
    assert within(got["avdd"], -0.3, most)
    for name in pins:
        assert within(got[name], -0.3, got["avdd"] + 0.3), name
    assert within(got["inp"] - got["inn"], -1, 1)


@pytest.mark.parametrize(("space", "mark"), [(2, -2), (5, 0), (15, -15)])
def test_nmea_at_115200_baud_from_a_talker_on_another_ground(space, mark):
    bench = f"""V1 a b PULSE({mark} {space} 10u 0.1u 0.1u 8.58u 17.36u)
        Vground b 0 500
        X33 v33 supply volts=3.3
        X1 a b pin v33 nmea_input
        Cpin pin 0 15p"""
    probes = {"pin": "v(pin)", "led": "v(x1.anode,b)", "amps": "-i(V1)"}
    got = run("nmea", "NMEA and PPS", bench, "tran 20n 44u", **probes)
    lengths_us = np.diff(crossings(got["x"], got["pin"], 1.65)) * 1e6
    assert got["pin"][0] > 3.2 and within(got["pin"], 0, 3.31)
    assert lengths_us == pytest.approx([8.68] * 3, rel=0.25)
    assert got["led"].min() > -1
    assert np.interp(17e-6, got["x"], got["amps"]) < (0.002 if space == 2 else 0.03)


def test_the_weakest_talker_lights_the_led_with_a_margin():
    bench = "V1 a 0 2\nX33 v33 supply volts=3.3\nX1 a 0 pin v33 nmea_input"
    got = simulate("nmea", bench, "dc V1 1.8 2 0.05", amps="-i(V1)")
    threshold = 0.0016
    assert 1.2 * threshold < got["amps"][-1] < 0.002
    assert np.interp(1.85, got["x"], got["amps"]) > threshold  # As if the LED dropped 0.15 V more.


def test_the_range_without_the_level_shift():
    bench = video_bench("0", 5) + "\nRcancel x1.ref x1.inn -3.01k\nRhalve x1.inn 0 3k"
    got = simulate("video", bench, "dc V1 -2 2 0.01", adc="v(vinp,vinn)")
    stated = float(re.search(r"the range is then −([\d.]+) to \1 V", PAGE)[1])
    ends = [*crossings(got["x"], got["adc"], -1), *crossings(got["x"], got["adc"], 1)]
    assert ends == pytest.approx([-stated, stated], abs=0.01)
