"""Packets as a pcap file holds them, many at a time."""

import io
import struct
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from literadar.host.archive.limits import END_OF_TIME_NS, NS
from literadar.host.archive.segments import Series
from literadar.host.asterix.framing import CATEGORY
from literadar.host.files import pcap
from literadar.host.files.bulk import walk
from literadar.host.files.lookahead import Lookahead
from literadar.host.files.packets import ASTERIX_PORT, ethernet_headers
from literadar.host.messages import Address, Damage, Datagram, Fault
from literadar.host.packed import Columns, Ints, Packed, fields

_RECORD = struct.Struct("<4I")
_TIME = np.dtype([("seconds", "<u4"), ("ns", "<u4")])
_FRAME_BYTES = 14 + 20 + 8  # Before the payload.
_HEAD = np.dtype([*_TIME.descr, ("captured", "<u4"), ("sent", "<u4"), ("frame", f"V{_FRAME_BYTES}")])
_BLOCK = np.dtype([("category", "u1"), ("length", ">u2"), ("fspec", "u1")])
_HAS_INDEX = 0x20  # In the FSPEC of video, and not of a summary.
_MAX_PAYLOAD = 65_507
_CHUNK_BYTES = 1 << 20


def _file_header() -> bytes:
    pcap.PcapWriter(file := io.BytesIO())
    return file.getvalue()


FILE_HEADER = _file_header()


@dataclass(frozen=True, slots=True)
class Records:
    """Record `n` is `data[edges[n] : edges[n + 1]]`."""

    data: bytes
    edges: Ints
    times_ns: Ints

    def __len__(self) -> int:
        return len(self.times_ns)

    def __getitem__(self, part: slice) -> "Records":
        start, stop, _ = part.indices(len(self))
        return Records(self.data, self.edges[start : stop + 1], self.times_ns[part])

    @property
    def view(self) -> memoryview:
        return memoryview(self.data)[self.edges[0] : self.edges[-1]]


def is_video(payload: bytes) -> bool:
    """Whether it holds nothing else."""
    at = 0
    while at + 3 < len(payload) and payload[at] == CATEGORY and payload[at + 3] & _HAS_INDEX:
        at += max(int.from_bytes(payload[at + 1 : at + 3]), 4)
    return at > 0 and not any(payload[at:])


def encode(batch: Sequence[Datagram], left_out: Collection[Address] = ()) -> dict[Series, Records]:
    """The datagrams as Ethernet frames, but for those from the senders `left_out`, which send no video."""
    if isinstance(batch, Packed) and (columns := batch.columns()).times_ns is not None:
        block = columns.fields(_BLOCK, columns.starts)
        video = (block["category"] == CATEGORY) & (block["fspec"] & _HAS_INDEX > 0)
        video &= (block["length"] == columns.sizes) & (columns.sizes >= _BLOCK.itemsize)
        found = _encode_singly(map(batch.datagram, np.flatnonzero(~video).tolist()), left_out)
        if not video.any():
            return found
        if Series.VIDEO not in found:
            return found | {Series.VIDEO: encode_together(batch, columns, np.flatnonzero(video))}
    return _encode_singly(batch, left_out)


def _encode_singly(datagrams: Iterable[Datagram], left_out: Collection[Address]) -> dict[Series, Records]:
    found: dict[Series, list[tuple[int, bytes]]] = {}
    for datagram in datagrams:
        if datagram.sender in left_out:
            continue
        time_ns, payload = min(max(datagram.time_ns or 0, 0), END_OF_TIME_NS), datagram.payload
        size = min(len(payload) + datagram.missing, _MAX_PAYLOAD)
        frame = ethernet_headers(*_route(datagram), size) + payload[:size]
        record = _RECORD.pack(*divmod(time_ns, NS), len(frame), _FRAME_BYTES + size) + frame
        found.setdefault(Series.VIDEO if is_video(payload) else Series.DATA, []).append((time_ns, record))
    return {series: _joined(*zip(*timed, strict=True)) for series, timed in found.items()}


def _joined(times_ns: Sequence[int], records: Sequence[bytes]) -> Records:
    return Records(b"".join(records), np.cumsum([0, *map(len, records)]), np.array(times_ns, np.int64))


def encode_together(batch: Packed, columns: Columns, slots: Ints) -> Records:
    """Those datagrams, of which none may need to be looked at by itself."""
    assert columns.times_ns is not None
    starts, sizes, times_ns = columns.starts[slots], columns.sizes[slots], columns.times_ns[slots]
    _, firsts, shapes = np.unique(columns.routes[slots] << 16 | sizes, return_index=True, return_inverse=True)
    examples = map(batch.datagram, slots[firsts].tolist())
    frames = b"".join(ethernet_headers(*_route(each), len(each.payload)) for each in examples)
    heads = np.empty(len(slots), _HEAD)
    heads["seconds"], heads["ns"] = np.divmod(times_ns, NS)
    heads["captured"] = heads["sent"] = sizes + _FRAME_BYTES
    heads["frame"] = np.frombuffer(frames, _HEAD["frame"])[shapes]
    data, pieces = columns.data, np.repeat(heads.view(f"V{_HEAD.itemsize}"), 2).tolist()
    pieces[1::2] = [data[at:end] for at, end in zip(starts.tolist(), (starts + sizes).tolist(), strict=True)]
    return Records(b"".join(pieces), np.append(0, (sizes + _HEAD.itemsize).cumsum()), times_ns)


def _route(datagram: Datagram) -> tuple[Address, Address]:
    return _ipv4(datagram.sender), _ipv4(datagram.destination)


def _ipv4(address: Address | None) -> Address:
    """What was read from a file may have an IPv6 address, or none."""
    host, port = address or (":", ASTERIX_PORT)
    return "0.0.0.0" if ":" in host else host, port


def read_segment(path: Path, unfinished: bool) -> Iterator[Records | Damage]:
    """A file that is `unfinished` may end anywhere: it is being written, or its writer was killed."""
    with path.open("rb") as file:
        source = Lookahead(file)
        if (header := source.peek(len(FILE_HEADER))) != FILE_HEADER:
            if not (unfinished and FILE_HEADER.startswith(header)):
                yield Damage(Fault.CAPTURE, path.name, "its header is damaged, so the file is skipped")
            return
        for frame in pcap.read_pcap(source):
            if isinstance(frame, Damage):
                if not (unfinished and frame.reason == pcap.cut_off(0, 0).reason):
                    yield Damage(frame.fault, f"{path.name}, {frame.place.partition(', ')[2]}", frame.reason)
                continue
            starts = [source.position - len(frame[3]) - _RECORD.size]
            while starts:
                edges = np.array([*starts, source.position])
                times = fields(source.buffer, _TIME, edges[:-1])
                yield Records(source.buffer, edges, times["seconds"] * np.int64(NS) + times["ns"])
                starts = walk(source, "<", _CHUNK_BYTES)
