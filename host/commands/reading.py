"""The arguments that choose a stretch of a file or of a rolling recording, and what they open."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

import click

from literadar.host.archive.limits import ALWAYS, Span, parse_time
from literadar.host.archive.stretch import extent
from literadar.host.commands.parsed import Parsed
from literadar.host.errors import UserError
from literadar.host.recording import Recording
from literadar.host.terminal import open_recording

MOMENT = Parsed("TIME", parse_time)

from_option = click.option(
    "--from",
    "start_ns",
    type=MOMENT,
    callback=lambda _, __, given: given or 0,
    help="Read FILE from this time, as 2026-03-01T14:30 in UTC, or 10min for ten minutes ago.",
)
to_option = click.option(
    "--to",
    "end_ns",
    type=MOMENT,
    callback=lambda _, __, given: ALWAYS.end_ns if given is None else given,
    help="And up to this time.",
)


def check_span(file: Path | None, span: Span) -> None:
    if span != ALWAYS and not file:
        raise click.UsageError("--from and --to choose a stretch of a FILE, or of a recording's folder")
    if span.start_ns > span.end_ns:
        raise click.UsageError(f"--from is later than --to: {span}")
    if file and str(file) != "-" and file.is_dir():
        if (held := extent(file)) is None:
            raise UserError(f"{file} is a directory in which --record has recorded nothing")
        if span.start_ns > held.end_ns or span.end_ns < held.start_ns:
            raise UserError(f"{file} has nothing {span}; it runs {held}")


@contextlib.contextmanager
def open_file(file: Path, span: Span, progress: bool = True) -> Iterator[Recording]:
    """A file, standard input or a recording's folder, for `datagrams` or `batches`."""
    check_span(file, span)
    if str(file) != "-" and file.is_dir():
        yield file
    else:
        with open_recording(file, progress) as stream:
            yield stream
