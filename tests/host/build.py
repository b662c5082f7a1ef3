"""Build CAT 240 and the captures that hold it, with none of the code under test."""

import struct
import zlib

import dpkt
import numpy as np

from literadar.host.cat240 import decode
from literadar.host.messages import Damage, Datagram, Video

RADAR = ("192.168.1.50", 8600)
GROUP = ("239.192.2.40", 8600)
BLOCK_SIZES = {"050": 4, "051": 64, "052": 256}


def pack(cells, bits):
    """The cells as one string of bits, first cell first, filled up with zeros."""
    if bits >= 8:
        return np.asarray(cells, f">u{bits // 8}").tobytes()
    text = "".join(f"{cell:0{bits}b}" for cell in cells)
    return bytes(int(text[start : start + 8].ljust(8, "0"), 2) for start in range(0, len(text), 8))


def record(
    cells=(1, 2, 3, 4, 5),
    *,
    index=0,
    az=(0, 16),
    start=0,
    cell_fs=60_000_000,
    bits=8,
    source=(7, 42),
    item="051",
    compress=False,
    time=None,
    octets=None,
    **wrong,
):
    """A video record. `wrong` overrides kind, res, nb_vb, nb_cells or rep."""
    if octets is None:
        octets = zlib.compress(pack(cells, bits)) if compress else pack(cells, bits)
    size = BLOCK_SIZES[item]
    rep = -(-len(octets) // size)
    right = dict(kind=2, res=bits.bit_length(), nb_vb=len(octets), nb_cells=len(cells), rep=rep)
    field = right | wrong
    second = 0x80 | {"050": 0x40, "051": 0x20, "052": 0x10}[item] | (0 if time is None else 0x08)
    return b"".join(
        [
            bytes([0xE7, second, *source, field["kind"]]),
            struct.pack(">IHHII", index % 2**32, az[0] % 65536, az[1] % 65536, start, cell_fs),
            struct.pack(">BBH", 0x80 * compress, field["res"], field["nb_vb"]),
            field["nb_cells"].to_bytes(3),
            bytes([field["rep"]]),
            octets.ljust(rep * size, b"\0"),
            b"" if time is None else time.to_bytes(3),
        ]
    )


def block(*records, category=240, length=None):
    body = b"".join(records)
    return struct.pack(">BH", category, len(body) + 3 if length is None else length) + body


def video(*args, **kwargs):
    return block(record(*args, **kwargs))


def summary(text, source=(7, 42)):
    return block(bytes([0xD0, *source, 1, len(text)]) + text)


def turn(picture, first_index=0, **kwargs):
    """A message for each row of `picture`."""
    edges = [row * 65536 // len(picture) for row in range(len(picture) + 1)]
    return [
        video(cells, index=first_index + row, az=edges[row : row + 2], **kwargs)
        for row, cells in enumerate(picture)
    ]


def _address(endpoint):
    return bytes(map(int, endpoint[0].split(".")))


def packet(payload, sender=RADAR, destination=GROUP, identification=0):
    udp = dpkt.udp.UDP(sport=sender[1], dport=destination[1], ulen=8 + len(payload), data=payload)
    return bytes(
        dpkt.ip.IP(src=_address(sender), dst=_address(destination), p=17, id=identification, data=udp)
    )


def fragments(payload, identification=0, destination=GROUP):
    udp = packet(payload, destination=destination)[20:]
    pieces = []
    for offset in range(0, len(udp), 1480):
        ip = dpkt.ip.IP(src=_address(RADAR), dst=_address(destination), p=17, id=identification)
        ip.data, ip.offset, ip.mf = udp[offset : offset + 1480], offset // 8, offset + 1480 < len(udp)
        pieces.append(ethernet(bytes(ip)))
    return pieces


def ethernet(body, ether_type=b"\x08\x00", tags=b""):
    return (bytes.fromhex("01005e400228 020000000001") + tags + ether_type + body).ljust(60, b"\0")


def frame(payload, **kwargs):
    return ethernet(packet(payload, **kwargs))


def pcap(frames, link=1, order="<", period_us=1000, snaplen=1 << 18):
    parts = [struct.pack(f"{order}IHHIIII", 0xA1B2C3D4, 2, 4, 0, 0, snaplen, link)]
    for number, data in enumerate(frames):
        seconds, micros = divmod(number * period_us, 10**6)
        kept = data[:snaplen]
        parts.append(struct.pack(f"{order}4I", 1_700_000_000 + seconds, micros, len(kept), len(data)) + kept)
    return b"".join(parts)


def capture(payloads, **kwargs):
    return pcap(map(frame, payloads), **kwargs)


def datagrams(payloads, period_ns=1_000_000, sender=RADAR):
    return [Datagram(data, n + 1, n * period_ns, sender, GROUP) for n, data in enumerate(payloads)]


def decoded(payloads, **kwargs):
    return [message for datagram in datagrams(payloads, **kwargs) for message in decode(datagram)]


def outline(items):
    """Each video's index, each summary's text and each damage's fault."""
    return [
        item.fault if isinstance(item, Damage) else item.index if isinstance(item, Video) else item.text
        for item in items
    ]
