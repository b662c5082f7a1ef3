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

_PROGRESS_FROM_BYTES = 1 << 20


def printable(text: str) -> str:
    """Spell out control characters, so that text from the network cannot drive the terminal."""
    return "".join(character if character.isprintable() else ascii(character)[1:-1] for character in text)


def say(text: str) -> None:
    """Tell the user something that is not the command's output."""
    print(printable(text), file=sys.stderr, flush=True)


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


@contextlib.contextmanager
def progress_bar(total: float | None, state: Callable[[], tuple[float, str]]) -> Iterator[None]:
    """Show a bar if standard error is a terminal. A thread asks `state` how much is done, and for a caption.

    Being asked, the work itself pays nothing for it. Without a `total` the bar only pulses.
    """
    if not sys.stderr.isatty():
        yield
        return

    from rich.console import Console, RenderableType
    from rich.live import Live
    from rich.markup import escape
    from rich.progress import Progress

    console = Console(stderr=True)
    bar = Progress(console=console)
    task = bar.add_task("", total=total)

    def look() -> RenderableType:
        done, caption = state()
        bar.update(task, completed=done, description=escape(printable(caption)))
        return bar

    with Live(console=console, get_renderable=look, transient=True, redirect_stdout=False):
        yield


@contextlib.contextmanager
def open_recording(path: Path, progress: bool = True) -> Iterator[BinaryIO]:
    """Open a file, or standard input for `-`. With `progress`, show how far a regular file has been read."""
    with click.open_file(path, "rb") as opened, contextlib.ExitStack() as stack:
        file: BinaryIO = opened  # type: ignore[assignment]
        if progress and sys.stderr.isatty() and (size := _regular_size(file)) >= _PROGRESS_FROM_BYTES:
            stack.enter_context(
                progress_bar(size, lambda: (os.lseek(file.fileno(), 0, os.SEEK_CUR), path.name))
            )
        yield file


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
