"""Decode whatever a station is fed."""

from collections.abc import Iterator, Sequence

from literadar.host.asterix.radials import join_radials
from literadar.host.messages import ByteOrder, Damage, Datagram, Message, Radials
from literadar.host.recording import messages

_LEAST_BATCH = 16  # Fewer are decoded sooner one by one.


def decoded(
    batch: Sequence[Datagram], byte_order: ByteOrder = "big"
) -> Iterator[Message | Radials | Damage | Datagram]:
    """Yield the batch's messages in order. A datagram that carries NMEA comes as it is.

    Most video comes as `Radials`, and the rest as `Video`. A radial may run on into the next batch.
    """
    for item in batch if len(batch) < _LEAST_BATCH else join_radials(batch, byte_order):
        if isinstance(item, Radials) or item.nmea:
            yield item
        else:
            yield from messages([item], targets=True, byte_order=byte_order)
