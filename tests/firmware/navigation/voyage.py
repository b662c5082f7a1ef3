"""The navigation firmware under sanitizers, on its real cores in Verilator, at a slowed clock.

    voyage = Voyage(stabilise="on")
    voyage.say(0.1, "HEHDT,296.0,T")
    log = voyage.sail(0.5)
    assert log.heading[-1] == approx(296, abs=0.01)

Times are true seconds since power-up. The oscillator is `ppm` fast.
"""

import fcntl
import functools
import hashlib
import operator
import subprocess
from fractions import Fraction
from pathlib import Path
from types import SimpleNamespace

import numpy as np
from litex.gen import LiteXModule
from litex.gen.fhdl import verilog
from litex.soc.interconnect.csr import CSRStatus, CSRStorage
from litex.soc.interconnect.csr_bus import CSRBank, Interface
from migen import ClockDomain, Record, Signal

from literadar.cores.asterix.time_of_day import TICKS_A_SECOND, TimeOfDay
from literadar.firmware.build import SOURCES, WARNINGS
from literadar.firmware.header import Hardware, generate
from literadar.soc.navigation import Navigation
from literadar.soc.settings import SETTINGS
from tests.firmware.compiled import SANITIZERS
from tests.nmea_table import checked

HERE = Path(__file__).parent
BUILD = HERE.parents[2] / "build" / "tests" / "voyage"
CLOCK_HZ = 500_000
DAY = 86400
UNSTABILISED, NORTH, BOW = range(3)
VERDICTS = ("good", "other", "void", "bad")

_VERILATOR_FLAGS = ["--cc", "-O3", "-Wno-fatal", "-Wno-lint", "-Wno-style", "--no-timing", "--Mdir", "."]
_OBJECTS = ["cores.o", "Vtop__ALL.a", "verilated.o", "verilated_threads.o"]
_HELPERS = "drivers/clock settings/position support/arithmetic support/scan support/text"
_APPLIED = ("nmea_baud", "stabilise", "gyro_loss", "heading_talker", "position_talker", "time_talker")


class Top(LiteXModule):
    """`Navigation`, the time of day, and those of the radar's registers that the firmware uses with them."""

    def __init__(self, clk_freq):
        self.cd_sys = ClockDomain("sys", reset_less=True)
        pads, cycles = Record([("nmea", 1), ("pps", 1)]), Signal(32)
        self.time = time = TimeOfDay(clk_freq)
        pipeline = SimpleNamespace(time=time, ship_heading=Signal(16), withhold=Signal(), true_north=Signal())
        self.nav = Navigation(pads, pipeline, clk_freq, cycles)

        widths = {"time_ticks": 24, "time_phase": 27, "time_set": 1, "time_valid": 1}
        widths |= {"site_latitude": 24, "site_longitude": 24, "site_known": 1, "true_north": 1}
        radar = {name: CSRStorage(bits, name=name) for name, bits in widths.items()}
        radar |= {
            name: CSRStatus(32, name=name)
            for name in ("cycles", "time_of_day", "busy", "reachable", "resolving")
        }
        phase = Signal(32)
        self.sync += [cycles.eq(cycles + 1), phase.eq(time.phase)]
        self.comb += [
            radar["cycles"].status.eq(cycles),
            radar["time_of_day"].status.eq(time.ticks),
            time.set_ticks.eq(radar["time_ticks"].storage),
            time.set_phase.eq(radar["time_phase"].storage),
            pipeline.true_north.eq(radar["true_north"].storage),
            time.load.eq(radar["time_set"].re),
        ]
        csrs = {f"radar_{name}": csr for name, csr in radar.items()}
        csrs |= {f"nav_{csr.name}": csr for csr in self.nav.get_csrs()}
        self.registers = {name: (4 * index, csr.size) for index, (name, csr) in enumerate(csrs.items())}
        bus = Interface(data_width=32)
        self.bank = CSRBank(list(csrs.values()), bus=bus)

        ports = {"sys_clk": self.cd_sys.clk, "nmea": pads.nmea, "pps": pads.pps}
        ports |= {name: getattr(bus, name) for name in ("adr", "we", "re", "dat_w", "dat_r")}
        ports |= {"ship_heading": pipeline.ship_heading, "withhold": pipeline.withhold}
        ports |= {"ticks": time.ticks, "phase": phase}
        for name, signal in ports.items():
            signal.name_override = name
        self.ios = set(ports.values())


def _run(folder, *command):
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr


@functools.cache
def program(clk_freq):
    """The cores are compiled once for each version of them, and the firmware once a run."""
    top = Top(clk_freq)
    platform = SimpleNamespace(device="bench")
    source = verilog.convert(top, ios=top.ios, name="top", regular_comb=False, platform=platform).main_source
    code = [line for line in source.splitlines() if not line.startswith("//")]
    code += [(HERE / name).read_text() for name in ("cores.cpp", "cores.h")]
    folder = BUILD / hashlib.sha256("".join(code).encode()).hexdigest()[:16]
    folder.mkdir(parents=True, exist_ok=True)
    registers = top.registers | {"uart_txfull": (0x800, 1), "uart_rxtx": (0x804, 8)}
    hardware = Hardware(0, registers, clk_freq, [Fraction(50_000_000, 3)], 14, (), 8192, 16384, True)
    firmware = [*SOURCES.glob("navigation/*.c"), *(SOURCES / f"{name}.c" for name in _HELPERS.split())]
    with open(folder / "lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (folder / "cores.o").exists():
            (folder / "top.v").write_text(source)
            _run(folder, "verilator", *_VERILATOR_FLAGS, "--exe", "top.v", HERE / "cores.cpp")
            _run(folder, "make", "-f", "Vtop.mk", "OPT_FAST=-O2", "OPT_GLOBAL=-O1", *_OBJECTS)
        (folder / "generated.h").write_text(generate(hardware))
        inputs = [HERE / "voyage.c", *firmware, *_OBJECTS, "-lstdc++", "-lm"]
        _run(folder, "cc", *WARNINGS, *SANITIZERS, "-O1", "-I.", f"-I{SOURCES}", *inputs, "-o", "linked")
        return (folder / "linked").replace(folder / "voyage")


def hhmmss(seconds):
    hundredths = round(seconds * 100) % (DAY * 100)
    return f"{hundredths // 360000:02}{hundredths // 6000 % 60:02}{hundredths % 6000 / 100:05.2f}"


def rmc(time, talker="GP"):
    time = time if isinstance(time, str) else hhmmss(time)
    return f"{talker}RMC,{time},A,5310.7378,N,00516.0582,E,0.0,12.0,010199,,,A"


def apart(a, b, whole=360):
    """From b to a, the shorter way round."""
    return (np.asarray(a) - b + whole / 2) % whole - whole / 2


class Voyage:
    def __init__(self, ppm=0, clk_freq=CLOCK_HZ, **settings):
        self.clk_freq, self._true_hz = clk_freq, clk_freq * (1 + ppm / 1e6)
        self._settings = {name: SETTINGS[name].default for name in _APPLIED} | {"position": None}
        self._events = []
        self._line_free = 0
        self.set(0, **settings)

    def at(self, time, event):
        self._events.append((int(np.ceil(time * self._true_hz)), event))

    def set(self, time, **settings):
        self._settings |= settings
        baud, stabilise, loss, *talkers, place = self._settings.values()
        words = [baud, int(stabilise == "on"), int(loss == "bow")]
        words += [0 if talker == "auto" else int.from_bytes(talker.encode()) for talker in talkers]
        words += [round(angle * 1e7) for angle in place] if place else [-(2**31), 0]
        self.at(time, " ".join(map(str, ["apply", *words])))

    def send(self, time, data, baud=None):
        """Play bytes from `time`, or from when the line is free."""
        bit = 1 / (baud or int(self._settings["nmea_baud"]))
        start = max(time, self._line_free)
        levels = [level for byte in data for level in (0, *(byte >> n & 1 for n in range(8)), 1)]
        for index in np.flatnonzero(np.diff([1, *levels])):
            self.at(start + index * bit, f"nmea {levels[index]}")
        self._line_free = start + len(levels) * bit

    def say(self, time, body):
        self.send(time, f"{checked(body)}\r\n".encode())

    def pulse(self, time):
        self.at(time, "pps 1")
        self.at(time + 0.001, "pps 0")

    def ask(self, *times):
        """For `status`, to which the registers `site` and `time_valid` are added."""
        for time in times:
            self.at(time, "status")

    def sail(self, seconds, every=0.001):
        """Return arrays of samples, and `statuses`, of which the last is from the end."""
        for time in np.arange(every, seconds, every):
            self.at(time, "sample")
        self.ask(seconds)
        lines = self._run()
        cycle, heading, withheld, ticks, phase, steps_back, reference, gnss_lost, disagree = (
            np.array([text.split() for text in lines["sample"]], dtype=np.int64).reshape(-1, 9).T
        )
        return SimpleNamespace(
            time=(cycle - 1) / self._true_hz,  # The time of day is read a cycle late.
            heading=heading * 360 / 2**16,
            withheld=withheld == 1,
            clock=(ticks + phase / self.clk_freq) / TICKS_A_SECOND,
            steps_back=steps_back,
            reference=reference,
            gnss_lost=gnss_lost == 1,
            disagree=disagree == 1,
            statuses=[dict(pair.split(" = ") for pair in text.split("|")) for text in lines["status"]],
        )

    def _run(self):
        events = sorted(self._events, key=operator.itemgetter(0))
        result = subprocess.run(
            [program(self.clk_freq)],
            input="".join(f"{cycle} {event}\n" for cycle, event in events),
            capture_output=True,
            text=True,
            env={"ASAN_OPTIONS": "detect_leaks=0"},
        )
        assert result.returncode == 0, result.stderr
        lines = {"sample": [], "status": [], "parsed": []}
        for line in result.stdout.splitlines():
            kind, text = line.split(" ", 1)
            lines[kind].append(text)
        return lines


def parse(lines):
    """What the firmware's reader makes of each: its verdict, heading, position and time, or None."""
    voyage = Voyage()
    for line in lines:
        voyage.at(0, f"parse {line[1:].encode('latin-1').hex()}")
    readings = []
    for text in voyage._run()["parsed"]:
        verdict, has_heading, heading, has_position, north, east, has_time, ms = map(int, text.split())
        readings.append(
            SimpleNamespace(
                verdict=VERDICTS[verdict],
                heading=heading * 360 / 2**32 if has_heading else None,
                position=(north / 1e7, east / 1e7) if has_position else None,
                time=ms / 1000 if has_time else None,
            )
        )
    assert len(readings) == len(lines)
    return readings
