"""Talk to a device's console, over a serial port or anything else that pyserial opens."""

import contextlib
import os
import re
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import serial

from literadar.host.errors import UserError
from literadar.host.terminal import printable

BAUD = 115_200

_CANCEL = b"\x03"
_UART_FIFO = 16  # The device has no flow control, so no more than this is sent ahead of its echo.
_POLL_S = 0.05
_FIRST_KNOCK_S = 0.25
_LAST_KNOCK_S = 4
_AUTOSET_S = 300  # The device gives up by itself after 24 turns.
_START = re.compile(rb"^LiteRadar \S[^\r\n]*\r?\n(.*?)^literadar> ", re.MULTILINE | re.DOTALL)
_LAST_LINE = re.compile(rb"^(ok|error: [^\r\n]*)\r?\n", re.MULTILINE)
_SETTING = re.compile(r"(\w+) = ?(.*)")
_UNASKED = ("alarm: ", "cleared: ")

OnRead = Callable[[bytes], None]


class Refusal(UserError):
    """The device answered with an error, or would have."""


class NoAnswer(UserError):
    """The device fell silent, or restarted."""


@dataclass(frozen=True)
class Reply:
    lines: list[str]

    @property
    def values(self) -> dict[str, str]:
        return {match[1]: match[2] for line in self.lines if (match := _SETTING.fullmatch(line))}

    @property
    def warnings(self) -> list[str]:
        return [line for line in self.lines if line.startswith("warning: ")]


class Console:
    """A line is entered only once its echo is right, so a byte lost on the wire cannot set a wrong value.

    on_read   : is given what each read of the port brought, be it nothing. It may raise to end the wait
    restarted : whether the device was seen to start while it was being talked to
    """

    def __init__(self, port: serial.SerialBase, timeout_s: float, on_read: OnRead | None = None) -> None:
        self.restarted = False
        self._on_read = on_read
        self._port = port
        self._timeout_s = timeout_s
        self._received = b""

    def ask(self, line: str) -> Reply:
        self.type(line)
        return self.enter()

    def type(self, line: str) -> None:
        """Type a line, but do not enter it."""
        if not line.isprintable():
            raise Refusal(f"'{printable(line)}' has a control character, which the console cannot take")
        typed = b""
        for piece in _pieces(line):
            self._port.write(piece)
            typed += piece
            self._await_echo(typed)

    def enter(self) -> Reply:
        """Enter the line that has been typed. Raise `Refusal` if the reply is an error."""
        self._received = b""
        self._port.write(b"\r")
        self._read_until(lambda: _LAST_LINE.search(self._received), "finish its reply")
        *reply, self._received = _LAST_LINE.split(self._received, 1)  # The rest may hold the next prompt.
        text, last = reply
        if last != b"ok":
            raise Refusal(printable(last.decode(errors="replace").removeprefix("error: ")))
        return _reply(text)

    def reset(self) -> None:
        """Drop any half-typed line and any open transaction.

        A device that is starting hears nothing, so this knocks again and again until the time is up.
        """
        deadline = time.monotonic() + self._timeout_s
        knock_s = _FIRST_KNOCK_S
        while True:
            try:
                with self._patience(min(knock_s, self._timeout_s)):
                    self._port.write(_CANCEL)
                    self.ask("abort")
                return
            except (NoAnswer, Refusal):
                if time.monotonic() > deadline:
                    raise self._silence("echo what was typed") from None
                knock_s = min(2 * knock_s, _LAST_KNOCK_S)

    def autoset(self) -> Reply:
        """Let the device measure the radar, which takes some turns."""
        self.type("autoset")
        with self._patience(max(self._timeout_s, _AUTOSET_S)):
            return self.enter()

    def restart(self, line: str = "reboot") -> Reply:
        """Give a command that restarts the firmware, and return what that says as it starts."""
        self.ask(line)
        self._read_until(lambda: _START.search(self._received), "start again")
        _, said, self._received = _START.split(self._received, 1)
        self._received = b"> " + self._received
        return _reply(said)

    @contextlib.contextmanager
    def transaction(self) -> Iterator[None]:
        """Collect changes. The caller asks for `commit`; on any failure before that, they are dropped."""
        self.ask("begin")
        try:
            yield
        except BaseException:
            with contextlib.suppress(UserError, OSError):
                self.reset()
            raise

    @contextlib.contextmanager
    def _patience(self, seconds: float) -> Iterator[None]:
        usual_s, self._timeout_s = self._timeout_s, seconds
        try:
            yield
        finally:
            self._timeout_s = usual_s

    def _await_echo(self, typed: bytes) -> None:
        self._read_until(lambda: self._received.endswith(b"> " + typed), "echo what was typed")
        self._notice_restart()  # The echo is right, but a transaction would be gone.

    def _notice_restart(self) -> None:
        if _START.search(self._received):
            self.restarted, self._received = True, b""
            self._port.write(_CANCEL)
            raise NoAnswer("the device restarted meanwhile; settings that were not saved may be lost")

    def _read_until(self, done: Callable[[], object], what: str) -> None:
        deadline = time.monotonic() + self._timeout_s
        try:
            while not done():
                self._notice_restart()
                if time.monotonic() > deadline:
                    raise self._silence(what)
                self._read()
        except (NoAnswer, KeyboardInterrupt):
            with contextlib.suppress(OSError):
                self._port.write(_CANCEL)
            raise

    def _read(self) -> None:
        try:
            data = self._port.read(max(1, self._port.in_waiting))
        except OSError as error:  # pyserial wraps those of a read, but not those of `in_waiting`.
            raise serial.SerialException from error
        self._received += data
        if self._on_read:
            self._on_read(data)

    def _silence(self, what: str) -> NoAnswer:
        return NoAnswer(
            f"{self._port.name} did not {what} within {self._timeout_s:g} s; "
            "is it a running LiteRadar's console, with no terminal open on it?"
        )


def _reply(text: bytes) -> Reply:
    lines = text.decode(errors="replace").splitlines()
    return Reply([line for line in lines if line and not line.startswith(_UNASKED)])


def _pieces(line: str) -> Iterator[bytes]:
    """Runs that fit the UART. Each is of whole characters, for the device echoes no part of one."""
    while line:
        piece = line.encode()[:_UART_FIFO].decode(errors="ignore")
        yield piece.encode()
        line = line.removeprefix(piece)


@contextlib.contextmanager
def connect(device: str, timeout_s: float, on_read: OnRead | None = None) -> Iterator[Console]:
    with open_port(device, timeout_s) as port:
        try:
            port.reset_input_buffer()
            console = Console(port, timeout_s, on_read)
            console.reset()
            yield console
        except serial.SerialTimeoutException:
            raise UserError(f"lost {device}: it took nothing that was sent for {timeout_s:g} s") from None
        except serial.SerialException:
            raise UserError(f"lost {device}: it was unplugged, or closed at its other end") from None


def open_port(device: str, timeout_s: float) -> serial.SerialBase:
    """If another program has the port, such as the display's set-up panel, wait for up to `timeout_s`."""
    deadline = time.monotonic() + timeout_s
    while True:
        try:
            port = serial.serial_for_url(
                device, BAUD, timeout=_POLL_S, write_timeout=timeout_s, exclusive=True
            )
            _keep_dtr(port)
            return port
        except (serial.SerialException, ValueError) as error:
            if not isinstance(error.__context__, BlockingIOError):
                raise UserError(f"cannot open {device}: {_cause(error)}") from None
            if time.monotonic() > deadline:
                raise UserError(f"cannot open {device}: another program has it open") from None
        time.sleep(_POLL_S)


def _keep_dtr(port: serial.SerialBase) -> None:
    """Leave DTR up when the port closes. Some boards tie it to their reset, and restart at each edge."""
    if sys.platform != "win32" and isinstance(port, serial.Serial):
        import termios

        with contextlib.suppress(termios.error):
            modes = termios.tcgetattr(port.fd)
            modes[2] &= ~termios.HUPCL
            termios.tcsetattr(port.fd, termios.TCSANOW, modes)


def _cause(error: Exception) -> str:
    """pyserial wraps the system's error in a message that says everything twice."""
    cause = error.__context__
    if isinstance(cause, PermissionError):
        return "permission denied; on Linux, join the group dialout"
    if isinstance(cause, OSError) and cause.errno and cause.errno > 0:
        return os.strerror(cause.errno)
    return str(error)
