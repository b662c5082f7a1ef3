"""What flows between the cores of the system clock domain."""

from litex.soc.interconnect.stream import EndpointDescription

Layout = list[tuple[str, int]]

AZIMUTH_BITS = 16  # 360/65536 degrees, as on the wire.
RANGE_BITS = 22  # Cells: 20 ms at 150 MSPS.
OCTET_BITS = 11  # Bytes of one datagram.

LABEL: Layout = [
    ("start_az", AZIMUTH_BITS),
    ("end_az", AZIMUTH_BITS),
    ("start_range", RANGE_BITS),  # Of the packet's first cell.
    ("lost", 1),  # Video was lost between the previous packet and this one.
    ("marked", 1),  # A heading mark has set the azimuth since the previous packet.
]


def cell_description(width: int) -> EndpointDescription:
    """A packet is a radial, or with event framing the part of one between two pulses.

    It has at least one cell, `last` marks its end, `first` is unused, and its label holds throughout.
    """
    return EndpointDescription([("amplitude", width)], LABEL)


def word_description() -> EndpointDescription:
    """The same packets as video bytes, the first byte in the low bits of `data`.

    Only a packet's last word may be short: it is filled with zeros, which `cells` and `octets` leave out.
    """
    return EndpointDescription([("data", 32), ("cells", 6), ("octets", 3)], LABEL)


def message_description() -> EndpointDescription:
    """One beat a message whose video is whole in memory, and follows on a stream of words."""
    return EndpointDescription([*LABEL, ("cells", RANGE_BITS), ("octets", OCTET_BITS), ("compressed", 1)])


def datagram_description() -> EndpointDescription:
    """A UDP payload of `length` bytes, without gaps. `last_be` is one-hot on the last word, else zero."""
    return EndpointDescription([("data", 32), ("last_be", 4)], [("length", OCTET_BITS)])
