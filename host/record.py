"""`literadar record`: save a stream as pcap."""

import sys
import time
from pathlib import Path
from typing import BinaryIO

import click

from literadar.host.messages import Address
from literadar.host.options import Positive, listen, udp_options
from literadar.host.packets import ethernet_headers
from literadar.host.pcap import PcapWriter
from literadar.host.terminal import count, on_interrupt, say
from literadar.host.udp import DROP_ADVICE, Receiver

_BUFFER_BYTES = 1 << 20
_PROGRESS_S = 0.25


class _Recorder:
    def __init__(self, receiver: Receiver, file: BinaryIO) -> None:
        self.datagrams = self.bytes = 0
        self._receiver = receiver
        self._file = file
        self._show_progress = sys.stderr.isatty()
        self._shown_at = 0.0

    def __str__(self) -> str:
        return f"{count(self.datagrams, 'datagram')}, {self.bytes / 1e6:,.1f} MB"

    def run(self, seconds: float | None) -> None:
        writer = PcapWriter(self._file)
        for datagram in self._receiver.datagrams(seconds, self._idle):
            assert datagram.time_ns and datagram.sender and datagram.destination
            size = len(datagram.payload)
            headers = ethernet_headers(datagram.sender, datagram.destination, size)
            writer.write(datagram.time_ns, headers + datagram.payload)
            self.datagrams += 1
            self.bytes += size
        if self._show_progress:
            click.echo("\r\x1b[K", nl=False, err=True)

    def _idle(self) -> None:
        self._file.flush()  # So the file is whole and current for another reader, or after a kill.
        if self._show_progress and time.monotonic() - self._shown_at > _PROGRESS_S:
            self._shown_at = time.monotonic()
            click.echo(f"\r{self}, {self._receiver.dropped or 0:,} dropped\x1b[K", nl=False, err=True)


def _create(path: Path, force: bool) -> BinaryIO:
    if str(path) == "-":
        if sys.stdout.isatty():
            raise click.ClickException("pcap is binary; send it to a file or a pipe, not the terminal")
        return open(sys.stdout.fileno(), "wb", _BUFFER_BYTES, closefd=False)
    overwrite = force or path.is_fifo() or path.is_char_device()
    try:
        return open(path, "wb" if overwrite else "xb", _BUFFER_BYTES)
    except FileExistsError:
        raise click.ClickException(f"{path} exists; --force overwrites it") from None


@click.command()
@click.argument("file", type=click.Path(dir_okay=False, allow_dash=True, path_type=Path))
@udp_options
@click.option("--seconds", type=Positive(), help="Stop after this long. Default: at Ctrl-C.")
@click.option("--force", is_flag=True, help="Overwrite FILE if it exists.")
def record(
    file: Path, udp: Address | None, interface: str | None, seconds: float | None, force: bool
) -> None:
    """Save a stream as pcap.

    Every datagram is kept, sound or not; - is standard output. Ctrl-C leaves a whole file. The exit
    status is 1 if nothing came, or if this host dropped anything.

    \b
    Examples:
      literadar record harbour.pcap --seconds 60
      literadar record - --udp 239.192.2.40:8600 --interface eth1 | wireshark -k -i -
    """
    with listen(udp, interface) as receiver, _create(file, force) as output, on_interrupt(receiver.stop):
        say(f"Listening on {receiver}. Ctrl-C stops.")
        recorder = _Recorder(receiver, output)
        recorder.run(seconds)
        dropped = receiver.dropped
    say(f"Recorded {recorder} in {file}.")
    if dropped:
        raise click.ClickException(f"this host's socket dropped {count(dropped, 'datagram')}; {DROP_ADVICE}")
    if not recorder.datagrams:
        raise click.ClickException(f"nothing came to {receiver}; see the device's dest_ip and dest_port")
