"""Keep count of the ASTERIX that is found and not read, so that it can be named."""

from collections import Counter
from collections.abc import Iterable, Iterator

from literadar.host.asterix.envelopes import unwrap
from literadar.host.asterix.framing import READ, claimed_end, fills, is_published
from literadar.host.messages import Damage, Datagram
from literadar.host.terminal import count


def listed(words: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


READ_CATEGORIES = "CAT " + listed([f"{category:03}" for category in sorted(READ)])


def other_blocks(payload: bytes) -> Iterator[int]:
    """The category of each block that is not read, in a datagram that consists of blocks."""
    for start, end in unwrap(payload) or [(0, len(payload))]:
        while start < end and payload[start] and (following := claimed_end(payload, start)) <= end:
            if payload[start] not in READ:
                if not (is_published(payload, start) or fills(payload, start, end)):
                    break
                yield payload[start]
            start = max(following, start + 1)


class Unread:
    """The blocks of other categories in a stream, live or recorded."""

    def __init__(self) -> None:
        self.blocks: Counter[int] = Counter()  # By category.

    def add(self, datagram: Datagram) -> None:
        payload = datagram.payload
        if payload and not (
            datagram.nmea or (payload[0] in READ and claimed_end(payload, 0) == len(payload))
        ):
            self.blocks.update(other_blocks(payload))

    def watch(self, found: Iterable[Datagram | Damage]) -> Iterator[Datagram | Damage]:
        """Pass everything on, and count on the way."""
        for item in found:
            if isinstance(item, Datagram):
                self.add(item)
            yield item

    def describe(self) -> str | None:
        """A clause for a message, or None if there was nothing else."""
        if not self.blocks:
            return None
        kinds = [f"CAT {kind:03} ({count(number, 'block')})" for kind, number in sorted(self.blocks.items())]
        return f"found and not read: {listed(kinds)}; only {READ_CATEGORIES} are read"
