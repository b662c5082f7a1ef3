"""The real firmware, compiled for the host under sanitizers, on a board that is only registers and a flash.

with Board() as board:
    assert board.command("set sac 0x19").ok and board["sac"] == 25

with console_on_pty() as (path, board):  # For a client that wants a serial port.
    ...
"""

import contextlib
import functools
import itertools
import logging
import os
import select
import subprocess
import threading
import tty
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

from literadar.cores.config import STAGES
from literadar.firmware.build import describe, write_sources
from literadar.firmware.defaults import check_defaults
from literadar.sim.model.build import Variant
from literadar.sim.model.chip import SimSoC
from literadar.sim.world.console import PROMPT, find_reply
from literadar.sim.world.flash import ERASE_NS, Flash, FlashChip
from tests.firmware.compiled import compiled

CLOCK_HZ = 75_000_000
BARE_IP = "192.168.1.77"

_SLICE_S = 100e-6
_PATIENCE_S = 40


@functools.cache
def hardware(build="full"):
    """`full` is the simulator's SoC. `bare` is as unlike it as a board can be.

    It has no stages, a 12-bit ADC to 150 MSPS, a clock that is a little off 65 MHz, a UART that overruns,
    MDIO, and a default local_ip of its own.
    """
    if build == "full":
        logging.disable(logging.INFO)
        soc = SimSoC(Variant())
        soc.finalize()
        logging.disable(logging.NOTSET)
        return describe(soc)
    full = hardware()
    left_out = {f"radar_{field.name}" for stage in STAGES.values() for field in stage}
    registers = {name: place for name, place in full.registers.items() if name not in left_out}
    return replace(
        full,
        registers=registers | {"ethphy_mdio_w": (0xF000, 3), "ethphy_mdio_r": (0xF004, 1)},
        defaults=check_defaults({"local_ip": BARE_IP}),
        stages=(),
        adc_bits=12,
        sample_rates=(*full.sample_rates[:3], Fraction(1_495_000_000 + 700_000, 23), Fraction(150_000_000)),
        uart_holds_sender=False,
    )


@functools.cache
def _program(build):
    board = Path(__file__).with_name("board.c")
    return compiled(build, lambda folder: [*write_sources(hardware(build), folder), board])


class Board:
    """Booted. `board["sac"]` reads and writes the register radar_sac; others go by their full names.

    transcript : all that the console has printed; `banner` is the part up to the first prompt
    summaries  : the texts sent, and `summary_times` when, in seconds
    relayed    : the datagrams for nmea_port
    commits    : what was written to radar_commit
    world      : if set, called with the board before each slice of time

    `phy` takes the MDIO pins at each rising edge of the clock, and returns the wire's level after it.
    With `console_baud` printing takes time, and with `erase_s` an erase of the flash takes that long.
    """

    def __init__(
        self,
        build="full",
        flash=None,
        link_mbps=1000,
        chip=FlashChip,
        phy=None,
        console_baud=None,
        erase_s=None,
        **settings,
    ):
        self.flash = flash or Flash()
        self.summaries, self.summary_times, self.commits, self.relayed = [], [], [], []
        self.world = None
        self.output = bytearray()
        self._build, self._link_mbps = build, link_mbps
        self._chip, self._flash_byte = chip(self.flash), 0xFF
        self._phy, self._console_baud, self._erase_s = phy, console_baud, erase_s
        self._flash_steps = itertools.count(step=10_000)
        self._power_up()
        self._await(lambda: self.output.endswith(PROMPT))
        self.banner = self.transcript
        self.set(**settings)

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.close()

    def close(self):
        with contextlib.suppress(BrokenPipeError):
            self._process.stdin.close()
        self._process.stdout.close()
        assert self._process.wait() == 0, "the firmware crashed"

    def __getitem__(self, name):
        offset, bits = self._register(name)
        value = 0
        for word in range(-(-bits // 32)):
            self._say(f"peek {offset + 4 * word}")
            value = value << 32 | int(self._hear())
        return value

    def __setitem__(self, name, value):
        offset, bits = self._register(name)
        self._say(f"poke {offset} {int(value) % 2**bits}")

    @property
    def transcript(self):
        return self.output.decode()

    def type(self, data):
        self._say(f"type {data.hex()}")
        self.untyped += len(data)

    def play_nmea(self, data, baud):
        """Queue up to 64 KiB for the pin nmea, which carries them without a pause."""
        self._say(f"nmea {baud} {data.hex()}")

    def send(self, data):
        """Type bytes, and return all that is printed until they have been dealt with."""
        start = len(self.output)
        self.type(data)
        self._await(lambda: not self.untyped)
        self.run(10 * _SLICE_S)
        return bytes(self.output[start:])

    def command(self, line):
        start = len(self.output)
        self.type(line.encode() + b"\r")
        self._await(lambda: find_reply(self.output[start:]))
        return find_reply(self.output[start:])

    def require(self, line):
        reply = self.command(line)
        assert reply.ok, reply.text
        return reply

    def set(self, **settings):
        for key, value in settings.items():
            self.require(f"set {key} {value}")

    def get(self, key=""):
        """One setting's value, or all of them."""
        values = self.require(f"get {key}").values
        return values[key] if key else values

    def status(self):
        return self.require("status").values

    def restart(self, spoil=False):
        """Reset the processor alone, and return what it then prints. `spoil` flips a bit of its settings."""
        start = len(self.output)
        self._say("spoil restart" if spoil else "restart")
        self._await(lambda: PROMPT in self.output[start:])
        return self.output[start:].decode()

    def run(self, seconds, slice_s=None):
        end = self.seconds + seconds
        while self.seconds < end:
            self._slice(slice_s or max(_SLICE_S, seconds / 100))

    def _register(self, name):
        registers = hardware(self._build).registers
        return registers.get(f"radar_{name}") or registers[name]

    def _flash_ns(self, cycles):
        if self._erase_s:
            return int(cycles) / CLOCK_HZ / self._erase_s * ERASE_NS
        return next(self._flash_steps)

    def _await(self, done):
        start = self.seconds
        while not done():
            assert self.seconds - start < _PATIENCE_S, f"the firmware hangs after {self.transcript[-200:]!r}"
            self._slice(max(_SLICE_S, (self.seconds - start) / 200))

    def _slice(self, seconds):
        if self.world:
            self.world(self)
        cycles = round(seconds * CLOCK_HZ)
        self._say(f"run {cycles} {cycles // 25}")
        self._listen()

    def _power_up(self):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        # The firmware has no heap, and the leak checker needs ptrace, which containers often forbid.
        self._process = subprocess.Popen(
            [_program(self._build)], env={"ASAN_OPTIONS": "detect_leaks=0"}, **pipes
        )
        self._listen()
        self["reachable"], self["link_mbps"] = 1, self._link_mbps
        if self._phy:
            self._say("phy")
        if self._console_baud:
            self._say(f"baud {self._console_baud}")

    def _say(self, line):
        self._process.stdin.write(line + "\n")

    def _hear(self):
        self._process.stdin.flush()
        line = self._process.stdout.readline()
        assert line, f"the firmware crashed after {bytes(self.output[-200:])!r}"
        return line

    def _listen(self):
        while True:
            match self._hear().split():
                case ["done", cycles, untyped]:
                    self.seconds, self.untyped = int(cycles) / CLOCK_HZ, int(untyped)
                    return
                case ["console", *data]:
                    self.output += bytes.fromhex("".join(data))
                case ["summary", data]:
                    self.summaries.append(bytes.fromhex(data).decode("ascii"))
                    self.summary_times.append(self.seconds)
                case ["relay", data]:
                    self.relayed.append(bytes.fromhex(data))
                case ["commit", flags]:
                    self.commits.append(int(flags))
                case ["spi", byte, cycles]:
                    self._say(str(self._flash_byte))
                    self._flash_byte = self._chip.exchange(int(byte), self._flash_ns(cycles))
                case ["deselect", cycles]:
                    self._chip.deselect(0, self._flash_ns(cycles))
                case ["mdc", pins]:
                    self._say(str(self._phy(int(pins))))
                case ["reset"]:
                    self.close()
                    return self._power_up()
                case other:
                    raise AssertionError(f"the board said {other}")


@contextlib.contextmanager
def console_on_pty(**options):
    """Yield a pseudo-terminal's path, and the `Board` behind it, which may be used while no client types."""
    ours, theirs = os.openpty()
    tty.setraw(theirs)
    stop = threading.Event()

    def serve(board):
        working = False  # A command such as autoset takes time.
        while not stop.is_set():
            if select.select([ours], [], [], 0 if working else 0.02)[0]:
                os.write(ours, board.send(os.read(ours, 4096)))
            elif working:
                start = len(board.output)
                board.run(0.05, slice_s=0.004)
                os.write(ours, board.output[start:])
            else:
                continue
            working = not board.output.rpartition(b"\n")[2].startswith(PROMPT)

    with Board(**options) as board:
        thread = threading.Thread(target=serve, args=[board], daemon=True)
        thread.start()
        try:
            yield os.ttyname(theirs), board
        finally:
            stop.set()
            thread.join(timeout=10)
            os.close(ours)
            os.close(theirs)
