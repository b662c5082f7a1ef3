"""Read the files of recorders that put every datagram in an envelope: FINAL, RFF and ORADIS."""

import re
from collections.abc import Iterator
from itertools import islice

from literadar.host.asterix.envelopes import FINAL, ORADIS, RFF, Envelope
from literadar.host.asterix.framing import KNOWN_CATEGORY, MAX_BLOCK, is_published
from literadar.host.files.lookahead import Lookahead
from literadar.host.messages import Damage, Datagram, Fault

_DAY_NS = 86_400 * 10**9
_TRIES = 256  # Places at which to look for an envelope, should the first be damaged.
_TWO_ENVELOPES = 2 * (MAX_BLOCK + 16)
_CATEGORY = re.compile(KNOWN_CATEGORY)
# An RFF file begins with a date and a time. The date could be read either way round, so it is left alone.
_RFF_START = re.compile(rb"[^\0]{0,20}?(\d\d):(\d\d):(\d\d)")


def _two_in_a_row(envelope: Envelope, data: bytes, start: int) -> bool:
    if start < 0 or not envelope.is_sound(data, start):
        return False
    end = envelope.end(data, start)
    return end == len(data) or envelope.is_sound(data, end)


def envelope_of(head: bytes) -> Envelope | None:
    """The kind of envelope, if any, in a file that begins with `head`."""
    kinds = (FINAL, RFF, ORADIS)
    for kind in kinds:
        if _two_in_a_row(kind, head, kind.preamble) and is_published(head, kind.preamble + kind.header):
            return kind
    for block in islice(_CATEGORY.finditer(head), _TRIES):
        for kind in kinds:
            start = block.start() - kind.header
            if _two_in_a_row(kind, head, start) and kind.end(head, start) < len(head):
                return kind
    return None


def read_enveloped(source: Lookahead, envelope: Envelope) -> Iterator[Datagram | Damage]:
    """Times count from the midnight before the recording. After damage, look for the next sound envelope."""
    epoch_ns = latest_ns = 0
    preamble = source.peek(envelope.preamble)
    if begun := _RFF_START.match(preamble):
        hours, minutes, seconds = map(int, begun.groups())
        epoch_ns = ((hours * 60 + minutes) * 60 + seconds) * 10**9
    if not envelope.is_sound(source.buffer, source.position):
        source.position += len(preamble)
    pattern = re.compile(b".{%d}%s" % (envelope.header, KNOWN_CATEGORY), re.DOTALL)

    def believable() -> bool:
        source.fill(_TWO_ENVELOPES)
        return _two_in_a_row(envelope, source.buffer, source.position)

    while source.fill(_TWO_ENVELOPES):
        data, start, offset = source.buffer, source.position, source.offset
        end = envelope.end(data, start)
        first, last = start + envelope.header, end - envelope.footer
        # Blocks that are damaged in a sound envelope are left for the decoder to report.
        if first <= last and (
            end == len(data) or envelope.is_sound(data, start) or envelope.is_sound(data, end)
        ):
            time_ns = envelope.time_ns(data[start:first])
            if latest_ns > _DAY_NS * 0.99 and time_ns < _DAY_NS * 0.01:
                epoch_ns += _DAY_NS
            latest_ns = time_ns
            source.position = end
            yield Datagram(data[first:last], time_ns=epoch_ns + time_ns, offset=offset + envelope.header)
        else:
            source.skip_to(pattern, envelope.header + 1, believable)
            what = "damaged" if source.fill(1) else "damaged or cut off"
            reason = f"the {envelope.name} framing is {what}; skipped {source.offset - offset} bytes"
            yield Damage(Fault.CAPTURE, f"byte {offset}", reason)
