"""Decode whatever a station is fed."""

from collections.abc import Iterable, Iterator, Sequence

from literadar.host.asterix.radials import join_radials
from literadar.host.files.sentences import SentenceFlows, is_text
from literadar.host.messages import ByteOrder, Damage, Datagram, Message, Radials
from literadar.host.recording import messages

_LEAST_BATCH = 16  # Fewer are decoded sooner one by one.


def decoded(
    batch: Sequence[Datagram], byte_order: ByteOrder = "big", flows: SentenceFlows | None = None
) -> Iterator[Message | Radials | Damage | Datagram]:
    """Yield the batch's messages in order. A datagram that carries NMEA comes as it is.

    Most video comes as `Radials`, and the rest as `Video`. A radial may run on into the next batch.
    With `flows`, which is kept from batch to batch, NMEA is also recognised where it is not marked.
    """
    for item in batch if len(batch) < _LEAST_BATCH else join_radials(batch, byte_order):
        if isinstance(item, Radials):
            yield item
            continue
        for datagram in _marked(item, flows) if flows else [item]:
            yield from (
                [datagram] if datagram.nmea else messages([datagram], targets=True, byte_order=byte_order)
            )


def sort_nmea(datagrams: Iterable[Datagram], wanted: bool) -> Iterator[Datagram]:
    """Mark a socket's NMEA, or leave it out. A LiteRadar may pass it on to the port of its video."""
    flows = SentenceFlows()
    return (each for datagram in datagrams for each in _marked(datagram, flows) if wanted or not each.nmea)


def _marked(datagram: Datagram, flows: SentenceFlows) -> list[Datagram]:
    """Live, text is held back only if a sentence may be beginning in it. All other text is damage at once."""
    if datagram.nmea or not is_text(datagram.payload):
        return [datagram]
    flow = datagram.sender, datagram.destination
    begun = flow in flows.waiting or b"$" in datagram.payload or b"!" in datagram.payload
    return flows.take_text(datagram) or ([] if begun else flows.give_up(flow))
