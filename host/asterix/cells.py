"""From the octets of a video item to its cells."""

import sys
import zlib
from array import array

import numpy as np
from numpy.typing import NDArray

from literadar.host.messages import ByteOrder, Cells, Fault, Refused

# NB_CELLS can claim 64 MiB for a compressed message. This is twice what an uncompressed one can hold.
MAX_CELLS = 1 << 20

_WIDE_TYPES: dict[int, np.dtype] = {16: np.dtype(np.uint16), 32: np.dtype(np.uint32)}
_OCTET = np.dtype(np.uint8)

# The cells in each possible octet, first cell in the top bits.
_CELLS_OF_OCTET = {
    bits: ((np.arange(256)[:, None] >> np.arange(8 - bits, -1, -bits)) % (1 << bits)).astype(np.uint8)
    for bits in (1, 2, 4)
}


def unpack(octets: bytes, bits: int, count: int, compressed: bool, byte_order: ByteOrder = "big") -> Cells:
    """Return the `count` cells in `octets`, which must hold exactly that many."""
    size = (count * bits + 7) // 8
    if compressed:
        if count > MAX_CELLS:
            raise Refused(Fault.COMPRESSION, f"NB_CELLS {count} is over the limit of {MAX_CELLS}")
        octets = inflate(octets, size)
    elif len(octets) != size:
        raise Refused(Fault.LENGTH, f"NB_VB is {len(octets)}, but {count} {bits}-bit cells take {size} bytes")

    if bits == 8:
        return np.frombuffer(octets, _OCTET)
    if bits > 8:
        # NumPy's own conversion is slower, and lets other threads in at every message.
        words = array(_WIDE_TYPES[bits].char, octets)
        if sys.byteorder != byte_order:
            words.byteswap()
        return np.frombuffer(words, _WIDE_TYPES[bits])
    return _CELLS_OF_OCTET[bits].take(np.frombuffer(octets, _OCTET), axis=0).ravel()[:count]


def unpack_rows(octets: bytearray, bits: int, counts: NDArray[np.int64], byte_order: ByteOrder) -> Cells:
    """Rows of `counts` cells, from rows of octets that are equally long. It may overwrite `octets`."""
    if bits >= 8:
        kind = np.dtype(f"u{bits // 8}")
        cells = np.frombuffer(octets, kind)
        if bits > 8 and byte_order != sys.byteorder:
            np.copyto(cells, cells.view(kind.newbyteorder()))  # Several times as fast as `byteswap`.
        return cells.reshape(len(counts), -1)
    table = _CELLS_OF_OCTET[bits].view(f"u{8 // bits}").ravel()
    rows = table.take(np.frombuffer(octets, _OCTET)).view(_OCTET).reshape(len(counts), -1)[:, : counts.max()]
    for row in np.flatnonzero(counts < rows.shape[1]):  # The last octet's spare bits may be anything.
        rows[row, counts[row] :] = 0
    return rows


def inflate(stream: bytes, size: int) -> bytes:
    inflater = zlib.decompressobj()
    try:
        # One byte too many proves the excess, however much more there would be.
        octets = inflater.decompress(stream, size + 1)
    except zlib.error as error:
        raise Refused(Fault.COMPRESSION, f"the video is not a sound zlib stream ({error})") from None
    if len(octets) > size:
        raise Refused(Fault.COMPRESSION, f"the video inflates past the {size} bytes that NB_CELLS allows")
    if not inflater.eof:
        raise Refused(Fault.COMPRESSION, f"the zlib stream does not end within NB_VB {len(stream)}")
    if len(octets) < size:
        raise Refused(Fault.COMPRESSION, f"the video inflates to {len(octets)} bytes; NB_CELLS needs {size}")
    if inflater.unused_data:
        used = len(stream) - len(inflater.unused_data)
        raise Refused(Fault.LENGTH, f"NB_VB is {len(stream)}, but the zlib stream takes {used} bytes")
    return octets
