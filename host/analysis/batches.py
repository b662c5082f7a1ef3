"""Decode whatever a station is fed."""

from collections.abc import Iterator, Sequence

from literadar.host.messages import ByteOrder, Damage, Datagram, Message, Radials
from literadar.host.recording import messages


def decoded(
    batch: Sequence[Datagram], byte_order: ByteOrder
) -> Iterator[Message | Radials | Damage | Datagram]:
    """Yield the batch's messages in order. A datagram that carries NMEA comes as it is."""
    for datagram in batch:
        if datagram.nmea:
            yield datagram
        else:
            yield from messages([datagram], targets=True, byte_order=byte_order)
