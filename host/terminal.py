"""What the commands share in talking to a person."""

import contextlib
import os
import signal
import stat
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import BinaryIO

import click

_PROGRESS_FROM_BYTES = 8 << 20


def printable(text: str) -> str:
    """Spell out control characters, so that text from the network cannot drive the terminal."""
    return "".join(character if character.isprintable() else ascii(character)[1:-1] for character in text)


def say(text: str) -> None:
    """Tell the user something that is not the command's output."""
    print(printable(text), file=sys.stderr, flush=True)


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


@contextlib.contextmanager
def open_recording(path: Path, progress: bool = True) -> Iterator[BinaryIO]:
    """Open a file, or standard input for `-`. A terminal shows how far a large file has been read."""
    with click.open_file(path, "rb") as opened:
        file: BinaryIO = opened  # type: ignore[assignment]
        size = _regular_size(file) if progress and sys.stderr.isatty() else 0
        if size < _PROGRESS_FROM_BYTES:
            yield file
            return

        from rich.console import Console
        from rich.progress import wrap_file

        with wrap_file(
            file, size, description=path.name, console=Console(stderr=True), transient=True
        ) as bar:
            yield bar


def _regular_size(file: BinaryIO) -> int:
    status = os.fstat(file.fileno())
    return status.st_size if stat.S_ISREG(status.st_mode) else 0


@contextlib.contextmanager
def on_interrupt(stop: Callable[[], None]) -> Iterator[None]:
    """Have Ctrl-C and SIGTERM call `stop`, so that the work ends at a point of its own choosing."""
    before = {number: signal.signal(number, lambda *_: stop()) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
