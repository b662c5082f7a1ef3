"""`literadar record`: save a stream as pcap."""

import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import BinaryIO

import click
import numpy as np

from literadar.host.archive.records import encode_together
from literadar.host.commands.options import Positive, listen, listening, microseconds_option, udp_options
from literadar.host.files.packets import ethernet_headers
from literadar.host.files.pcap import PcapWriter
from literadar.host.messages import Address, Datagram
from literadar.host.packed import Packed
from literadar.host.sockets.udp import DROP_ADVICE
from literadar.host.terminal import count, say

_BUFFER_BYTES = 1 << 20


def write_pcap(file: BinaryIO, datagrams: Iterable[Datagram], microseconds: bool = False) -> None:
    """Write datagrams from an IPv4 socket as Ethernet frames."""
    _write_batches(file, ([datagram] for datagram in datagrams), microseconds)


def _write_batches(file: BinaryIO, batches: Iterable[Sequence[Datagram]], microseconds: bool) -> None:
    writer = PcapWriter(file, microseconds)
    for batch in batches:
        if isinstance(batch, Packed) and not microseconds and (columns := batch.columns()).sizes.all():
            file.write(encode_together(batch, columns, np.arange(len(batch))).view)
            continue
        for datagram in batch:
            headers = ethernet_headers(datagram.sender, datagram.destination, len(datagram.payload))
            writer.write(datagram.time_ns or 0, headers + datagram.payload)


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
@microseconds_option
def record(
    file: Path,
    udp: Address | None,
    interface: str | None,
    seconds: float | None,
    force: bool,
    microseconds: bool,
) -> None:
    """Save a stream as pcap.

    Every datagram is kept, sound or not; - is standard output. Ctrl-C leaves a whole file. The exit
    status is 1 if nothing came, or if this host dropped anything.

    \b
    Examples:
      literadar record harbour.pcap --seconds 60
      literadar record - --udp 239.192.2.40:8600 --interface eth1 | wireshark -k -i -
    """
    with listen(udp, interface) as receiver, _create(file, force) as output, listening(receiver, seconds):
        # Flushing whenever nothing waits keeps the file whole and current, for a reader or after a kill.
        _write_batches(output, receiver.batches(seconds, idle=output.flush), microseconds)
        dropped = receiver.dropped
    say(f"Recorded {count(receiver.received, 'datagram')} in {file}.")
    if dropped:
        raise click.ClickException(f"this host's socket dropped {count(dropped, 'datagram')}; {DROP_ADVICE}")
    if not receiver.received:
        raise click.ClickException(f"nothing came to {receiver}; see the device's dest_ip and dest_port")
