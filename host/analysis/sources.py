"""Tell the radars in a stream apart."""

from typing import NamedTuple

from literadar.host.messages import Address, Message

MAX_SOURCES = 64  # Followed at once. Junk with ever new addresses must not fill the memory.


class Source(NamedTuple):
    """SAC/SIC alone would not do: many radars are left at 0/0."""

    sac: int
    sic: int
    sender: Address | None

    def __str__(self) -> str:
        code = f"{self.sac}/{self.sic}"
        return f"{code} from {self.sender[0]}:{self.sender[1]}" if self.sender else code

    @property
    def host(self) -> str:
        return self.sender[0] if self.sender else ""

    @property
    def site(self) -> tuple[int, int, str]:
        """What a radar's video, plots and markers share, though each may leave by a port of its own."""
        return self.sac, self.sic, self.host

    def matches(self, wanted: str) -> bool:
        """Whether `wanted` is this source's SAC/SIC, its host, its host and port, or its whole name."""
        return wanted in (str(self), self.host, *str(self).split(" from "))


def source_of(message: Message) -> Source:
    return Source(message.sac, message.sic, message.datagram.sender)
