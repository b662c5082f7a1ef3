"""Released as `host.analysis.runs`. `host.analysis.batches` now decodes a block of radials at a time.

Only plain
video is joined: one uncompressed record of 8, 16 or 32 bits a cell, alone in its datagram. The rest is
left to `cat240.decode`.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from literadar.host.asterix.framing import CATEGORY
from literadar.host.messages import ByteOrder, Datagram, Video
from literadar.host.sockets.recvmmsg import ENVELOPE_BYTES, HEAD_BYTES, Batch

_LEAST_BATCH = 8  # Fewer are decoded sooner one by one.
_DEGREES = 360 / 65536
_VIDEO = 2
_NANO, _FEMTO = 0xEB, 0xE7  # The FSPEC's first byte, with item 040 or 041.
_TIMED = 0x08  # In its second.

_HEADER = np.dtype(
    [
        ("category", "u1"), ("length", ">u2"), ("fspec", "u1", 2), ("sac", "u1"), ("sic", "u1"),
        ("type", "u1"), ("index", ">u4"), ("start_az", ">u2"), ("end_az", ">u2"), ("start_rg", ">u4"),
        ("cell_dur", ">u4"), ("flags", "u1"), ("res", "u1"), ("nb_vb", ">u2"), ("nb_cells_rep", ">u4"),
    ]
)  # fmt: skip
_COMMON = ("sac", "sic", "start_az", "end_az", "cell_dur", "res")  # To a radial's messages.

_REPEAT_BYTES = np.zeros(256, np.int64)  # By the FSPEC's second byte. 0 for any but plain video.
for _fspec, _size in {0xC0: 4, 0xA0: 64, 0x90: 256}.items():
    _REPEAT_BYTES[[_fspec, _fspec | _TIMED]] = _size
_CELL_BYTES = np.zeros(256, np.int64)  # By RES.
_CELL_BYTES[4:7] = 1, 2, 4
_NATIVE = {res: np.dtype(f"u{size}") for res, size in enumerate(_CELL_BYTES) if size}


@dataclass(slots=True)
class Run:
    """Messages in a row from one sender, each of which begins in range where the one before it ended."""

    video: Video  # With the cells of them all, and no time of day. The rest is the first one's.
    slots: range  # In the batch.
    stride: int  # The cells in each but the last.
    size: int  # Of their datagrams together.


def runs(batch: Batch, byte_order: ByteOrder) -> Iterator[Run | Datagram]:
    """Yield the whole batch in order: plain video as runs, and any other datagram as it is."""
    if len(batch) < _LEAST_BATCH:
        yield from batch
        return
    # Columns are many times quicker to work on once the headers lie side by side.
    packed = np.ndarray(len(batch), f"V{_HEADER.itemsize}", batch.heads, strides=HEAD_BYTES).copy()
    header, sizes = packed.view(_HEADER), np.array(batch.sizes)
    counts = (header["nb_cells_rep"] >> 8).astype(np.int64)
    plain = _plain(header, sizes, counts)
    firsts = np.flatnonzero(np.r_[True, ~_continues(batch, header, counts, plain)])

    sent = {res: kind.newbyteorder(">" if byte_order == "big" else "<") for res, kind in _NATIVE.items()}
    heads = header[firsts]
    columns = [firsts, np.r_[firsts[1:], len(batch)], plain[firsts], counts[firsts]]
    columns += [np.add.reduceat(counts, firsts), np.add.reduceat(sizes, firsts)]
    fields = [heads[name] for name in ("sac", "sic", "index")]
    fields += [heads["start_az"] * _DEGREES, heads["end_az"] * _DEGREES, heads["start_rg"]]
    fields += [heads["cell_dur"] * np.where(heads["fspec"][:, 0] == _NANO, 1_000_000, 1), heads["res"]]
    for (
        first,
        end,
        is_plain,
        stride,
        total,
        size,
        sac,
        sic,
        index,
        start_az,
        end_az,
        start,
        cell_fs,
        res,
    ) in zip(*(column.tolist() for column in columns + fields), strict=True):
        datagram = batch.datagram(first)
        if not is_plain:
            yield datagram
            continue
        kind, offset = sent[res], first * HEAD_BYTES + _HEADER.itemsize
        lines = np.ndarray((end - first, stride), kind, batch.heads, offset, (HEAD_BYTES, kind.itemsize))
        cells = lines.astype(_NATIVE[res]).ravel()[:total]
        video = Video(
            sac, sic, index, start_az, end_az, start, cell_fs, 8 * kind.itemsize, cells, False, None, datagram
        )
        yield Run(video, range(first, end), stride, size)


def _plain(
    header: NDArray[np.void], sizes: NDArray[np.uint32], counts: NDArray[np.int64]
) -> NDArray[np.bool_]:
    """Which datagrams are plain video, with lengths that agree."""
    first, second = header["fspec"].T
    room = _REPEAT_BYTES[second] * (header["nb_cells_rep"] & 0xFF)
    nb_vb = header["nb_vb"]
    plain: NDArray[np.bool_] = (
        (header["category"] == CATEGORY)
        & ((first == _NANO) | (first == _FEMTO))
        & (header["type"] == _VIDEO)
        & (header["flags"] < 0x80)
        & (sizes <= HEAD_BYTES)
        & (sizes == header["length"])
        & (sizes == _HEADER.itemsize + room + np.where(second & _TIMED, 3, 0))
        & (nb_vb > 0)
        & (nb_vb <= room)
        & (nb_vb == _CELL_BYTES[header["res"]] * counts)
    )
    return plain


def _continues(
    batch: Batch, header: NDArray[np.void], counts: NDArray[np.int64], plain: NDArray[np.bool_]
) -> NDArray[np.bool_]:
    """For each datagram but the first, whether it continues a full message before it."""
    senders = np.ndarray(len(batch), np.uint64, batch.envelopes, strides=ENVELOPE_BYTES)
    common = [senders, plain, header["fspec"][:, 0], *(header[name] for name in _COMMON)]
    full = plain & (header["nb_vb"] == header["nb_vb"].max(initial=0, where=plain))
    continues: NDArray[np.bool_] = (
        full[:-1]
        & np.all([column[1:] == column[:-1] for column in common], axis=0)
        & (np.diff(header["index"]) == 1)
        & (np.diff(header["start_rg"].astype(np.int64)) == counts[:-1])
    )
    return continues
