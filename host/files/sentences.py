"""Tell the datagrams that carry NMEA 0183 from all others. Reading the sentences is not done here."""

import re
from dataclasses import replace

from literadar.host.asterix.framing import fills
from literadar.host.messages import Address, Datagram

# IEC 61162-450 puts a token before its TAG blocks, and some programs end each datagram with a zero.
_TEXT = re.compile(rb"(?:UdPbC\0)?[ -~\r\n\t]+\0?")
_START = rb"[$!][A-Z][A-Z0-9]{3,6},"
_SENTENCE_START = re.compile(_START)
_SENTENCE = re.compile(_START + rb"[ -)+-~]{1,200}\*[0-9A-Fa-f]{2}")
_PATIENCE = 256  # Bytes of text, within which a sentence must begin.
_MOST_FLOWS = 1024

_Flow = tuple[Address | None, Address | None]

is_text = _TEXT.fullmatch


class SentenceFlows:
    """A sender may cut its sentences anywhere, so it is the flow between two ports that is recognised."""

    def __init__(self) -> None:
        self._known: dict[_Flow, None] = {}
        self.waiting: dict[_Flow, list[Datagram]] = {}  # Text in which no sentence has begun yet.

    def take_text(self, datagram: Datagram) -> list[Datagram]:
        """What is decided by now: the text so far as one datagram marked `nmea`, or its pieces unmarked."""
        flow = datagram.sender, datagram.destination
        pieces = [*self.waiting.pop(flow, []), datagram]
        text = b"".join(piece.payload for piece in pieces)
        if flow in self._known or _SENTENCE_START.search(text):
            return [self._mark(replace(datagram, payload=text))]
        if len(text) > _PATIENCE or len(self.waiting) >= _MOST_FLOWS:
            return pieces
        self.waiting[flow] = pieces
        return []

    def take_noisy(self, datagram: Datagram) -> list[Datagram]:
        """For what is neither text nor ASTERIX: sentences among a serial line's noise, or binary messages."""
        payload = datagram.payload
        known = (datagram.sender, datagram.destination) in self._known
        if (known or _SENTENCE.search(payload)) and not fills(payload, 0, len(payload)):
            return [self._mark(datagram)]
        return []

    def give_up(self, flow: _Flow) -> list[Datagram]:
        """The text that waits in a flow, which has turned out to be something else."""
        return self.waiting.pop(flow, [])

    def _mark(self, datagram: Datagram) -> Datagram:
        if len(self._known) >= _MOST_FLOWS:
            del self._known[next(iter(self._known))]
        self._known[datagram.sender, datagram.destination] = None
        datagram.nmea = True
        return datagram
