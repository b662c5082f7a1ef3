"""The user's end of the console: standard input and output, or a pseudo-terminal."""

import contextlib
import os
import re
import select
import sys
import termios
import tty
from collections.abc import Callable, Iterator

from literadar.sim.model.simulation import Simulation
from literadar.sim.world.console import PROMPT, answers_a_line

_LINE = re.compile(rb"[^\r\n]*(\r\n?|\n)?")
_CANCEL = b"\x03"
_HOLD_NS = 5_000_000
_MOST_BYTES = 4096


class Terminal:
    """Carries bytes between the user and the UART.

    Like a person, it waits for the prompt before it types the next line, so that a script piped in loses
    nothing to a `reboot`. A command that takes long is not waited for, so that it can be interrupted.
    A script's last line is entered even if it has no line end.
    """

    def __init__(self, keyboard: int | None, screen: Callable[[bytes], object]) -> None:
        self._keyboard = keyboard
        self._scripted = keyboard is not None and not os.isatty(keyboard)
        self._screen = screen
        self._untyped = b""
        self._unshown = bytearray()
        self._since_prompt = bytearray()
        self._ending = b""  # The last key, if it ended a line and so may be the first half of CR LF or LF CR.
        self._mid_line = False
        self._unanswered = 0
        self._entered_ns = 0
        self._quiet_from_ns: int | None = None

    @property
    def busy(self) -> bool:
        """A line is still to be typed or answered."""
        return bool(self._untyped or self._unanswered)

    def hear(self, printed: bytes) -> None:
        self._unshown += printed
        self._since_prompt += printed
        self._quiet_from_ns = None
        if self._since_prompt.endswith(b"\n" + PROMPT):
            if answers_a_line(self._since_prompt):
                self._unanswered = max(self._unanswered - 1, 0)
            self._since_prompt.clear()

    def show(self) -> None:
        if self._unshown:
            self._screen(bytes(self._unshown))
            self._unshown.clear()

    def type_into(self, simulation: Simulation) -> None:
        if not self._untyped:
            self._read()
        now_ns = simulation.uptime_ns
        if self._quiet_from_ns is None:
            self._quiet_from_ns = now_ns
        if not self._since_prompt and now_ns > self._quiet_from_ns + _HOLD_NS:
            self._unanswered = 0  # The console is idle, so a reboot or a long command took the line.
        waiting = self._unanswered and now_ns < self._entered_ns + _HOLD_NS
        if not self._untyped or (waiting and not self._untyped.startswith(_CANCEL)):
            return
        line = _LINE.match(self._untyped)
        assert line
        self._untyped = self._untyped[line.end() :]
        simulation.type(line[0])
        self._quiet_from_ns = now_ns
        self._mid_line = not line[1]
        second_half = self._ending + line[0] in (b"\r\n", b"\n\r") and bool(self._ending)
        if line[1] and not second_half:
            self._unanswered += 1
            self._entered_ns = now_ns
        self._ending = line[1] if line[1] in (b"\r", b"\n") and not second_half else b""
        if not self._untyped:
            self._read()

    def _read(self) -> None:
        if self._keyboard is not None and select.select([self._keyboard], [], [], 0)[0]:
            try:
                self._untyped = os.read(self._keyboard, _MOST_BYTES)
            except OSError:  # As under nohup.
                self._keyboard = None
                return
            if not self._untyped:
                self._keyboard = None
                self._untyped = b"\n" * (self._mid_line and self._scripted)


@contextlib.contextmanager
def standard_input(interactive: bool) -> Iterator[int | None]:
    """The descriptor to read keys from. A terminal passes on each key, but keeps Ctrl-C."""
    descriptor = sys.stdin.fileno() if sys.stdin else None
    if descriptor is None or not os.isatty(descriptor):
        yield descriptor
    elif not (interactive and _in_foreground(descriptor)):
        yield None
    else:
        before = termios.tcgetattr(descriptor)
        try:
            tty.setcbreak(descriptor, termios.TCSANOW)
            yield descriptor
        finally:
            termios.tcsetattr(descriptor, termios.TCSANOW, before)


def _in_foreground(descriptor: int) -> bool:
    """A background job that touches its terminal is stopped."""
    try:
        return os.tcgetpgrp(descriptor) == os.getpgrp()
    except OSError:  # It is not the controlling terminal, so no such rule applies.
        return True


@contextlib.contextmanager
def pseudo_terminal() -> Iterator[tuple[Terminal, str]]:
    """A terminal that programs open by the path, as they would a board's serial port."""
    ours, theirs = os.openpty()
    try:
        tty.setraw(theirs)
        os.set_blocking(ours, False)

        def screen(printed: bytes) -> None:
            with contextlib.suppress(BlockingIOError):  # Like a UART, it does not wait for a reader.
                os.write(ours, printed)

        yield Terminal(ours, screen), os.ttyname(theirs)
    finally:
        os.close(ours)
        os.close(theirs)
